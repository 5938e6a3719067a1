/* The bias correction of real data, against values that NumPy computed. */
#include "unit.h"

#include <stdlib.h>
#include <unistd.h>

#include "base/numeric/dense.h"
#include "input/load.h"
#include "input/text/number.h"
#include "input/text/records.h"
#include "job/job.h"
#include "panel/bias/corrector.h"
#include "shared_data.h"

enum { ASSETS = 10, PACKED = 55, WINDOW = 2128, MOST_ROWS = 10 };

static const double tolerance = 1e-9;

typedef struct {
    size_t rows;
    fmrsv_date dates[MOST_ROWS];
    double values[MOST_ROWS][PACKED];
} table;

static table read_reference(fmrsv_pool *pool, const char *name) {
    const fmrsv_format format = {0};
    const fmrsv_record *record = NULL;
    fmrsv_records records = {0};
    table self = {0};
    assert_ok(fmrsv_records_open(&records, shared_path(pool, name), &format, &error));
    assert_ok(fmrsv_records_next(&records, &record, &error));
    for (; self.rows < MOST_ROWS; self.rows++) {
        assert_ok(fmrsv_records_next(&records, &record, &error));
        if (!record)
            break;
        fmrsv_date_parse_iso(record->cells[0], &self.dates[self.rows]);
        for (size_t k = 1; k < record->count && k <= PACKED; k++)
            assert_true(fmrsv_number_parse(record->cells[k], &records.mark,
                                           &self.values[self.rows][k - 1]));
    }
    fmrsv_records_close(&records);
    return self;
}

static void check_constants(fmrsv_corrector *corrector, fmrsv_pool *pool) {
    const table scale = read_reference(pool, "reference/heavy10/bias-scale.csv");
    const table shift = read_reference(pool, "reference/heavy10/bias-shift.csv");
    fmrsv_bias bias = {0};
    assert_ok(fmrsv_corrector_choose(corrector, 0, WINDOW, &bias, &error));
    for (size_t i = 0; i < ASSETS; i++) {
        assert_close(bias.scale[i], scale.values[i][0], tolerance);
        for (size_t j = 0; j < ASSETS; j++)
            assert_close(bias.shift[fmrsv_packed_index(ASSETS, i, j)], shift.values[i][j],
                         tolerance);
    }
}

static void check_matrices(fmrsv_corrector *corrector, fmrsv_panel *panel) {
    const table expected = read_reference(&panel->pool, "reference/heavy10/corrected-rcov.csv");
    size_t row = 0;
    for (size_t day = 0; day < panel->days && row < expected.rows; day++) {
        if (panel->dates[day] != expected.dates[row])
            continue;
        double rcov[PACKED];
        assert_ok(fmrsv_corrector_apply(corrector, day, 1, rcov, &error));
        for (size_t entry = 0; entry < PACKED; entry++)
            assert_close(rcov[entry], expected.values[row][entry], tolerance);
        row++;
    }
    assert_int_equal(row, 5);
}

static void agrees_with_the_reference_on_every_instruction_set(void **state) {
    fmrsv_pool *pool = *state;
    if (access(shared_path(pool, "reference/heavy10"), F_OK) != 0)
        skip();
    fmrsv_job job = {0};
    fmrsv_panel panel = {0};
    fmrsv_provenance provenance = {0};
    assert_ok(fmrsv_job_parse(&job,
                              "[data]\nreturns=returns.csv\nfactors=factors.csv\nrcov=rcov.csv",
                              shared_path(pool, "data/heavy10/job.ini"), (fmrsv_names){0}, &error));
    assert_ok(fmrsv_panel_load(&panel, &job.data, &provenance, &error));
    for (fmrsv_isa isa = FMRSV_ISA_BASELINE; isa < FMRSV_ISA_COUNT; isa++) {
        if (!fmrsv_isa_available(isa))
            continue;
        fmrsv_corrector *corrector = NULL;
        assert_ok(fmrsv_corrector_create(&corrector, &panel, FMRSV_BIAS_ON, isa, NULL, &error));
        check_constants(corrector, pool);
        check_matrices(corrector, &panel);
        fmrsv_corrector_free(corrector);
    }
    fmrsv_provenance_free(&provenance);
    fmrsv_panel_free(&panel);
    fmrsv_job_free(&job);
}

int main(void) {
    fmrsv_pool pool = {0};
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_prestate(agrees_with_the_reference_on_every_instruction_set, &pool),
    };
    const int failures = cmocka_run_group_tests(tests, NULL, NULL);
    fmrsv_pool_free(&pool);
    return failures;
}
