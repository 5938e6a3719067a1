/* The cells of an Office Open XML workbook (ECMA-376, part 1, chapter 18). */
#include <expat.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/numeric/dense.h"
#include "input/binary/zip.h"
#include "input/text/date_numbers.h"
#include "input/text/number.h"
#include "input/text/words.h"

typedef struct {
    size_t row, column; /* from 1 */
    const char *text;
} cell;

typedef struct {
    const char *key, *value;
} entry;

typedef struct workbook workbook;

/* What to do at the elements of one part of the archive. `close` may be NULL. */
typedef struct {
    void (*open)(workbook *self, const char *element, const char **attributes);
    void (*close)(workbook *self, const char *element);
} part_reader;

struct workbook {
    fmrsv_objects *objects;
    zip_t *archive;
    XML_Parser parser;
    part_reader part;
    fmrsv_buffer sheets, targets; /* entries: a name's relationship, and that one's part */
    fmrsv_buffer strings;         /* const char * */
    fmrsv_buffer date_formats;    /* size_t: the numbers of the workbook's own */
    fmrsv_buffer date_styles;     /* bool, for each style of a cell */
    fmrsv_buffer cells, text;
    fmrsv_date_count dates;
    cell current;
    size_t depth;
    bool damaged, in_text, in_phonetics, in_styles;
    bool is_shared, is_number, is_date, has_formula; /* of the current cell */
};

static const char *local_name(const char *name) {
    const char *colon = strchr(name, ':');
    return colon ? colon + 1 : name;
}

static bool is(const char *element, const char *name) {
    return strcmp(element, name) == 0;
}

static const char *attribute(const char **attributes, const char *name) {
    for (; *attributes; attributes += 2)
        if (is(local_name(attributes[0]), name))
            return attributes[1];
    return "";
}

static void keep(workbook *self, fmrsv_buffer *list, const void *item, size_t size) {
    if (fmrsv_objects_charge(self->objects, 2, size))
        fmrsv_buffer_append(list, item, size);
    self->objects->pool.failed |= list->failed;
}

static const char *copy(workbook *self, const char *text) {
    return fmrsv_objects_text(self->objects, text, strlen(text));
}

static void keep_entry(workbook *self, fmrsv_buffer *list, const char *key, const char *value) {
    keep(self, list, &(entry){copy(self, key), copy(self, value)}, sizeof(entry));
}

static void open_contents(workbook *self, const char *element, const char **attributes) {
    if (is(element, "sheet"))
        keep_entry(self, &self->sheets, attribute(attributes, "name"), attribute(attributes, "id"));
    else if (is(element, "Relationship"))
        keep_entry(self, &self->targets, attribute(attributes, "Id"),
                   attribute(attributes, "Target"));
    else if (is(element, "workbookPr") &&
             fmrsv_word_rank(attribute(attributes, "date1904"), "1 true"))
        self->dates = FMRSV_COUNTED_SPREADSHEET_1904;
}

/* A date is a number whose format shows a year, a day or an hour, outside quotes and brackets. */
static bool shows_date(const char *code) {
    for (const char *at = code; *at; at++) {
        const char *close = strchr("\"[", *at) ? strchr(at + 1, *at == '[' ? ']' : '"') : NULL;
        if (close)
            at = close;
        else if (strchr("\\_*", *at) && at[1])
            at++;
        else if (strchr("ydh", fmrsv_fold_case(*at)))
            return true;
    }
    return false;
}

static bool is_date_format(const workbook *self, size_t format) {
    const size_t *own = (const size_t *)self->date_formats.bytes;
    for (size_t k = 0; k < self->date_formats.size / sizeof *own; k++)
        if (own[k] == format)
            return true;
    return (format >= 14 && format <= 22) || (format >= 27 && format <= 36) ||
           (format >= 45 && format <= 47) || (format >= 50 && format <= 58);
}

static void open_style(workbook *self, const char *element, const char **attributes) {
    const size_t format = strtoul(attribute(attributes, "numFmtId"), NULL, 10);
    self->in_styles |= is(element, "cellXfs");
    if (is(element, "numFmt") && !self->in_styles &&
        shows_date(attribute(attributes, "formatCode")))
        keep(self, &self->date_formats, &format, sizeof format);
    else if (is(element, "xf") && self->in_styles)
        keep(self, &self->date_styles, &(bool){is_date_format(self, format)}, sizeof(bool));
}

