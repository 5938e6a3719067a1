/* The checks of the fast sampler's caches: they reach every step, and see a fault in each cache. */
#include "unit.h"

#include <signal.h>
#include <stdio.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "sampler/fast/invariants/checker.h"
#include "sampler/fast/moves.h"
#include "sampler/fast/sums.h"
#include "sampler/fast/traces.h"
#include "sampler/fast/wishart.h"
#include "validation/joint.h"

enum { P = 3, DAYS = 37, DAY = 20, EPOCH = 4, TAIL_PERIOD = 32 };

typedef struct {
    joint draw;
    sampler *fast;
} fixture;

static const fmrsv_engine *const engine = &FMRSV_KERNEL(fmrsv_fast_engine);

static sampler *new_sampler(const joint *draw) {
    const fmrsv_engine_setup setup = joint_setup(draw, 1);
    void *state = NULL;
    assert_ok(engine->create(&state, &setup, &error));
    sampler *fast = state;
    fast->checker->period = 1;
    return fast;
}

static void set_up(fixture *self, joint_shape shape) {
    joint_init(&self->draw, shape, 1);
    self->fast = new_sampler(&self->draw);
    engine->start(self->fast);
}

static void tear_down(fixture *self) {
    engine->free(self->fast);
    joint_free(&self->draw);
}

static void run_sweeps(sampler *fast, int count, bool learning) {
    for (int sweep = 0; sweep < count; sweep++)
        assert_true(engine->sweep(fast, learning));
}

static void resume(fixture *self) {
    fmrsv_buffer bytes = {0};
    fmrsv_archive archive = fmrsv_archive_saving(&bytes);
    engine->archive(self->fast, &archive);
    engine->free(self->fast);
    self->fast = new_sampler(&self->draw);
    archive = fmrsv_archive_loading(bytes.bytes, bytes.size);
    engine->archive(self->fast, &archive);
    fmrsv_buffer_free(&bytes);
}

static bool has_step(const sampler *fast, step_id step) {
    if (step == STEP_CURVATURE || step == STEP_INVERT_M || step == STEP_DELTA)
        return has_rcov(fast);
    if (step == STEP_ROTATION)
        return fast->q - fast->indexed > 1 && !has_rcov(fast);
    if (step == STEP_INDEX_NOISE)
        return fast->indexed > 0;
    return step != STEP_SHEAR || fast->q > 1;
}

static void run_every_step(joint_shape shape) {
    fixture self;
    set_up(&self, shape);
    assert_int_equal(self.fast->checker->checks[STEP_START], 1);
    resume(&self);
    run_sweeps(self.fast, EPOCH, true);
    engine->adapt(self.fast);
    for (ptrdiff_t k = 0; k < P; k++)
        self.fast->series[k].collapsed = k > 0;
    self.fast->series[0].effort = self.fast->series[1].effort = 0.5;
    self.fast->setup.periods = (const size_t[P]){3, 1, 2};
    run_sweeps(self.fast, TAIL_PERIOD, false);
    joint_draw_data(&self.draw);
    engine->reset(self.fast, self.draw.parameters.values, self.draw.log_variances,
                  self.draw.factors);
    run_sweeps(self.fast, 2, false);
    for (step_id step = STEP_START + 1; step < STEP_COUNT; step++)
        assert_int_equal(self.fast->checker->checks[step] > 0, has_step(self.fast, step));
    tear_down(&self);
}

/* A violation aborts. With q = 4 the loops are not unrolled, and 144 days need no padding. */
static void every_step_of_every_model_passes(void **state) {
    (void)state;
    for (fmrsv_model_id model = 0; model < FMRSV_MODEL_COUNT; model++) {
        run_every_step((joint_shape){model, P, 1, DAYS, .gaps = true});
        run_every_step((joint_shape){model, P, 2, 144, .gaps = false});
        run_every_step((joint_shape){model, P, 3 + model % 2, DAYS, .gaps = true});
        run_every_step((joint_shape){model, P, 2 + model % 2, DAYS, .gaps = true, .latent = 2});
    }
}

static void every_step_passes_on_more_than_one_tile(void **state) {
    (void)state;
    run_every_step((joint_shape){FMRSV_MODEL_FMRSV, P, 2, TILE_ROWS * LANES + DAYS, .gaps = true});
}

