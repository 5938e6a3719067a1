#include "input/binary/formats.h"

#include <string.h>

#include "input/text/words.h"

typedef struct {
    const char *magic;
    size_t size;
    const char *name;
    const char *remedy; /* where it has no reader; FILE stands for its name */
    fmrsv_object_reader *read;
    bool opens_path;
    size_t offset; /* of the magic */
} file_format;

#define MAGIC(bytes) bytes, sizeof(bytes) - 1
#define WITH_PANDAS(call)                                                                          \
    "convert it with python3 -c \"import pandas; pandas." call "('FILE').to_csv('table.csv')\""
#define WITH_R(load) "save it in R's usual form with Rscript -e \"" load "\""
#define HDF5_MAGIC MAGIC("\x89HDF\r\n\x1A\n")

static const file_format formats[] = {
    {HDF5_MAGIC, "HDF5", .read = fmrsv_read_hdf5, .opens_path = true},
    {HDF5_MAGIC, "HDF5", .read = fmrsv_read_hdf5, .opens_path = true, .offset = 512},
    {HDF5_MAGIC, "HDF5", .read = fmrsv_read_hdf5, .opens_path = true, .offset = 1024},
    {HDF5_MAGIC, "HDF5", .read = fmrsv_read_hdf5, .opens_path = true, .offset = 2048},
    {HDF5_MAGIC, "HDF5", .read = fmrsv_read_hdf5, .opens_path = true, .offset = 4096},
    {MAGIC("RDX2\nX\n"), "R data", .read = fmrsv_read_r},
    {MAGIC("RDX3\nX\n"), "R data", .read = fmrsv_read_r},
    {MAGIC("X\n\0\0\0"), "R data", .read = fmrsv_read_r},
    {MAGIC("\x93NUMPY"), "NumPy", .read = fmrsv_read_npy},
#ifdef FMRSV_HAS_MATLAB
    {MAGIC("MATLAB 5.0 MAT"), "MATLAB", .read = fmrsv_read_matlab, .opens_path = true},
#else
    {MAGIC("MATLAB 5.0 MAT"), "a MATLAB file",
     .remedy = "build fmrsv with matio, or save it with save(..., '-v7.3')"},
#endif
#ifdef FMRSV_HAS_ZIP
    {MAGIC("PK\3\4"), "zip", .read = fmrsv_read_zip, .opens_path = true},
#else
    {MAGIC("PK\3\4"), "a workbook or a zip archive",
     .remedy =
         "build fmrsv with libzip and Expat, or save the sheet as CSV, or unpack the archive"},
#endif
    {MAGIC("RDA2\nA\n"), "R data in ASCII",
     .remedy = WITH_R("load('FILE'); save.image('data.RData')")},
    {MAGIC("RDA3\nA\n"), "R data in ASCII",
     .remedy = WITH_R("load('FILE'); save.image('data.RData')")},
    {MAGIC("A\n2\n19"), "R data in ASCII",
     .remedy = WITH_R("saveRDS(readRDS('FILE'), 'data.rds')")},
    {MAGIC("A\n3\n26"), "R data in ASCII",
     .remedy = WITH_R("saveRDS(readRDS('FILE'), 'data.rds')")},
    {MAGIC("CDF\1"), "a netCDF-3 file", .remedy = "convert it with nccopy -k nc4 FILE data4.nc"},
    {MAGIC("CDF\2"), "a netCDF-3 file", .remedy = "convert it with nccopy -k nc4 FILE data4.nc"},
    {MAGIC("CDF\5"), "a netCDF-3 file", .remedy = "convert it with nccopy -k nc4 FILE data4.nc"},
    {MAGIC("PAR1\x15"), "a Parquet file", .remedy = WITH_PANDAS("read_parquet")},
    {MAGIC("ARROW1\0"), "a Feather file", .remedy = WITH_PANDAS("read_feather")},
    {MAGIC("<stata_dta>"), "a Stata file", .remedy = WITH_PANDAS("read_stata")},
    {MAGIC("\x71\2\1\0"), "a Stata file", .remedy = WITH_PANDAS("read_stata")},
    {MAGIC("\x72\2\1\0"), "a Stata file", .remedy = WITH_PANDAS("read_stata")},
    {MAGIC("\x73\2\1\0"), "a Stata file", .remedy = WITH_PANDAS("read_stata")},
    {MAGIC("\x80\2"), "a Python pickle", .remedy = "if you trust it, " WITH_PANDAS("read_pickle")},
    {MAGIC("\x80\3"), "a Python pickle", .remedy = "if you trust it, " WITH_PANDAS("read_pickle")},
    {MAGIC("\x80\4\x95"), "a Python pickle",
     .remedy = "if you trust it, " WITH_PANDAS("read_pickle")},
    {MAGIC("\x80\5\x95"), "a Python pickle",
     .remedy = "if you trust it, " WITH_PANDAS("read_pickle")},
    {MAGIC("\xC2\xEA\x81\x60\xB3\x14"), "a SAS file", .remedy = WITH_PANDAS("read_sas"),
     .offset = 12},
    {MAGIC("$FL2"), "an SPSS file", .remedy = WITH_PANDAS("read_spss")},
    {MAGIC("SQLite format 3\0"), "an SQLite database",
     .remedy = "export a table with sqlite3 -header -csv FILE 'select * from TABLE' > table.csv"},
    {MAGIC("\xD0\xCF\x11\xE0"), "an Excel workbook of the old kind",
     .remedy = "save the sheet as .xlsx or CSV"},
    {MAGIC("<?xml"), "an XML workbook or document", .remedy = "save the table as CSV"},
    {MAGIC("<!DOCTYPE"), "a web page", .remedy = "save the table as CSV"},
    {MAGIC("<html"), "a web page", .remedy = "save the table as CSV"},
    {MAGIC("version https://git-lfs"), "a Git LFS pointer",
     .remedy = "fetch the file with git lfs pull"},
};

