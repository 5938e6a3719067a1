/* What the run warned of, and how the results were made. */
#include "report/sections/sections.h"

#include <string.h>

#include "results/file.h"

/* Files of one run repeat their job and their notes on the data. */
static bool said_before(const fmrsv_dataset *const *files, size_t file,
                        fmrsv_text_handle attribute) {
    const char *text = fmrsv_get_text(files[file], attribute);
    for (size_t i = 0; i < file; i++)
        if (strcmp(fmrsv_get_text(files[i], attribute), text) == 0)
            return true;
    return false;
}

/* A paragraph for each line of the attribute, unless they are only counted. */
static size_t write_warnings(fmrsv_page *page, const fmrsv_dataset *const *files, size_t count,
                             fmrsv_text_handle attribute, bool shown) {
    size_t lines = 0;
    for (size_t i = 0; i < count; i++) {
        const char *text =
            said_before(files, i, attribute) ? "" : fmrsv_get_text(files[i], attribute);
        for (; *text; lines++) {
            const size_t length = strcspn(text, "\n");
            if (shown)
                fmrsv_page_element(page, "p", "warning",
                                   fmrsv_page_format(page, "%.*s", (int)length, text));
            text += length + (text[length] == '\n');
        }
    }
    return lines;
}

void fmrsv_report_warnings(fmrsv_page *page, const fmrsv_dataset *const *files, size_t count) {
    write_warnings(page, files, count, FMRSV_TEXT(warnings), true);
    const size_t doubts = write_warnings(page, files, count, FMRSV_TEXT(data_warnings), false);
    if (doubts)
        fmrsv_page_element(page, "p", "warning",
                           fmrsv_page_format(page, "The data drew %s: see “Data and job” below.",
                                             fmrsv_page_count(page, doubts, "warning")));
}

static const char *job_text(fmrsv_page *page, const fmrsv_dataset *file) {
    const char *hashes = "";
    for (const char *const *role = fmrsv_input_roles; *role; role++) {
        const char *hash = fmrsv_result_file_hash(file, *role);
        if (*hash)
            hashes = fmrsv_page_format(page, "%s; hash of %s: %s\n", hashes, *role, hash);
    }
    return fmrsv_page_format(page, "; run by fmrsv %s\n%s\n%s",
                             fmrsv_get_text(file, FMRSV_TEXT(program_version)), hashes,
                             fmrsv_get_text(file, FMRSV_TEXT(job)));
}

void fmrsv_report_provenance(fmrsv_page *page, const fmrsv_dataset *const *files, size_t count) {
    fmrsv_page_heading(page, "Data and job");
    if (!write_warnings(page, files, count, FMRSV_TEXT(data_warnings), true))
        fmrsv_page_element(page, "p", NULL, "The data drew no warnings.");
    for (size_t i = 0; i < count; i++) {
        const char *owner = i ? fmrsv_page_format(page, " for %s", fmrsv_fit_model(files[i])) : "";
        if (!said_before(files, i, FMRSV_TEXT(data_notes)))
            fmrsv_page_listing(page, fmrsv_page_format(page, "How the data was read%s", owner),
                               fmrsv_get_text(files[i], FMRSV_TEXT(data_notes)));
        if (!said_before(files, i, FMRSV_TEXT(job)))
            fmrsv_page_listing(page,
                               fmrsv_page_format(page, "The job%s, with every default", owner),
                               job_text(page, files[i]));
    }
}
