/* The report as it is written: the page in memory, and each figure and table in files beside it.
 *
 * All text is plain, and is escaped here. Failure is sticky. */
#pragma once

#include "report/draw/figure.h"
#include "report/table/table.h"

typedef struct {
    const char *folder;
    const char *prefix; /* of the present section's files and ids, such as "backtest" */
    fmrsv_buffer lead;  /* what stands above the contents */
    fmrsv_buffer body, contents;
    size_t figures, tables, headings;
    bool folded; /* the next figure or table is closed until the reader opens it */
    bool filed;  /* it is written to its files, which the page only names */
    fmrsv_error failure;
    fmrsv_pool pool;
} fmrsv_page;

/* Text that lasts as long as the page. Never NULL. */
const char *fmrsv_page_format(fmrsv_page *self, const char *format, ...) FMRSV_PRINTF(2, 3);

/* "1 day" or "2,250 days". */
const char *fmrsv_page_count(fmrsv_page *self, size_t count, const char *noun);

/* The list with one more item, at this position of `count`: "a, b and c". */
const char *fmrsv_page_list(fmrsv_page *self, const char *list, const char *item, size_t position,
                            size_t count);

void fmrsv_page_section(fmrsv_page *self, const char *prefix, const char *title);
void fmrsv_page_heading(fmrsv_page *self, const char *title);

/* An element such as "p". `role`, a class of style.c, may be NULL. */
void fmrsv_page_element(fmrsv_page *self, const char *tag, const char *role, const char *text);

/* A paragraph at the very top of the page, whichever section it speaks of. */
void fmrsv_page_lead(fmrsv_page *self, const char *role, const char *text);

/* The text of a buffer, which it frees, for as long as the page lasts. */
const char *fmrsv_page_keep(fmrsv_page *self, fmrsv_buffer *text);

/* Text as it is, closed until the reader opens it. */
void fmrsv_page_listing(fmrsv_page *self, const char *title, const char *text);

typedef struct {
    const char *name; /* of its files, after the prefix; made safe here */
    const char *title, *note;
} fmrsv_caption;

/* Each frees what it is given, and leaves out one that is empty. */
void fmrsv_page_table(fmrsv_page *self, fmrsv_caption caption, fmrsv_table *table);
void fmrsv_page_figure(fmrsv_page *self, fmrsv_caption caption, fmrsv_figure *figure);

/* Writes report.html, and removes the files that only the report before it had. */
fmrsv_status fmrsv_page_write(fmrsv_page *self, const char *title, fmrsv_error *error);

void fmrsv_page_free(fmrsv_page *self);

/* style.c */
extern const char fmrsv_page_style[];