static const file_format *recognise(const fmrsv_buffer *start) {
    for (const file_format *one = formats; one < formats + FMRSV_COUNT(formats); one++)
        if (start->size >= one->offset + one->size &&
            memcmp(start->bytes + one->offset, one->magic, one->size) == 0)
            return one;
    return NULL;
}

/* Only a name that needs no quoting goes into a line that is meant for a shell. */
static bool is_plain(const char *path) {
    for (const char *c = path; *c; c++)
        if (!fmrsv_is_letter(*c) && !fmrsv_is_digit(*c) && !strchr(c > path ? "./_-" : "./_", *c))
            return false;
    return true;
}

static fmrsv_status refuse(const char *path, const file_format *format, fmrsv_error *error) {
    const char *remedy = format->remedy, *place = is_plain(path) ? strstr(remedy, "FILE") : NULL;
    if (!place)
        return fmrsv_fail(error, FMRSV_ERR_DATA, "%s is %s: %s", path, format->name, remedy);
    return fmrsv_fail(error, FMRSV_ERR_DATA, "%s is %s: %.*s%s%s", path, format->name,
                      (int)(place - remedy), remedy, path, place + strlen("FILE"));
}

static fmrsv_status read_rest(fmrsv_objects *objects, fmrsv_text *file, fmrsv_error *error) {
    enum { CHUNK = 1 << 20 };
    for (size_t size = 0; size < file->raw.size && fmrsv_objects_charge(objects, CHUNK, 1);) {
        size = file->raw.size;
        FMRSV_TRY(fmrsv_stream_read(&file->stream, &file->raw, CHUNK, error));
    }
    return FMRSV_OK;
}

fmrsv_status fmrsv_formats_read(fmrsv_objects *objects, fmrsv_text *file, fmrsv_error *error) {
    const file_format *format = recognise(&file->raw);
    fmrsv_objects_init(objects, file->path, file->stream.file_size);
    if (!format)
        return FMRSV_OK;
    if (!format->read)
        return refuse(file->path, format, error);
    if (!file->stream.file_size || (format->opens_path && file->stream.compression))
        return fmrsv_fail(
            error, FMRSV_ERR_DATA, "%s is in the format of %s, but %s", file->path, format->name,
            file->stream.file_size ? "compressed: unpack it" : "a pipe: save it first");
    objects->format = format->name;
    if (!format->opens_path)
        FMRSV_TRY(read_rest(objects, file, error));
    if (fmrsv_objects_check(objects, error) || format->read(objects, &file->raw, error) ||
        fmrsv_objects_check(objects, error))
        return fmrsv_error_prefix(error, "%s: ", file->path);
    fmrsv_buffer_free(&file->raw);
    return FMRSV_OK;
}
