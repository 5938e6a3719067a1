/* A window's data, laid out in lanes with their masks. */
#include "panel/matrix.h"
#include "sampler/fast/moves.h"

/* Returns the number of days observed. */
static double read_column(const sampler *self, const double *column, size_t stride, lanes *values,
                          lanes *observed) {
    double count = 0;
    for (size_t day = 0; day < self->grid.days; day++) {
        const size_t cell = grid_cell(&self->grid, day);
        const bool seen = !isnan(column[day * stride]);
        cells(values)[cell] = seen ? column[day * stride] : 0;
        cells(observed)[cell] = seen;
        count += seen;
    }
    return count;
}

/* The day in an element of vector i; negative on padding. */
static ptrdiff_t day_in(const grid *days, ptrdiff_t i, int element) {
    const ptrdiff_t rows = (ptrdiff_t)days->rows, lane = i % STEP * WIDTH + element;
    return lane * rows + i / STEP - (rows * LANES - (ptrdiff_t)days->days);
}

/* The identity stands in for whatever is not observed. */
static void gather_matrices(const sampler *self, ptrdiff_t i, lanes *matrix) {
    const ptrdiff_t p = self->p;
    for (int element = 0; element < WIDTH; element++) {
        const bool seen = self->rcov.observed[i][element] != 0;
        const double *packed =
            self->setup.window.rcov + (seen ? day_in(&self->grid, i, element) * triangle(p) : 0);
        for (ptrdiff_t column = 0; column < p; column++)
            for (ptrdiff_t row = column; row < p; row++, packed++)
                matrix[triangle(row) + column][element] =
                    seen && !isnan(*packed) ? *packed : (double)(row == column);
    }
}

static void read_matrix_masks(sampler *self) {
    const size_t p = (size_t)self->p;
    realized *rcov = &self->rcov;
    memset(rcov->counts, 0, (p + 1) * sizeof *rcov->counts);
    for (size_t day = 0; day < self->grid.days; day++) {
        const double *matrix = self->setup.window.rcov + day * fmrsv_packed_size(p);
        const size_t count = fmrsv_matrix_count(p, matrix), cell = grid_cell(&self->grid, day);
        rcov->counts[count]++;
        cells(rcov->observed)[cell] = count > 0;
        if (!rcov->absent)
            continue;
        cells(rcov->absent)[cell] = count > 0 ? (double)(p - count) : 0;
        for (size_t k = 0; k < p; k++)
            cells(self->series[k].in_rcov)[cell] = fmrsv_matrix_has(p, matrix, k);
    }
}

static void read_matrices(sampler *self) {
    const ptrdiff_t p = self->p;
    realized *rcov = &self->rcov;
    read_matrix_masks(self);
    lanes *matrix = self->work.asset_triangles;
    log_sum inverse_roots = log_sum_empty();
    for (ptrdiff_t i = 0; i < self->grid.size; i++) {
        gather_matrices(self, i, matrix);
        invert_root(p, matrix);
        for (ptrdiff_t k = 0; k < p; k++)
            log_sum_add(&inverse_roots, matrix[entry(k, k)]);
        multiply_roots(p, matrix);
        lanes *stored = rcov->inverse + i / STEP * triangle(p) * STEP + i % STEP;
        for (ptrdiff_t e = 0; e < triangle(p); e++)
            stored[e * STEP] = rcov->observed[i] * matrix[e];
        for (ptrdiff_t k = 0; k < p; k++)
            self->series[k].inverse_rcov[i] = stored[entry(k, k) * STEP] *=
                self->series[k].in_rcov[i];
    }
    rcov->projected = false;
    rcov->log_det = -2 * log_sum_total(&inverse_roots);
}

void read_window(sampler *self) {
    const fmrsv_window *window = &self->setup.window;
    for (size_t day = 0; day < window->days; day++) {
        cells(self->real)[grid_cell(&self->grid, day)] = 1;
        cells(self->linked)[grid_cell(&self->grid, day)] = day > 0;
    }
    refresh_ghosts(&self->grid, self->linked);
    for (series *asset = self->series; asset < self->factors; asset++)
        asset->observations = read_column(self, window->returns + (asset - self->series),
                                          window->assets, asset->values, asset->observed);
    for (ptrdiff_t j = 0; j < self->indexed; j++) {
        market_index *index = &self->indices[j];
        index->observations =
            read_column(self, window->indices + j, window->factors, index->values, index->observed);
    }
    for (ptrdiff_t j = 0; j < self->q; j++)
        self->factors[j].observations = (double)window->days;
    if (has_rcov(self))
        read_matrices(self);
}
