/* Which columns of a table hold values, and what names each value's series. */
#pragma once

#include "input/tables/sheet.h"
#include "input/tables/source.h"

typedef struct {
    size_t id_count, ids[2]; /* the columns that name the series of a long table */
    size_t count, *columns;  /* of values */
    const char **names;      /* [count]; NULL where the ids alone name the series */
    bool named;              /* by the table, and not by position */
    fmrsv_units units;       /* as far as the names show them */
    const char *description; /* for the user */
} fmrsv_layout;

/* The layout's memory is the table's. `stem` names the series of a table of one asset's quotes. */
fmrsv_status fmrsv_layout_find(fmrsv_layout *self, fmrsv_sheet *table, const fmrsv_source *source,
                               const char *stem, fmrsv_provenance *notes, fmrsv_error *error);

/* Keeps the columns that are of this field, or those that are not. */
void fmrsv_layout_keep(fmrsv_layout *self, const fmrsv_sheet *table, const char *field,
                       bool matching);
