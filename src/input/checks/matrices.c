/* Shrinks the realized covariances, sorts them, and says which cannot be used in full. */
#include <math.h>
#include <stdio.h>

#include "input/checks/review.h"
#include "panel/matrices.h"

/* A correlation nearer than this to 1 makes a matrix singular. */
static const double least_gap = 1e-7;

static double *matrix_of(const fmrsv_panel *panel, size_t t) {
    return panel->rcov + t * fmrsv_packed_size(panel->assets);
}

static void shrink(fmrsv_panel *panel, double weight) {
    double *entry = panel->rcov;
    for (size_t t = 0; t < panel->days; t++)
        for (size_t j = 0; j < panel->assets; j++)
            for (size_t i = j; i < panel->assets; i++)
                *entry++ *= i == j ? 1 : 1 - weight;
}

static double correlation_of(const fmrsv_panel *panel, size_t t, size_t i, size_t j) {
    const size_t p = panel->assets;
    const double *matrix = matrix_of(panel, t);
    return matrix[fmrsv_packed_index(p, i, j)] / sqrt(matrix[fmrsv_packed_index(p, i, i)]) /
           sqrt(matrix[fmrsv_packed_index(p, j, j)]);
}

/* Empty unless one asset or one pair is to blame. */
static fmrsv_phrase find_culprit(const fmrsv_panel *panel, size_t t) {
    const size_t p = panel->assets;
    const double *matrix = matrix_of(panel, t);
    const fmrsv_date_text date = fmrsv_date_iso(panel->dates[t]);
    fmrsv_phrase cause = {0};
    for (size_t i = 0; i < p && !*cause.text; i++) {
        const double variance = matrix[fmrsv_packed_index(p, i, i)];
        if (variance < 0)
            snprintf(cause.text, sizeof cause.text, "on %s the variance of %.80s is %g", date.text,
                     panel->asset_names[i], variance);
        for (size_t j = 0; j < i && !*cause.text; j++) {
            const double correlation = correlation_of(panel, t, i, j);
            if (isfinite(correlation) && fabs(correlation) > 1 - least_gap)
                snprintf(cause.text, sizeof cause.text,
                         "on %s the correlation of %.80s and %.80s is %.4g", date.text,
                         panel->asset_names[j], panel->asset_names[i], correlation);
        }
    }
    return cause;
}

static fmrsv_status report_missing(const fmrsv_review *self, const fmrsv_matrix_kind *kinds,
                                   size_t *left, fmrsv_error *error) {
    const char *path = self->inputs->files[FMRSV_RCOV].path;
    *left = self->panel->days;
    for (size_t t = 0; t < self->panel->days; t++)
        *left -= self->marked[t] = kinds[t] == FMRSV_MATRIX_MISSING;
    if (!*left)
        return fmrsv_fail(
            error, FMRSV_ERR_DATA,
            "%s has no complete matrix on any day of the returns: check its dates, or "
            "leave assets out with data.assets",
            path);
    if (*left < self->panel->days)
        fmrsv_notes_add(
            self->warnings,
            "%s: the matrix is missing or incomplete on %s, and unobserved in the model", path,
            fmrsv_review_marked(self).text);
    return FMRSV_OK;
}

/* The days on which an asset has a return, but no variance in a matrix that has others. */
static fmrsv_status report_absent(fmrsv_review *self, const fmrsv_matrix_kind *kinds, size_t asset,
                                  fmrsv_error *error) {
    const fmrsv_strand variances = fmrsv_review_variances(self, asset);
    const fmrsv_strand returns = fmrsv_review_returns(self, asset);
    size_t days = 0, count = 0, zeros = 0;
    for (size_t t = 0; t < self->panel->days; t++) {
        const double variance = fmrsv_strand_at(&variances, t);
        const bool due = kinds[t] != FMRSV_MATRIX_MISSING && !isnan(fmrsv_strand_at(&returns, t));
        days += due;
        zeros += due && variance == 0;
        count += self->marked[t] = due && (variance == 0 || !isfinite(variance));
    }
    if (count > 0 && (count == days || 2 * zeros > days))
        return fmrsv_fail(
            error, FMRSV_ERR_DATA,
            "%s: the variance of %s is %s on %s; correct the file, or leave it out with "
            "data.assets",
            variances.file->path, variances.name, zeros ? "0" : "missing",
            fmrsv_review_marked(self).text);
    if (count > 0)
        fmrsv_notes_add(fmrsv_review_warnings(self),
                        "%s: the variance of %s is %s on %s; only its row and column are left out",
                        variances.file->path, variances.name,
                        zeros ? (zeros < count ? "missing or 0" : "0") : "missing",
                        fmrsv_review_marked(self).text);
    return FMRSV_OK;
}