/* A string may come in several runs, and with its pronunciation. */
static void open_text(workbook *self, const char *element, const char **attributes) {
    (void)attributes;
    self->in_phonetics |= is(element, "rPh");
    self->in_text = (is(element, "t") || is(element, "v")) && !self->in_phonetics;
    if (is(element, "si") || is(element, "c"))
        fmrsv_buffer_truncate(&self->text, 0);
}

static void close_text(workbook *self, const char *element) {
    self->in_text = false;
    self->in_phonetics &= !is(element, "rPh");
    if (is(element, "si"))
        keep(self, &self->strings, &(const char *){copy(self, fmrsv_buffer_text(&self->text))},
             sizeof(const char *));
}

static void open_cell(workbook *self, const char *element, const char **attributes) {
    enum { MOST_ROWS = 1 << 20, MOST_COLUMNS = 1 << 14 };
    const char *place = attribute(attributes, "r"), *type = attribute(attributes, "t");
    open_text(self, element, attributes);
    if (is(element, "row"))
        self->current = (cell){.row = *place ? strtoul(place, NULL, 10) : self->current.row + 1};
    if (!is(element, "c"))
        return;
    const size_t style = strtoul(attribute(attributes, "s"), NULL, 10);
    self->current.column = *place ? 0 : self->current.column + 1;
    for (; fmrsv_is_letter(*place) && self->current.column <= MOST_COLUMNS; place++)
        self->current.column = 26 * self->current.column + (size_t)(fmrsv_fold_case(*place) - '`');
    self->damaged |= self->current.row - 1 >= MOST_ROWS || self->current.column - 1 >= MOST_COLUMNS;
    self->is_shared = is(type, "s");
    self->is_number = !*type || is(type, "n");
    self->is_date = style < self->date_styles.size && self->date_styles.bytes[style];
    self->has_formula = false;
}

/* A date keeps its number if that is out of range; a time alone is under 1. */
static const char *date_text(workbook *self, const char *number) {
    fmrsv_stamp_text stamp;
    double days = 0;
    if (fmrsv_number_parse(number, &(fmrsv_decimal_mark){FMRSV_MARK_POINT}, &days) && days >= 0 &&
        days < 1) {
        stamp = fmrsv_timestamp_text(days * FMRSV_DAY, &(int){0});
        return fmrsv_objects_text(self->objects, stamp.text + strlen("1970-01-01 "),
                                  strcspn(stamp.text, "+") - strlen("1970-01-01 "));
    }
    return copy(self, fmrsv_counted_date(self->dates, number, &stamp) ? stamp.text : number);
}

static const char *cell_text(workbook *self) {
    const char *text = fmrsv_buffer_text(&self->text);
    if (!*text) /* a missing value would hide that the formula was never calculated */
        return self->has_formula && self->is_number ? "=a formula with 0 saved results" : "";
    if (!self->is_shared)
        return self->is_number && self->is_date ? date_text(self, text) : copy(self, text);
    const size_t number = strtoul(text, NULL, 10);
    self->damaged |= number >= self->strings.size / sizeof(const char *);
    return self->damaged ? "" : ((const char **)self->strings.bytes)[number];
}

static void close_cell(workbook *self, const char *element) {
    close_text(self, element);
    self->has_formula |= is(element, "f");
    self->current.text = is(element, "c") && !self->damaged ? cell_text(self) : "";
    if (*self->current.text)
        keep(self, &self->cells, &self->current, sizeof(cell));
}

static void on_open(void *context, const char *element, const char **attributes) {
    workbook *self = context;
    enum { DEEPEST = 100 };
    self->damaged |= ++self->depth > DEEPEST;
    self->part.open(self, local_name(element), attributes);
    if (self->damaged || self->objects->over_budget)
        XML_StopParser(self->parser, XML_FALSE);
}

static void on_close(void *context, const char *element) {
    workbook *self = context;
    self->depth--;
    if (self->part.close)
        self->part.close(self, local_name(element));
}

static void on_text(void *context, const char *text, int size) {
    workbook *self = context;
    if (self->in_text)
        keep(self, &self->text, text, (size_t)size);
}

