/* The libFuzzer target of the binary readers that are our own: R's formats, .npy and workbooks.
 * An input that starts with '<' is the parts of a workbook, each ended by a NUL. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>
#include <zip.h>

#include "input/tables/sheet.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

static void write_workbook(int file, const char *bytes, size_t size) {
    static const char *const parts[] = {"xl/workbook.xml", "xl/_rels/workbook.xml.rels",
                                        "xl/styles.xml", "xl/sharedStrings.xml",
                                        "xl/worksheets/sheet1.xml"};
    zip_source_t *memory = zip_source_buffer_create(NULL, 0, 0, NULL);
    zip_t *archive = zip_open_from_source(memory, ZIP_TRUNCATE, NULL);
    zip_source_keep(memory);
    for (size_t k = 0, at = 0; k < FMRSV_COUNT(parts) && at < size; k++) {
        const size_t length = strnlen(bytes + at, size - at);
        zip_file_add(archive, parts[k], zip_source_buffer(archive, bytes + at, length, 0), 0);
        zip_set_file_compression(archive, k, ZIP_CM_STORE, 0);
        at += length + 1;
    }
    zip_close(archive);
    zip_source_open(memory);
    char chunk[1 << 12];
    for (zip_int64_t read = 0; (read = zip_source_read(memory, chunk, sizeof chunk)) > 0;)
        if (write(file, chunk, (size_t)read) != read)
            abort();
    zip_source_close(memory);
    zip_source_free(memory);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    /* matio and HDF5 have fuzzers of their own. */
    if (!size || *bytes == 'M' || memmem(bytes, size, "\x89HDF", 4))
        return 0;
    const int file = memfd_create("input", 0);
    char path[32];
    snprintf(path, sizeof path, "/proc/self/fd/%d", file);
    if (*bytes == '<')
        write_workbook(file, (const char *)bytes, size);
    else if (write(file, bytes, size) != (ssize_t)size)
        abort();
    for (unsigned wants = FMRSV_WANTS_TABLE; wants <= FMRSV_WANTS_DATES; wants++) {
        fmrsv_sheet table;
        fmrsv_error error = {0};
        const fmrsv_format format = {.pick.wants = wants};
        if (fmrsv_sheet_read(&table, path, &format, NULL, NULL, &error) && !*error.message)
            abort();
        fmrsv_sheet_free(&table);
    }
    close(file);
    return 0;
}
