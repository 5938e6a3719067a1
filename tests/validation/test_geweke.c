/* Geweke (2004), "Getting it right: joint distribution tests of posterior simulators".
 *
 * Start from the joint distribution of parameters, paths and data, then take turns between a sweep
 * and fresh data. If the sweep leaves the posterior invariant, every state follows the joint
 * distribution still. Many short, independent runs make the standard errors exact however slowly
 * the sampler mixes.
 *
 *     test_geweke [PATTERN [EFFORT]]
 *
 * PATTERN picks cases by name, as in 'avx2/fmsv*'. An EFFORT runs every combination of model, q and
 * shape, with that many times the usual sweeps. */
#include "unit.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <cblas.h>

#include "validation/moments.h"

enum { SEED = 1, MOST_CASES = 512 };

/* The slow sanitizer build is there to find memory errors, so it gets shorter runs. */
#ifdef __SANITIZE_ADDRESS__
enum { SWEEPS_PER_RUN = 1, DAYS_OF_WORK = 30000 };
#else
enum { SWEEPS_PER_RUN = 12, DAYS_OF_WORK = 360000 };
#endif

/* A case with a suspect moment takes four times the runs, which doubles a fault's score and thins
 * out a chance's. If it then fails, but not beyond doubt, it takes four times as many once more. */
static const double suspect_score = 4, failing_score = 5, certain_score = 7;

/* Else a sampler that never moved would pass. */
static const double least_share_moved = 0.05;

typedef struct {
    char name[64];
    const fmrsv_engine *engine;
    joint_shape shape;
    size_t runs;
} geweke_case;

typedef struct {
    const fmrsv_engine *engine;
    void *sampler;
    joint draw;
    moments tally;
    size_t parameter_count, state_count;
    double *before; /* the parameters, then h */
    size_t *moves;  /* of each of those */
    size_t sweeps;
} experiment;

static void count_moves(experiment *self, size_t offset, const double *after, size_t count) {
    for (size_t i = 0; i < count; i++)
        self->moves[offset + i] += after[i] != self->before[offset + i];
}

static void sweep(experiment *self, bool learning) {
    joint *draw = &self->draw;
    const size_t count = self->parameter_count, states = self->state_count - count;
    memcpy(self->before, draw->parameters.values, count * sizeof(double));
    memcpy(self->before + count, draw->log_variances, states * sizeof(double));
    self->engine->reset(self->sampler, draw->parameters.values, draw->log_variances, draw->factors);
    assert_true(self->engine->sweep(self->sampler, learning));
    memcpy(draw->parameters.values, self->engine->parameters(self->sampler)->values,
           count * sizeof(double));
    self->engine->get_paths(self->sampler, 0, draw->shape.days, draw->log_variances, draw->factors);
    if (learning)
        return;
    count_moves(self, 0, draw->parameters.values, count);
    count_moves(self, count, draw->log_variances, states);
    self->sweeps++;
    moments_add(&self->tally, draw);
}

static void run(experiment *self, size_t runs, bool learning) {
    for (size_t i = 0; i < runs; i++) {
        joint_draw_state(&self->draw);
        for (int turn = 0; turn < SWEEPS_PER_RUN; turn++) {
            joint_draw_data(&self->draw);
            sweep(self, learning);
        }
        if (!learning)
            moments_end_replication(&self->tally);
    }
}

/* The second asset rests on every other sweep, as in a long chain. */
static const size_t periods[] = {1, 2, 1, 1, 1, 1, 1};

/* The proposals are fitted to the whole joint distribution, and then frozen. */
static void prepare(experiment *self, const geweke_case *test) {
    const joint_shape shape = test->shape;
    *self = (experiment){.engine = test->engine};
    joint_init(&self->draw, shape, SEED);
    moments_init(&self->tally, &self->draw);
    self->parameter_count = fmrsv_parameter_count(shape.assets, shape.factors);
    self->state_count = self->parameter_count + shape.days * (shape.assets + shape.factors);
    self->before = FMRSV_NEW(&self->tally.pool, double, self->state_count);
    self->moves = FMRSV_NEW(&self->tally.pool, size_t, self->state_count);
    assert_ok(fmrsv_pool_check(&self->tally.pool, &error));
    fmrsv_engine_setup setup = joint_setup(&self->draw, SEED);
    setup.periods = periods;
    assert_ok(self->engine->create(&self->sampler, &setup, &error));
    self->engine->start(self->sampler);
    for (size_t runs = 5; runs <= 20; runs *= 2) {
        run(self, runs, true);
        self->engine->adapt(self->sampler);
    }
}

static double least_moved(const experiment *self) {
    const joint *draw = &self->draw;
    double least = 1;
    for (size_t i = 0; i < self->state_count; i++)
        if (i >= self->parameter_count ||
            fmrsv_model_has_parameter(draw->model, draw->shape.assets, draw->shape.factors,
                                      draw->shape.latent, i))
            least = fmin(least, (double)self->moves[i] / (double)self->sweeps);
        else
            assert_int_equal(self->moves[i], 0);
    return least;
}