/* Two assets that are one on every singular day are a fault in the file, not too few returns. */
static bool has_twins(const fmrsv_panel *panel, const fmrsv_matrix_kind *kinds) {
    const size_t p = panel->assets;
    bool twins = false;
    for (size_t i = 0; i < p && !twins; i++)
        for (size_t j = 0; j < i && !twins; j++) {
            twins = true;
            for (size_t t = 0; t < panel->days && twins; t++)
                twins = kinds[t] != FMRSV_MATRIX_SINGULAR ||
                        correlation_of(panel, t, i, j) > 1 - least_gap;
        }
    return twins;
}

/* `complete` is the number of matrices that are not missing. */
static fmrsv_status report_indefinite(const fmrsv_review *self, const fmrsv_matrix_kind *kinds,
                                      size_t complete, fmrsv_error *error) {
    const char *path = self->inputs->files[FMRSV_RCOV].path;
    size_t count = 0, first = 0, singular = 0, definite = 0;
    for (size_t t = 0; t < self->panel->days; t++) {
        singular += kinds[t] == FMRSV_MATRIX_SINGULAR;
        definite += kinds[t] == FMRSV_MATRIX_DEFINITE;
    }
    const bool kept = singular > definite && !has_twins(self->panel, kinds);
    if (kept)
        fmrsv_notes_add(self->warnings,
                        "%s: most matrices are singular, so there is no qlike, and the bias "
                        "correction only scales the variances; " FMRSV_SINGULAR_ADVICE,
                        path);
    for (size_t t = 0; t < self->panel->days; t++) {
        self->marked[t] =
            kinds[t] == FMRSV_MATRIX_BROKEN || (kinds[t] == FMRSV_MATRIX_SINGULAR && !kept);
        first = self->marked[t] && !count++ ? t : first;
    }
    if (!count)
        return FMRSV_OK;
    const fmrsv_phrase cause = find_culprit(self->panel, first);
    if (2 * count > complete)
        return fmrsv_fail(
            error, FMRSV_ERR_DATA,
            "%s: most matrices are singular or not positive definite, on %s: %s%s", path,
            fmrsv_review_marked(self).text, *cause.text ? cause.text : FMRSV_SINGULAR_ADVICE,
            *cause.text ? "; correct the file, or leave an asset out with data.assets" : "");
    const char *remark =
        *cause.text ? cause.text : (10 * count > complete ? FMRSV_SINGULAR_ADVICE : "");
    fmrsv_notes_add(self->warnings,
                    "%s: the matrix is not positive definite on %s, and was left out; only dynamic "
                    "uses one that is merely singular%s%s",
                    path, fmrsv_review_marked(self).text, *remark ? "; " : "", remark);
    return FMRSV_OK;
}

fmrsv_status fmrsv_review_matrices(fmrsv_review *self, fmrsv_error *error) {
    const double weight = self->inputs->settings->rcov_shrinkage;
    if (weight > 0) {
        shrink(self->panel, weight);
        fmrsv_notes_add(&self->inputs->provenance->understood,
                        "rcov: every correlation multiplied by %g", 1 - weight);
    }
    size_t complete = 0;
    fmrsv_matrix_kind *kinds = FMRSV_NEW(&self->pool, fmrsv_matrix_kind, self->panel->days);
    FMRSV_TRY(fmrsv_pool_check(&self->pool, error));
    for (size_t t = 0; t < self->panel->days; t++)
        kinds[t] = fmrsv_matrix_kind_of(self->panel, t, self->scratch);
    FMRSV_TRY(report_missing(self, kinds, &complete, error));
    for (size_t i = 0; i < self->panel->assets; i++)
        FMRSV_TRY(report_absent(self, kinds, i, error));
    fmrsv_review_next_kind(self);
    FMRSV_TRY(report_indefinite(self, kinds, complete, error));
    return fmrsv_panel_sort_matrices(self->panel, kinds, error);
}
