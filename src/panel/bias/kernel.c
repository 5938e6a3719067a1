#include "panel/bias/kernel.h"

#include "base/numeric/dense.h"
#include "panel/bias/logarithm.h"
#include "panel/bias/newton.h"

enum { MATRICES = 7, VECTORS = 7 };

typedef struct {
    matrix matrices[MATRICES];
    lanes *vectors[VECTORS];
    rough_pair *room;
} scratch;

static size_t workspace_bytes(size_t assets) {
    const size_t stride = matrix_stride(assets);
    return ((MATRICES + 1) * stride + 1 + VECTORS) * stride * sizeof(lanes);
}

static scratch divide_workspace(const fmrsv_bias_workspace *work) {
    const size_t stride = matrix_stride(work->assets);
    scratch self;
    lanes *next = work->memory;
    for (size_t k = 0; k < MATRICES; k++, next += stride * stride)
        self.matrices[k] = (matrix){work->assets, stride, next};
    for (size_t k = 0; k < VECTORS; k++, next += stride)
        self.vectors[k] = next;
    self.room = (rough_pair *)next;
    return self;
}

/* One packed entry of each day. Spare lanes repeat the first day. */
LANES_INLINE lanes gather(const double *const *days, size_t count, size_t entry) {
    lanes values = {0};
    for (size_t lane = 0; lane < WIDTH; lane++)
        values[lane] = days[lane < count ? lane : 0][entry];
    return values;
}

static void scatter(matrix self, double *const *days, size_t count) {
    for (size_t lane = 0; lane < count; lane++)
        for (size_t j = 0, entry = 0; j < self.order; j++)
            for (size_t i = j; i < self.order; i++)
                days[lane][entry++] = row(self, j)[i][lane];
}

static fmrsv_status check_lanes(lane_mask good, fmrsv_bias_batch *batch) {
    for (batch->singular = 0; batch->singular < batch->count; batch->singular++)
        if (!good[batch->singular])
            return FMRSV_ERR_NUMERIC;
    return FMRSV_OK;
}

static lanes variance(const fmrsv_bias_batch *batch, size_t assets, size_t asset) {
    return gather(batch->rcov, batch->count, fmrsv_packed_index(assets, asset, asset));
}

static fmrsv_status take_logarithm(const fmrsv_bias_workspace *work, fmrsv_bias_batch *batch) {
    const scratch memory = divide_workspace(work);
    const matrix correlation = memory.matrices[0];
    const size_t p = work->assets;
    lanes *inverse_sd = memory.vectors[0];
    for (size_t i = 0; i < p; i++)
        inverse_sd[i] = 1 / lanes_sqrt(variance(batch, p, i));
    for (size_t j = 0, entry = 0; j < p; j++) {
        for (size_t i = j; i < p; i++, entry++)
            row(correlation, i)[j] =
                gather(batch->rcov, batch->count, entry) * inverse_sd[i] * inverse_sd[j];
        row(correlation, j)[j] = lanes_of(1);
    }
    FMRSV_TRY(check_lanes(cholesky(correlation, memory.vectors[1]), batch));
    if (!logarithm(memory.matrices, memory.vectors[1], work->interrupt))
        return FMRSV_STOPPED;
    scatter(memory.matrices[1], batch->log_correlation, batch->count);
    return FMRSV_OK;
}

/* The diagonal is only a first guess, and the day's own is the better one. */
static void load_shifted(const fmrsv_bias_batch *batch, const double *shift, matrix out) {
    const double *const *logarithms = (const double *const *)batch->log_correlation;
    for (size_t j = 0, entry = 0; j < out.order; j++)
        for (size_t i = j; i < out.order; i++, entry++)
            row(out, i)[j] = row(out, j)[i] =
                gather(logarithms, batch->count, entry) + (i == j ? 0 : shift[entry]);
}

/* Scales e^A to the corrected variances. Dividing by its own diagonal keeps it positive definite.
 */
static void build_covariance(const newton *solution, const double *scale,
                             const fmrsv_bias_batch *batch, matrix out) {
    lanes *ratio = solution->step;
    finish(solution, out);
    for (size_t i = 0; i < out.order; i++) {
        const lanes corrected = scale[i] * variance(batch, out.order, i);
        ratio[i] = lanes_sqrt(corrected / row(out, i)[i]);
        row(out, i)[i] = corrected;
        for (size_t j = 0; j < i; j++)
            row(out, j)[i] = row(out, i)[j] *= ratio[i] * ratio[j];
    }
}

static fmrsv_status correct(const fmrsv_bias_workspace *work, const double *scale,
                            const double *shift, fmrsv_bias_batch *batch) {
    const scratch memory = divide_workspace(work);
    const matrix *matrices = memory.matrices, covariance = matrices[1];
    lanes *const *vectors = memory.vectors;
    newton solver = {.of = {.a = matrices[0],
                            .square = matrices[1],
                            .spare = {matrices[2], matrices[3]},
                            .quarter = matrices[4],
                            .half = matrices[5]},
                     .jacobian = matrices[6],
                     .room = memory.room,
                     .pivots = vectors[0],
                     .roots = vectors[1],
                     .errors = vectors[2],
                     .step = vectors[3],
                     .last_step = vectors[4],
                     .move = vectors[5],
                     .final_step = vectors[6]};
    lane_mask solved;
    load_shifted(batch, shift, solver.of.a);
    if (!solve_unit_diagonal(&solver, work->interrupt, &solved))
        return FMRSV_STOPPED;
    build_covariance(&solver, scale, batch, covariance);
    scatter(covariance, batch->corrected, batch->count);
    /* Rounding can cost an exponential its definiteness only if its eigenvalues are far apart. */
    if (any_lane(solver.of.bound > 8))
        solved &= cholesky(covariance, solver.pivots);
    return check_lanes(solved, batch);
}

const fmrsv_bias_kernel FMRSV_KERNEL(fmrsv_bias_kernel) = {WIDTH, workspace_bytes, take_logarithm,
                                                           correct};