/* A workbook has no document type, and one could define entities that expand without end. */
static void on_doctype(void *context, const char *name, const char *system, const char *public,
                       int subset) {
    (void)name, (void)system, (void)public, (void)subset;
    XML_StopParser(((workbook *)context)->parser, XML_FALSE);
}

static void read_part(workbook *self, const char *name, part_reader part) {
    enum { CHUNK = 1 << 20 };
    fmrsv_buffer xml = {0};
    self->part = part;
    self->parser = XML_ParserCreate(NULL);
    self->damaged = self->damaged || !self->parser ||
                    !fmrsv_zip_entry(self->objects, self->archive, name, &xml);
    if (!self->damaged) {
        XML_SetUserData(self->parser, self);
        XML_SetElementHandler(self->parser, on_open, on_close);
        XML_SetCharacterDataHandler(self->parser, on_text);
        XML_SetStartDoctypeDeclHandler(self->parser, on_doctype);
    }
    for (size_t done = 0, size = 0; done < xml.size && !self->damaged; done += size) {
        size = fmrsv_min_size(xml.size - done, CHUNK);
        if (!XML_Parse(self->parser, xml.bytes + done, (int)size, done + size == xml.size))
            self->damaged = true;
    }
    XML_ParserFree(self->parser);
    fmrsv_buffer_free(&xml);
}

/* Rows keep their numbers, for messages. Empty columns on the left are dropped. */
static void add_sheet(workbook *self, const char *name) {
    const cell *cells = (const cell *)self->cells.bytes;
    const size_t count = self->cells.size / sizeof *cells;
    size_t rows = 0, left = SIZE_MAX, right = 0;
    if (!count || self->damaged)
        return;
    for (size_t k = 0; k < count; k++) {
        rows = fmrsv_max_size(rows, cells[k].row);
        left = fmrsv_min_size(left, cells[k].column);
        right = fmrsv_max_size(right, cells[k].column);
    }
    const size_t shape[] = {rows, right - left + 1};
    fmrsv_object *sheet = fmrsv_object_new(self->objects, FMRSV_OBJECT_SHEET, 2, shape);
    if (fmrsv_object_make_room(self->objects, sheet))
        for (size_t k = 0; k < count; k++)
            sheet->texts[(cells[k].row - 1) * shape[1] + cells[k].column - left] = cells[k].text;
    fmrsv_objects_add(self->objects, sheet, name, name);
}

static void read_sheet(workbook *self, const entry *sheet) {
    const entry *targets = (const entry *)self->targets.bytes;
    const char *target = "";
    for (size_t k = 0; k < self->targets.size / sizeof *targets; k++)
        target = is(targets[k].key, sheet->value) ? targets[k].value : target;
    self->current = (cell){0};
    fmrsv_buffer_truncate(&self->cells, 0);
    read_part(self,
              *target == '/' ? target + 1 : fmrsv_objects_join(self->objects, "xl", "/", target),
              (part_reader){open_cell, close_cell});
    add_sheet(self, sheet->key);
}

bool fmrsv_xlsx_read(fmrsv_objects *objects, zip_t *archive) {
    workbook self = {objects, archive, .dates = FMRSV_COUNTED_SPREADSHEET};
    read_part(&self, "xl/workbook.xml", (part_reader){open_contents, NULL});
    read_part(&self, "xl/_rels/workbook.xml.rels", (part_reader){open_contents, NULL});
    if (zip_name_locate(archive, "xl/styles.xml", ZIP_FL_NOCASE) >= 0)
        read_part(&self, "xl/styles.xml", (part_reader){open_style, NULL});
    if (zip_name_locate(archive, "xl/sharedStrings.xml", ZIP_FL_NOCASE) >= 0)
        read_part(&self, "xl/sharedStrings.xml", (part_reader){open_text, close_text});
    for (size_t k = 0; k < self.sheets.size / sizeof(entry) && !self.damaged; k++)
        read_sheet(&self, (const entry *)self.sheets.bytes + k);
    fmrsv_buffer *buffers[] = {&self.sheets,      &self.targets, &self.strings, &self.date_formats,
                               &self.date_styles, &self.cells,   &self.text};
    for (size_t k = 0; k < FMRSV_COUNT(buffers); k++)
        fmrsv_buffer_free(buffers[k]);
    return !self.damaged;
}