static void sweeps_keep_the_joint_distribution(void **state) {
    const geweke_case *test = *state;
    experiment self;
    prepare(&self, test);
    double score;
    run(&self, test->runs, false);
    const moment *worst = moments_worst(&self.tally, &score);
    if (fabs(score) > suspect_score) {
        run(&self, 3 * test->runs, false);
        worst = moments_worst(&self.tally, &score);
    }
    if (fabs(score) >= failing_score && fabs(score) < certain_score) {
        run(&self, 12 * test->runs, false);
        worst = moments_worst(&self.tally, &score);
    }
    const double moved = least_moved(&self);
    print_message("%s: %zu sweeps, %zu moments, least moved %.2f, worst z %+.1f: %s\n", test->name,
                  self.sweeps, self.tally.count, moved, score, worst->name.text);
    self.engine->free(self.sampler);
    moments_free(&self.tally);
    joint_free(&self.draw);
    assert_true(fabs(score) < failing_score);
    assert_true(moved > least_share_moved);
}

/* The fast sampler has 16 lanes. The first three shapes have fewer days than that, a number that
 * needs padding, and enough for several blocks in a lane. */
static const joint_shape shapes[] = {
    {.assets = 3, .days = 6},
    {.assets = 2, .days = 37, .gaps = true},
    {.assets = 3, .days = 131, .gaps = true},
    {.assets = 1, .days = 13, .gaps = true},
    {.assets = 5, .days = 32},
    {.assets = 2, .days = 243},
};

/* Beyond three factors, the fast sampler's loops are no longer unrolled. */
static const joint_shape widest = {.assets = 7, .factors = 4, .days = 20, .gaps = true};

typedef struct {
    size_t effort; /* 0 for the quick test */
    size_t count;
    geweke_case cases[MOST_CASES];
} suite;

static void add_case(suite *self, const char *name, const fmrsv_engine *engine, joint_shape shape) {
    geweke_case *test = &self->cases[self->count++];
    const size_t work = DAYS_OF_WORK * (self->effort ? self->effort : 1);
    *test = (geweke_case){
        .engine = engine, .shape = shape, .runs = work / (shape.days + 10) / SWEEPS_PER_RUN};
    snprintf(test->name, sizeof test->name, "%s/%s/q%zu/p%zu/T%zu%s%s", name,
             fmrsv_models[shape.model].name, shape.factors, shape.assets, shape.days,
             shape.gaps ? "/gaps" : "", shape.latent ? "/latent" : "");
}

/* The quick test is a Latin square: each model and each q meets each of the first three shapes. */
static void add_engine(suite *self, const char *name, const fmrsv_engine *engine) {
    for (fmrsv_model_id model = 0; model < FMRSV_MODEL_COUNT; model++) {
        for (size_t q = 1; q <= 3; q++)
            for (size_t which = 0; which < FMRSV_COUNT(shapes); which++) {
                const joint_shape *size = &shapes[which];
                if (self->effort > 0 || which == (model + q + 2) % 3)
                    add_case(self, name, engine,
                             (joint_shape){model, size->assets, q, size->days, .gaps = size->gaps});
            }
        if (self->effort > 0)
            add_case(self, name, engine,
                     (joint_shape){model, widest.assets, widest.factors, widest.days,
                                   .gaps = widest.gaps});
    }
}

/* With and without an index beside them. The quick test takes one shape for each model. */
static void add_latent_factors(suite *self, const char *name, const fmrsv_engine *engine) {
    static const joint_shape latent_shapes[] = {
        {.assets = 4, .factors = 3, .days = 6, .latent = 2},
        {.assets = 3, .factors = 1, .days = 37, .gaps = true, .latent = 1},
        {.assets = 3, .factors = 2, .days = 6, .latent = 2},
        {.assets = 5, .factors = 4, .days = 131, .gaps = true, .latent = 2},
    };
    for (fmrsv_model_id model = 0; model < FMRSV_MODEL_COUNT; model++)
        for (size_t which = 0; which < FMRSV_COUNT(latent_shapes); which++) {
            joint_shape shape = latent_shapes[which];
            shape.model = model;
            if (self->effort > 0 || which == model)
                add_case(self, name, engine, shape);
        }
}

int main(int argc, char **argv) {
    static suite all;
    static struct CMUnitTest tests[MOST_CASES];
    all.effort = argc > 2 ? strtoul(argv[2], NULL, 10) : 0;
    add_engine(&all, "paper", &fmrsv_paper_engine);
    for (fmrsv_isa isa = FMRSV_ISA_BASELINE; isa < FMRSV_ISA_COUNT; isa++)
        if (fmrsv_isa_available(isa)) {
            add_engine(&all, fmrsv_isa_name(isa), FMRSV_PICK_KERNEL(fmrsv_fast_engine, isa));
            add_latent_factors(&all, fmrsv_isa_name(isa),
                               FMRSV_PICK_KERNEL(fmrsv_fast_engine, isa));
        }
    for (size_t i = 0; i < all.count; i++)
        tests[i] = (struct CMUnitTest){.name = all.cases[i].name,
                                       .test_func = sweeps_keep_the_joint_distribution,
                                       .initial_state = &all.cases[i]};
    openblas_set_num_threads(1);
    if (argc > 1)
        cmocka_set_test_filter(argv[1]);
    return _cmocka_run_group_tests("geweke", tests, all.count, NULL, NULL);
}
