#include "fuzz_load.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base/numeric/dense.h"
#include "input/load.h"
#include "job/job.h"

enum { FILES = 5 };

typedef struct {
    const char *bytes;
    size_t size;
} part;

static void require(bool promise) {
    if (!promise)
        abort();
}

static part next_part(part *rest) {
    const char *end = rest->size ? memmem(rest->bytes, rest->size, "\n@\n", 3) : NULL;
    const part first = {rest->bytes, end ? (size_t)(end - rest->bytes) : rest->size};
    const size_t taken = first.size + (end ? 3 : 0);
    *rest = (part){rest->bytes + taken, rest->size - taken};
    return first;
}

/* An asset that the matrix lacks is given a variance of 1, and no covariance. */
static void check_matrix(size_t p, const double *packed, double *square) {
    fmrsv_unpack(p, packed, square);
    for (size_t i = 0; i < p; i++) {
        const bool absent = isnan(square[i * p + i]);
        for (size_t j = 0; j < p && absent; j++)
            square[i * p + j] = square[j * p + i] = i == j;
    }
    require(fmrsv_cholesky(p, square));
}

static void check_panel(fmrsv_panel *panel) {
    const size_t p = panel->assets, q = panel->factors;
    double *square = FMRSV_NEW(&panel->pool, double, (p * p));
    require(panel->days && p && q && square);
    for (size_t t = 0; t < panel->days; t++) {
        require((t == 0 || panel->dates[t] > panel->dates[t - 1]) && isfinite(panel->riskfree[t]));
        for (size_t k = 0; k < p + q; k++)
            require(k < p ? *panel->asset_names[k] && !isinf(panel->returns[t * p + k])
                          : *panel->factor_names[k - p] && !isinf(panel->indices[t * q + k - p]));
        if (panel->rcov && !panel->singular)
            check_matrix(p, panel->rcov + t * fmrsv_packed_size(p), square);
    }
}

/* The files are in memory, and replace whatever paths the keys name. */
static void load(fmrsv_job *job, part rest) {
    fmrsv_data_settings *data = &job->data;
    const char **paths[FILES] = {&data->returns, &data->factors, &data->rcov, &data->riskfree,
                                 &data->dates};
    int files[FILES];
    for (size_t k = 0; k < FILES; k++) {
        const part content = next_part(&rest);
        files[k] = memfd_create("input", 0);
        require(write(files[k], content.bytes, content.size) == (ssize_t)content.size);
        *paths[k] =
            content.size ? fmrsv_pool_printf(&job->pool, "/proc/self/fd/%d", files[k]) : NULL;
    }
    data->factors = data->factors ? data->factors : data->returns;
    fmrsv_panel panel;
    fmrsv_provenance provenance;
    fmrsv_error error = {0};
    const fmrsv_status status = fmrsv_panel_load(&panel, data, &provenance, &error);
    if (status == FMRSV_OK)
        check_panel(&panel);
    else
        require(*error.message && (status == FMRSV_ERR_DATA || status == FMRSV_ERR_USAGE));
    fmrsv_provenance_free(&provenance);
    fmrsv_panel_free(&panel);
    for (size_t k = 0; k < FILES; k++)
        close(files[k]);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    part rest = {(const char *)bytes, size};
    const part keys = next_part(&rest);
    fmrsv_buffer text = {0};
    fmrsv_buffer_printf(&text, "[data]\n");
    fmrsv_buffer_append(&text, keys.bytes, keys.size);
    fmrsv_job job;
    fmrsv_error error = {0};
    if (fmrsv_job_parse(&job, fmrsv_buffer_text(&text), "job.ini", (fmrsv_names){0}, &error) ==
        FMRSV_OK)
        load(&job, rest);
    fmrsv_job_free(&job);
    fmrsv_buffer_free(&text);
    return 0;
}
