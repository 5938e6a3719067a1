#include "input/binary/zip.h"

#include <string.h>

#include "input/binary/formats.h"
#include "input/binary/npy.h"

bool fmrsv_zip_entry(fmrsv_objects *objects, zip_t *archive, const char *name,
                     fmrsv_buffer *bytes) {
    zip_file_t *entry = zip_fopen(archive, name, ZIP_FL_NOCASE);
    if (!entry)
        return false;
    char chunk[1 << 14];
    zip_int64_t size = 0;
    fmrsv_buffer_truncate(bytes, 0);
    while ((size = zip_fread(entry, chunk, sizeof chunk)) > 0 &&
           fmrsv_objects_charge(objects, (size_t)size, 1))
        fmrsv_buffer_append(bytes, chunk, (size_t)size);
    objects->pool.failed |= bytes->failed;
    return zip_fclose(entry) == 0 && size == 0 && !bytes->failed;
}

static bool read_arrays(fmrsv_objects *objects, zip_t *archive) {
    fmrsv_buffer bytes = {0};
    bool sound = true;
    for (zip_int64_t k = 0; sound && k < zip_get_num_entries(archive, 0); k++) {
        const char *entry = zip_get_name(archive, (zip_uint64_t)k, 0);
        const char *extension = entry ? strrchr(entry, '.') : NULL;
        if (!extension || strcmp(extension, ".npy") != 0)
            continue;
        const char *name = fmrsv_objects_text(objects, entry, (size_t)(extension - entry));
        fmrsv_object *array = fmrsv_zip_entry(objects, archive, entry, &bytes)
                                  ? fmrsv_npy_parse(objects, &bytes)
                                  : NULL;
        fmrsv_objects_add(objects, array, name, name);
        sound = array != NULL;
    }
    fmrsv_buffer_free(&bytes);
    return sound;
}

fmrsv_status fmrsv_read_zip(fmrsv_objects *objects, const fmrsv_buffer *bytes, fmrsv_error *error) {
    (void)bytes;
    zip_t *archive = zip_open(objects->path, ZIP_RDONLY, NULL);
    if (!archive)
        return fmrsv_fail(error, FMRSV_ERR_DATA,
                          "the workbook or zip archive is damaged or cut short: copy it again, or "
                          "save the sheet as CSV");
    const bool workbook = zip_name_locate(archive, "xl/workbook.xml", ZIP_FL_NOCASE) >= 0;
    const bool sound = workbook ? fmrsv_xlsx_read(objects, archive) : read_arrays(objects, archive);
    zip_discard(archive);
    objects->format = workbook ? "a workbook" : "NumPy";
    if (!sound)
        return fmrsv_refuse_damaged(objects, error);
    if (!workbook && !objects->first)
        return fmrsv_fail(error, FMRSV_ERR_DATA,
                          "the zip archive is neither .xlsx nor .npz: unpack it, or save the "
                          "sheet as .xlsx or CSV");
    return FMRSV_OK;
}
