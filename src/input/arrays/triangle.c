#include "input/arrays/triangle.h"

#include <math.h>

#include "base/numeric/dense.h"

enum { SAMPLE_DAYS = 40 };

size_t fmrsv_triangle_size(fmrsv_matrix_part part, size_t count) {
    const bool full = part == FMRSV_PART_FULL;
    const size_t size = (size_t)sqrt((double)(full ? count : 2 * count));
    return (full ? size * size : fmrsv_packed_size(size)) == count ? size : 0;
}

size_t fmrsv_triangle_column(fmrsv_matrix_part part, size_t size, size_t i, size_t j) {
    if (part == FMRSV_PART_FULL)
        return j * size + i;
    if (part == FMRSV_PART_LOWER)
        return fmrsv_packed_index(size, i, j);
    return fmrsv_packed_size(fmrsv_max_size(i, j)) + fmrsv_min_size(i, j);
}

bool fmrsv_entries_agree(double a, double b, double scale) {
    return !(fabs(a - b) > 1e-4 * scale);
}

/* The diagonal is raised by a hundredth, so that a singular matrix passes too. */
static bool is_plausible(const double *row, fmrsv_matrix_part part, size_t size, double *square) {
    for (size_t i = 0; i < size; i++)
        for (size_t j = i + 1; j-- > 0;) {
            const double entry = row[fmrsv_triangle_column(part, size, i, j)];
            square[i * size + j] = i == j ? 1.01 * entry : entry;
            if (!fmrsv_entries_agree(entry, row[fmrsv_triangle_column(part, size, j, i)],
                                     sqrt(square[i * size + i] * square[j * size + j])))
                return false;
        }
    return fmrsv_cholesky(size, square);
}

static size_t count_plausible(const fmrsv_series *columns, fmrsv_matrix_part part,
                              fmrsv_pool *pool) {
    const size_t size = fmrsv_triangle_size(part, columns->count);
    double *square = FMRSV_NEW(pool, double, (size * size));
    size_t tried = 0, plausible = 0;
    for (size_t t = 0; square && t < columns->days && tried < SAMPLE_DAYS; t++) {
        const double *row = columns->values + t * columns->count;
        if (!isfinite(fmrsv_dot(columns->count, row, row)) || row[0] == 0)
            continue;
        tried++;
        plausible += is_plausible(row, part, size, square);
    }
    return plausible;
}

fmrsv_status fmrsv_triangle_detect(const fmrsv_series *columns,
                                   const bool allowed[FMRSV_PART_COUNT], fmrsv_matrix_part *part,
                                   fmrsv_error *error) {
    *part = FMRSV_PART_LOWER;
    if (columns->count <= 3) /* the two triangles are the same */
        return FMRSV_OK;
    fmrsv_pool pool = {0};
    size_t best = 0, second = 0;
    for (unsigned tried = FMRSV_PART_LOWER; tried < FMRSV_PART_COUNT; tried++) {
        const size_t score =
            allowed[tried] ? count_plausible(columns, (fmrsv_matrix_part)tried, &pool) : 0;
        second = fmrsv_max_size(second, fmrsv_min_size(score, best));
        *part = score > best ? (fmrsv_matrix_part)tried : *part;
        best = fmrsv_max_size(best, score);
    }
    const fmrsv_status status = fmrsv_pool_check(&pool, error);
    fmrsv_pool_free(&pool);
    if (status == FMRSV_OK && 5 * second >= 4 * best)
        return fmrsv_fail(error, FMRSV_ERR_DATA,
                          "%s: %s reading of the unnamed columns gives positive definite matrices: "
                          "set data.rcov_layout to lower, upper or full, or name the columns like "
                          "A:A, B:A",
                          columns->path, best ? "more than one" : "no");
    return status;
}