/* Leaves every cache valid at once, as no point of a sweep does. */
static void set_up_all_caches(fixture *self) {
    set_up(self, (joint_shape){FMRSV_MODEL_FMRSV, P, 2, DAYS, .gaps = true});
    sampler *fast = self->fast;
    run_sweeps(fast, 2, true);
    for (ptrdiff_t k = 0; k < P + fast->q; k++)
        sum_series(fast, k);
    project_inverse_rcov(fast);
    weigh_inverse_rcov(fast);
    fast->rcov.m_log_det = invert_m(fast, fast->parameters.loadings, fast->rcov.m_inverse).plain;
    check_after(fast, STEP_INVERT_M, WHOLE);
    take_stock(fast);
    integrate_factors_out(fast);
    check_after(fast, STEP_COLLAPSE, WHOLE);
}

typedef struct {
    double *number;
    const char *name;
} fault;

static const char *violation(const sampler *fast, const path_sums *sums) {
    fast->checker->violation[0] = '\0';
    read_state(fast);
    check_caches(fast, ~0U);
    if (sums)
        check_path_sums(fast, P, sums);
    return fast->checker->violation;
}

/* Each is far smaller than a move's effect. */
static void see_faults(const sampler *fast, const path_sums *sums, const fault *faults,
                       size_t count) {
    for (const fault *one = faults; one < faults + count; one++) {
        const double kept = *one->number;
        *one->number += 1e-5 * (1 + fabs(kept));
        const char *found = violation(fast, sums);
        if (strncmp(found, one->name, strlen(one->name)) != 0)
            fail_msg("a fault in %s gave '%s'", one->name, found);
        *one->number = kept;
    }
    assert_string_equal(violation(fast, sums), "");
}

/* The last of the day's `width` entries. */
static double *on_the_day(const sampler *fast, lanes *days, ptrdiff_t width) {
    const size_t cell = grid_cell(&fast->grid, DAY);
    return cells(days + (ptrdiff_t)(cell / WIDTH + 1) * width - 1) + cell % WIDTH;
}

static void a_fault_in_the_window_is_named(void **state) {
    (void)state;
    fixture self;
    set_up_all_caches(&self);
    sampler *fast = self.fast;
    series *asset = &fast->series[1];
    market_index *index = &fast->indices[1];
    const fault faults[] = {
        {on_the_day(fast, fast->real, 1), "real on day 20"},
        {on_the_day(fast, fast->linked, 1), "linked on day 20"},
        {cells(fast->linked + fast->grid.size) + LANES - 1, "the ghost of linked on day 37"},
        {on_the_day(fast, asset->values, 1), "series[1].values on day 20"},
        {on_the_day(fast, asset->observed, 1), "series[1].observed on day 20"},
        {&asset->observations, "series[1].observations"},
        {&fast->factors[0].observations, "series[3].observations"},
        {on_the_day(fast, asset->inverse_rcov, 1), "series[1].inverse_rcov on day 20"},
        {on_the_day(fast, index->values, 1), "indices[1].values on day 20"},
        {on_the_day(fast, index->observed, 1), "indices[1].observed on day 20"},
        {&index->observations, "indices[1].observations"},
        {on_the_day(fast, fast->rcov.observed, 1), "rcov.observed on day 20"},
        {&fast->rcov.counts[P], "rcov.counts"},
        {&fast->rcov.log_det, "rcov.log_det"},
        {cells(fast->rcov.inverse + STEP) + LANES - 1, "rcov.inverse[1,0] on day 29"},
    };
    see_faults(fast, NULL, faults, FMRSV_COUNT(faults));
    tear_down(&self);
}

static void a_fault_in_a_cache_of_the_state_is_named(void **state) {
    (void)state;
    fixture self;
    set_up_all_caches(&self);
    sampler *fast = self.fast;
    series *asset = &fast->series[1], *factor = &fast->factors[1];
    const fault faults[] = {
        {on_the_day(fast, factor->now.precision, 1), "series[4].now.precision on day 20"},
        {cells(asset->now.h), "series[1].now.h on day -91"},
        {cells(factor->values), "series[4].values on day -91"},
        {cells(asset->now.h - STEP) + LANES - 1, "the ghost of series[1].now.h on day 28"},
        {cells(factor->now.precision + fast->grid.size), "the ghost of series[4].now.precision"},
        {cells(factor->values - STEP), "the ghost of series[4].values"},
        {on_the_day(fast, factor->inverse_rcov, 1), "series[4].inverse_rcov on day 20"},
        {on_the_day(fast, factor->root, 1), "series[4].root on day 20"},
        {&factor->rcov_h, "series[4].rcov_h"},
        {&asset->rcov_trace, "series[1].rcov_trace"},
        {&asset->regression.y_y, "series[1].regression.y_y"},
        {&asset->regression.y_f[1], "series[1].regression.y_f[1]"},
        {&asset->regression.f_f[1], "series[1].regression.f_f[1,0]"},
        {&factor->shocks.all_eps_eps, "series[4].shocks.all_eps_eps"},
        {&factor->shocks.eps_eps, "series[4].shocks.eps_eps"},
        {&factor->shocks.eps_eta, "series[4].shocks.eps_eta"},
        {&fast->rcov.weighted_inverse[P * P + 1], "rcov.weighted_inverse[1][0,1]"},
        {on_the_day(fast, fast->rcov.m_inverse, 3), "rcov.m_inverse[1,1] on day 20"},
        {&fast->rcov.m_log_det, "rcov.m_log_det"},
        {on_the_day(fast, fast->f_given.covariance, 3), "f_given.covariance[1,1] on day 20"},
        {on_the_day(fast, fast->f_given.mean, 2), "f_given.mean[1] on day 20"},
    };
    see_faults(fast, NULL, faults, FMRSV_COUNT(faults));
    tear_down(&self);
}

