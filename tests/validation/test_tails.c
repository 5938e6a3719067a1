/* A day that has strayed far into the right tail comes back soon, even the first of a lane, which
 * the transport move holds still. */
#include "unit.h"

#include "sampler/burnin.h"
#include "validation/joint.h"

enum { ASSETS = 3, SERIES = ASSETS + 1, DAYS = 320, DAY = DAYS / 2, BURNIN = 240, SEEDS = 10 };

/* Ten turns of the move that frees it. Without that move it stays for thousands of sweeps. */
enum { MOST_SWEEPS = 320 };

static const double stray = 6;

static void burn_in(const fmrsv_engine *engine, void *sampler, fmrsv_pool *pool) {
    fmrsv_burnin burnin = fmrsv_burnin_plan(BURNIN, BURNIN, fmrsv_parameter_count(ASSETS, 1), pool);
    engine->start(sampler);
    while (!fmrsv_burnin_over(&burnin)) {
        assert_true(engine->sweep(sampler, true));
        if (fmrsv_burnin_step(&burnin, engine->parameters(sampler)->values))
            engine->adapt(sampler);
    }
}

static int sweeps_to_return(const fmrsv_engine *engine, uint64_t seed) {
    joint draw;
    joint_init(&draw, (joint_shape){FMRSV_MODEL_FMSV, ASSETS, 1, DAYS, .gaps = false}, seed);
    draw.panel.returns[(size_t)DAY * ASSETS] = 40;
    const fmrsv_engine_setup setup = joint_setup(&draw, seed);
    void *sampler;
    assert_ok(engine->create(&sampler, &setup, &error));
    burn_in(engine, sampler, &draw.panel.pool);

    engine->get_paths(sampler, 0, DAYS, draw.log_variances, draw.factors);
    double *h = &draw.log_variances[(size_t)DAY * SERIES];
    const double usual = *h;
    *h += stray;
    engine->reset(sampler, engine->parameters(sampler)->values, draw.log_variances, draw.factors);
    int sweeps = 0;
    for (; *h > usual + stray / 3 && sweeps <= MOST_SWEEPS; sweeps++) {
        assert_true(engine->sweep(sampler, false));
        engine->get_paths(sampler, 0, DAYS, draw.log_variances, draw.factors);
    }
    engine->free(sampler);
    joint_free(&draw);
    return sweeps;
}

static void a_stray_day_returns(void **state) {
    (void)state;
    for (uint64_t seed = 1; seed <= SEEDS; seed++)
        assert_in_range(sweeps_to_return(&fmrsv_fast_engine_baseline, seed), 1, MOST_SWEEPS);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_stray_day_returns)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
