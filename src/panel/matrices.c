#include "panel/matrices.h"

#include <math.h>
#include <string.h>

#include "base/numeric/dense.h"

/* The least share of an asset's variance that the others must leave unexplained. A singular matrix
 * can pass a Cholesky factorisation by the luck of its rounding. */
static const double least_pivot = 1e-7;

/* How far below 0 rounding to four digits can take an eigenvalue of the correlations. */
static const double rounding = 2e-3;

static double *matrix_of(const fmrsv_panel *panel, size_t day) {
    return panel->rcov + day * fmrsv_packed_size(panel->assets);
}

static double variance_of(const fmrsv_panel *panel, size_t day, size_t asset) {
    return matrix_of(panel, day)[fmrsv_packed_index(panel->assets, asset, asset)];
}

static bool is_present(const fmrsv_panel *panel, size_t day, size_t asset) {
    return isfinite(variance_of(panel, day, asset)) && variance_of(panel, day, asset) != 0;
}

/* The square matrix of the assets that are present. Returns their number, or 0 if it has a gap. */
static size_t gather(const fmrsv_panel *panel, size_t day, double *square) {
    const size_t p = panel->assets;
    size_t count = 0;
    for (size_t i = 0; i < p; i++) {
        if (!is_present(panel, day, i))
            continue;
        count++;
        for (size_t j = 0; j < p; j++) {
            if (!is_present(panel, day, j))
                continue;
            *square = matrix_of(panel, day)[fmrsv_packed_index(p, i, j)];
            if (!isfinite(*square++))
                return 0;
        }
    }
    return count;
}

static bool is_definite(const fmrsv_panel *panel, size_t day, size_t count, double *square) {
    bool definite = fmrsv_cholesky(count, square);
    for (size_t i = 0; i < panel->assets && definite; i++)
        if (is_present(panel, day, i)) {
            definite = *square * *square > least_pivot * variance_of(panel, day, i);
            square += count + 1;
        }
    return definite;
}

fmrsv_matrix_kind fmrsv_matrix_kind_of(const fmrsv_panel *panel, size_t day, double *scratch) {
    const size_t count = gather(panel, day, scratch);
    if (count == 0)
        return FMRSV_MATRIX_MISSING;
    if (is_definite(panel, day, count, scratch))
        return FMRSV_MATRIX_DEFINITE;
    gather(panel, day, scratch);
    for (size_t i = 0; i < count; i++)
        scratch[i * count + i] *= 1 + rounding;
    return fmrsv_cholesky(count, scratch) ? FMRSV_MATRIX_SINGULAR : FMRSV_MATRIX_BROKEN;
}

static void blank_absent(const fmrsv_panel *panel, size_t day) {
    const size_t p = panel->assets;
    for (size_t i = 0; i < p; i++)
        for (size_t j = 0; j < p && !is_present(panel, day, i); j++)
            matrix_of(panel, day)[fmrsv_packed_index(p, i, j)] = NAN;
}

fmrsv_status fmrsv_panel_sort_matrix(fmrsv_panel *panel, size_t day, fmrsv_matrix_kind kind,
                                     fmrsv_error *error) {
    const size_t packed = fmrsv_packed_size(panel->assets);
    blank_absent(panel, day);
    if (kind == FMRSV_MATRIX_DEFINITE || (kind == FMRSV_MATRIX_SINGULAR && panel->singular))
        return FMRSV_OK;
    if (kind == FMRSV_MATRIX_SINGULAR) {
        FMRSV_TRY(fmrsv_panel_add_singular(panel, error));
        memcpy(panel->singular_rcov + day * packed, matrix_of(panel, day), packed * sizeof(double));
    }
    for (size_t k = 0; k < packed; k++)
        matrix_of(panel, day)[k] = NAN;
    return FMRSV_OK;
}

fmrsv_status fmrsv_panel_sort_matrices(fmrsv_panel *panel, const fmrsv_matrix_kind *kinds,
                                       fmrsv_error *error) {
    size_t counts[FMRSV_MATRIX_BROKEN + 1] = {0};
    for (size_t day = 0; day < panel->days; day++)
        counts[kinds[day]]++;
    panel->singular = counts[FMRSV_MATRIX_SINGULAR] > counts[FMRSV_MATRIX_DEFINITE];
    for (size_t day = 0; day < panel->days; day++)
        FMRSV_TRY(fmrsv_panel_sort_matrix(panel, day, kinds[day], error));
    return FMRSV_OK;
}
