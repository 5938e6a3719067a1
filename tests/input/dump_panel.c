/* dump_panel JOB [section.key=value...]: prints the job's panel as JSON, so that tests can compare
 * every number. Warnings and errors go to stderr. */
#include <math.h>
#include <stdio.h>

#include "base/numeric/dense.h"
#include "input/load.h"
#include "job/job.h"

static void print_names(const char *key, const char **names, size_t count) {
    printf("\"%s\": [", key);
    for (size_t i = 0; i < count; i++) {
        printf("%s\"", i ? ", " : "");
        for (const char *c = names[i]; *c; c++)
            printf("%s%c", *c == '"' || *c == '\\' ? "\\" : "", *c);
        printf("\"");
    }
    printf("],\n");
}

static void print_numbers(const char *key, const double *values, size_t count) {
    printf("\"%s\": [", key);
    for (size_t i = 0; values && i < count; i++) {
        printf("%s", i ? ", " : "");
        if (isnan(values[i]))
            printf("NaN");
        else
            printf("%.17g", values[i]);
    }
    printf("],\n");
}

static void print_panel(const fmrsv_panel *panel) {
    printf("{");
    print_names("assets", panel->asset_names, panel->assets);
    print_names("factors", panel->factor_names, panel->factors);
    print_numbers("returns", panel->returns, panel->days * panel->assets);
    print_numbers("indices", panel->indices, panel->days * panel->factors);
    print_numbers("rcov", panel->rcov, panel->days * fmrsv_packed_size(panel->assets));
    print_numbers("riskfree", panel->riskfree, panel->days);
    printf("\"dates\": [");
    for (size_t t = 0; t < panel->days; t++)
        printf("%s\"%s\"", t ? ", " : "", fmrsv_date_iso(panel->dates[t]).text);
    printf("]}\n");
}

int main(int argc, char **argv) {
    if (argc < 2)
        return 1;
    fmrsv_error error = {0};
    fmrsv_job job;
    fmrsv_panel panel = {0};
    fmrsv_provenance provenance = {0};
    const fmrsv_names overrides = {(size_t)argc - 2, (const char **)argv + 2};
    const bool loaded = fmrsv_job_read(&job, argv[1], overrides, &error) == FMRSV_OK &&
                        fmrsv_panel_load(&panel, &job.data, &provenance, &error) == FMRSV_OK;
    if (loaded) {
        print_panel(&panel);
        for (const char *note = NULL; (note = fmrsv_notes_next(&provenance.warnings, note));)
            fprintf(stderr, "%s\n", note);
    } else {
        fprintf(stderr, "%s\n", error.message);
    }
    fmrsv_provenance_free(&provenance);
    fmrsv_panel_free(&panel);
    fmrsv_job_free(&job);
    return loaded ? 0 : 2;
}
