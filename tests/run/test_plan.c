#include "unit.h"

#include <string.h>

#include "base/numeric/random.h"
#include "run/order.h"
#include "run/queue.h"

typedef struct {
    fmrsv_job job;
    fmrsv_panel panel;
    fmrsv_plan plan;
    fmrsv_error error;
} study;

static const char job_head[] = "[data]\nreturns = y.csv\nfactors = x.csv\n[backtest]\n";

/* Three assets and one factor, with the given [backtest] section. */
static fmrsv_status plan_study(study *self, size_t days, const char *section) {
    *self = (study){0};
    assert_ok(fmrsv_panel_init(&self->panel, days, 3, 1, true, &error));
    for (size_t day = 0; day < days; day++)
        self->panel.dates[day] = (fmrsv_date)day;
    const char *text = fmrsv_pool_printf(&self->panel.pool, "%s%s\n", job_head, section);
    assert_ok(fmrsv_job_parse(&self->job, text, "job.ini", (fmrsv_names){0}, &error));
    return fmrsv_plan_backtest(&self->plan, &self->job, &self->panel, &self->error);
}

static const size_t *order_of(study *self, size_t early) {
    size_t *order = FMRSV_NEW(&self->plan.pool, size_t, self->plan.window_count);
    assert_non_null(order);
    assert_ok(fmrsv_order_windows(&self->plan, &self->panel, early, order, &error));
    return order;
}

static void free_study(study *self) {
    fmrsv_plan_free(&self->plan);
    fmrsv_panel_free(&self->panel);
    fmrsv_job_free(&self->job);
}

static void windows_follow_the_settings(void **state) {
    (void)state;
    static const struct {
        size_t days;
        const char *section;
        size_t count;
        fmrsv_span first, last;
    } cases[] = {
        {2350, "", 100, {0, 2250}, {99, 2250}},
        {60, "", 30, {0, 30}, {29, 30}},
        {500, "forecasts = 7", 7, {0, 493}, {6, 493}},
        {500, "window = 200", 100, {200, 200}, {299, 200}},
        {500, "window = 490", 10, {0, 490}, {9, 490}},
        {500, "window = 200\nforecasts = all", 300, {0, 200}, {299, 200}},
        {500, "window = 200\nforecasts = all\nevery = 7", 43, {0, 200}, {294, 200}},
        {500, "window = 200\nforecasts = 20\nevery = 7", 3, {280, 200}, {294, 200}},
        {502, "window = 200\nforecasts = 22\nevery = 7", 4, {280, 200}, {301, 200}},
        {500, "window = 200\nforecasts = 20\nscheme = expanding", 20, {0, 480}, {0, 499}},
    };
    for (size_t i = 0; i < FMRSV_COUNT(cases); i++) {
        study s;
        assert_int_equal(plan_study(&s, cases[i].days, cases[i].section), FMRSV_OK);
        assert_int_equal(s.plan.window_count, cases[i].count);
        assert_memory_equal(&s.plan.windows[0], &cases[i].first, sizeof(fmrsv_span));
        assert_memory_equal(&s.plan.windows[cases[i].count - 1], &cases[i].last,
                            sizeof(fmrsv_span));
        free_study(&s);
    }
}

static void impossible_settings_are_refused(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {"window = 100", "100 days and 1 forecast need 101, and the data has 100"},
        {"window = 900\nforecasts = all", "900 days and 1 forecast need 901"},
        {"window = 90\nforecasts = 11", "need 101"},
        {"forecasts = 100", "too few days"},
        {"forecasts = all", "needs a number of days for window"},
        {"window = 1", "at least 2 days"},
        {"window = 50\nforecasts = 3\nevery = 20", "skips all of the last 3 days"},
    };
    for (size_t i = 0; i < FMRSV_COUNT(cases); i++) {
        study s;
        assert_int_not_equal(plan_study(&s, 100, cases[i][0]), FMRSV_OK);
        if (!strstr(s.error.message, cases[i][1]))
            fail_msg("%s: %s", cases[i][0], s.error.message);
        free_study(&s);
    }
}

enum { MOST_WORKERS = 256, WINDOWS = 100 };

/* A run in which every idle worker asks for a task whenever one ends. */
typedef struct {
    fmrsv_queue queue;
    size_t workers;
    size_t tasks[MOST_WORKERS], corrected[MOST_WORKERS]; /* the window, plus 1 */
    double ends[MOST_WORKERS];
    size_t estimates_left[WINDOWS];
    double now, work, longest;
    size_t taken, corrections;
} playing;

static void offer_task(playing *self, size_t worker, fmrsv_random *random) {
    const size_t task = self->tasks[worker] = fmrsv_queue_take(&self->queue, worker);
    if (task == FMRSV_NO_TASK)
        return;
    const fmrsv_model *model = fmrsv_task_model(self->queue.plan, task);
    const size_t window = fmrsv_task_window(self->queue.plan, task);
    const double length = exp(fmrsv_random_normal(random));
    assert_true(model || self->estimates_left[window] == 0);
    if (!model || model->realized) {
        self->corrections += self->corrected[worker] != window + 1;
        self->corrected[worker] = window + 1;
    }
    self->ends[worker] = self->now + length;
    self->work += length;
    self->longest = fmax(self->longest, length);
    self->taken++;
}