static void a_fault_in_the_sums_of_a_path_is_named(void **state) {
    (void)state;
    fixture self;
    set_up_all_caches(&self);
    fill_innovations(self.fast, 0, self.fast->work.spare);
    path_sums sums = sum_path(self.fast, self.fast->factors[0].now, self.fast->work.spare);
    const fault faults[] = {
        {&sums.first, "path_sums.first "},
        {&sums.transitions, "path_sums.transitions "},
        {&sums.h, "path_sums.h "},
        {&sums.next, "path_sums.next "},
        {&sums.h_h, "path_sums.h_h "},
        {&sums.h_next, "path_sums.h_next "},
        {&sums.next_next, "path_sums.next_next "},
        {&sums.eps, "path_sums.eps "},
        {&sums.eps_eps, "path_sums.eps_eps "},
        {&sums.eps_h, "path_sums.eps_h "},
        {&sums.eps_next, "path_sums.eps_next "},
    };
    see_faults(self.fast, &sums, faults, FMRSV_COUNT(faults));
    tear_down(&self);
}

static void assert_aborts(const sampler *fast, step_id step, const char *expected) {
    FILE *errors = tmpfile();
    assert_non_null(errors);
    const pid_t child = fork();
    if (child == 0) {
        setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
        dup2(fileno(errors), STDERR_FILENO);
        check_after(fast, step, 1);
        _exit(0);
    }
    int status = 0;
    assert_int_equal(waitpid(child, &status, 0), child);
    assert_true(WIFSIGNALED(status) && WTERMSIG(status) == SIGABRT);
    char message[1024] = "";
    assert_true(pread(fileno(errors), message, sizeof message - 1, 0) > 0);
    fclose(errors);
    if (!strstr(message, expected))
        fail_msg("it said '%s'", message);
}

static void a_violation_aborts_and_names_the_move(void **state) {
    (void)state;
    fixture self;
    set_up_all_caches(&self);
    assert_aborts(self.fast, STEP_SHEAR, "after try_shear(1): it needs caches that are stale");
    *on_the_day(self.fast, self.fast->rcov.m_inverse, 3) = NAN;
    assert_aborts(self.fast, STEP_VOLATILITY,
                  "after move_volatility(1): rcov.m_inverse[1,1] on day 20 is nan, not ");
    tear_down(&self);
}

/* The sweep must be left to report it, so that the chain begins again. */
static void a_chain_may_break_down(void **state) {
    (void)state;
    const double extremes[] = {1e200, 1e100, 1e20, 1e6, INFINITY};
    for (size_t variant = 0; variant < FMRSV_MODEL_COUNT * FMRSV_COUNT(extremes); variant++) {
        fixture self;
        joint_init(&self.draw, (joint_shape){variant % FMRSV_MODEL_COUNT, P, 2, DAYS, .gaps = true},
                   1);
        self.draw.panel.returns[(size_t)DAY * P] = extremes[variant / FMRSV_MODEL_COUNT];
        self.fast = new_sampler(&self.draw);
        engine->start(self.fast);
        for (int sweep = 0; sweep < 8 && engine->sweep(self.fast, true); sweep++)
            if (sweep == EPOCH)
                engine->adapt(self.fast);
        tear_down(&self);
    }
}

int run_kernel_tests(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_step_of_every_model_passes),
        cmocka_unit_test(every_step_passes_on_more_than_one_tile),
        cmocka_unit_test(a_fault_in_the_window_is_named),
        cmocka_unit_test(a_fault_in_a_cache_of_the_state_is_named),
        cmocka_unit_test(a_fault_in_the_sums_of_a_path_is_named),
        cmocka_unit_test(a_violation_aborts_and_names_the_move),
        cmocka_unit_test(a_chain_may_break_down),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
