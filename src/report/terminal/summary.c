/* What backtest and gather print. */
#include "report/answer/answer.h"
#include "report/terminal/summary_parts.h"
#include "report/terminal/text.h"
#include "report/view.h"

typedef void sentence_maker(const fmrsv_dataset *data, fmrsv_buffer *text);

static void say(const fmrsv_dataset *data, sentence_maker *make, fmrsv_screen *screen) {
    fmrsv_buffer text = {0};
    make(data, &text);
    fmrsv_screen_take(screen, &text);
}

static void write_answer(const fmrsv_dataset *data, fmrsv_screen *screen) {
    say(data, fmrsv_backtest_verdict, screen);
    fmrsv_screen_gap(screen);
    fmrsv_table table = {0};
    fmrsv_scoreboard(data, &table);
    fmrsv_screen_table(screen, &table);
    say(data, fmrsv_scoreboard_legend, screen);
}

static void write_every_table(const fmrsv_dataset *data, fmrsv_screen *screen) {
    fmrsv_summary_performance(data, screen);
    fmrsv_summary_calibration(data, screen);
    fmrsv_summary_risk(data, screen);
    fmrsv_summary_tests(data, screen);
    fmrsv_summary_mean_losses(data, screen);
    fmrsv_summary_totals(data, screen);
}

void fmrsv_backtest_text(const fmrsv_dataset *results, fmrsv_screen *screen) {
    if (fmrsv_values_count(FMRSV_SLICE(results, compared, FMRSV_ALL), 1) > 0) {
        write_answer(results, screen);
        (screen->full ? write_every_table : fmrsv_summary_targets)(results, screen);
        fmrsv_screen_gap(screen);
    }
    fmrsv_summary_remarks(results, screen);
    fmrsv_screen_gap(screen);
}