static void play(playing *self, fmrsv_random *random) {
    memset(self->tasks, 0xff, sizeof self->tasks);
    for (;;) {
        size_t first = self->workers;
        for (size_t worker = 0; worker < self->workers; worker++) {
            if (self->tasks[worker] == FMRSV_NO_TASK)
                offer_task(self, worker, random);
            if (self->tasks[worker] != FMRSV_NO_TASK &&
                (first == self->workers || self->ends[worker] < self->ends[first]))
                first = worker;
        }
        if (first == self->workers)
            return;
        const size_t task = self->tasks[first];
        self->now = self->ends[first];
        self->estimates_left[fmrsv_task_window(self->queue.plan, task)] -=
            fmrsv_task_model(self->queue.plan, task) != NULL;
        self->tasks[first] = FMRSV_NO_TASK;
        fmrsv_queue_end(&self->queue, first);
    }
}

/* The bound on the end is Graham's (1966), which holds if no worker waits while a task could run.
 * The longest path through a window is an estimate and then the score. */
static void the_queue_keeps_workers_busy_and_corrects_a_window_once(void **state) {
    (void)state;
    study s;
    assert_int_equal(plan_study(&s, 300, ""), FMRSV_OK);
    fmrsv_random random = fmrsv_random_stream(1, FMRSV_STREAM_SIMULATION, 0, 0, 0);
    for (size_t workers = 1; workers <= MOST_WORKERS; workers *= 2) {
        playing run = {.workers = workers};
        size_t waiting = 0;
        assert_ok(fmrsv_queue_init(&run.queue, &s.plan, order_of(&s, 0), workers, &error));
        for (size_t task = 0; task < fmrsv_plan_tasks(&s.plan); task++) {
            const bool estimate = fmrsv_task_model(&s.plan, task) != NULL;
            if (estimate && workers == 4 && fmrsv_random_uniform(&random) < 0.5)
                continue;
            fmrsv_queue_add(&run.queue, task);
            run.estimates_left[fmrsv_task_window(&s.plan, task)] += estimate;
            waiting++;
        }
        play(&run, &random);
        assert_int_equal(run.taken, waiting);
        assert_true(run.now <= run.work / (double)workers + 2 * run.longest);
        assert_in_range(run.corrections, WINDOWS, WINDOWS + 2 * (workers - 1));
        fmrsv_queue_free(&run.queue);
    }
    free_study(&s);
}

/* One worker runs fmsv, which needs no correction, and ends last. */
static void a_window_is_scored_by_the_worker_that_corrected_it(void **state) {
    (void)state;
    study s;
    fmrsv_queue queue;
    assert_int_equal(plan_study(&s, 300, "forecasts = 1\n[model]\nmodels = fmrsv, fmsv"), FMRSV_OK);
    assert_ok(fmrsv_queue_init(&queue, &s.plan, order_of(&s, 0), 2, &error));
    for (size_t task = 0; task < fmrsv_plan_tasks(&s.plan); task++)
        fmrsv_queue_add(&queue, task);
    assert_false(fmrsv_task_model(&s.plan, fmrsv_queue_take(&queue, 0))->realized);
    assert_true(fmrsv_task_model(&s.plan, fmrsv_queue_take(&queue, 1))->realized);
    fmrsv_queue_end(&queue, 1);
    assert_int_equal(fmrsv_queue_take(&queue, 1), FMRSV_NO_TASK);
    fmrsv_queue_end(&queue, 0);
    assert_int_equal(fmrsv_queue_take(&queue, 0), FMRSV_NO_TASK);
    assert_int_equal(fmrsv_queue_take(&queue, 1), fmrsv_score_task(&s.plan, 0));
    fmrsv_queue_free(&queue);
    free_study(&s);
}

/* The market reverts, so the forecast is nearest to zero after the days on which it stood still. */
static void windows_whose_forecast_is_near_zero_go_first(void **state) {
    (void)state;
    study s;
    assert_int_equal(plan_study(&s, 300, "forecasts = 20\n[model]\nmodels = fmrsv, fmsv"),
                     FMRSV_OK);
    for (size_t t = 0; t < 300; t++)
        s.panel.indices[t] = t == 286 || t == 293 ? 0 : (t % 2 ? 1 : -1);
    const size_t *order = order_of(&s, 2);
    assert_true(order[0] + order[1] == 7 + 14 && (order[0] == 7 || order[0] == 14));
    for (size_t turn = 2, window = 0; turn < 20; turn++, window++) {
        window += window == 7 || window == 14;
        assert_int_equal(order[turn], window);
    }
    free_study(&s);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(windows_follow_the_settings),
        cmocka_unit_test(impossible_settings_are_refused),
        cmocka_unit_test(the_queue_keeps_workers_busy_and_corrects_a_window_once),
        cmocka_unit_test(windows_whose_forecast_is_near_zero_go_first),
        cmocka_unit_test(a_window_is_scored_by_the_worker_that_corrected_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
