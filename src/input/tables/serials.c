#include "input/tables/serials.h"

#include "input/tables/header.h"
#include "input/tables/vocabulary.h"
#include "input/text/words.h"

enum { COLUMNS_TRIED = 8 };

/* Of the column's first run of digits, which ends at a gap in the lines, as before another table.
 */
static size_t first_run(const fmrsv_records *records, size_t column, const char **texts,
                        const fmrsv_record **above) {
    size_t count = 0;
    for (size_t r = 0; r < records->sample_count; r++) {
        const fmrsv_record *record = &records->sample[r];
        const char *cell = fmrsv_record_cell(record, column);
        const bool digits = fmrsv_is_digit(*cell) && !record->comment;
        if (count && (!digits || record->line > record[-1].line + 2))
            break;
        if (digits)
            texts[count++] = cell;
        else
            *above = record;
    }
    return count;
}

fmrsv_status fmrsv_serials_convert(fmrsv_records *records, fmrsv_error *error) {
    const char **texts = FMRSV_NEW(&records->pool, const char *, records->sample_count);
    FMRSV_TRY(fmrsv_pool_check(&records->pool, error));
    for (size_t column = 0; column < COLUMNS_TRIED; column++) {
        const fmrsv_record *above = NULL;
        const size_t count = first_run(records, column, texts, &above);
        const char *name = above ? fmrsv_record_cell(above, column) : "";
        const bool named = fmrsv_word_rank(name, FMRSV_DATE_WORDS " " FMRSV_MONTH_WORDS);
        fmrsv_date_count found = FMRSV_COUNTED_UNKNOWN;
        if ((named || column == 0) &&
            fmrsv_date_count_find(texts, count, named, records->format.date_numbers, &found, error))
            return fmrsv_error_prefix(error, "%s: ", records->text.path);
        if (found)
            return fmrsv_records_count_dates(records, found, column, above, error);
    }
    return FMRSV_OK;
}
