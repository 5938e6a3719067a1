/* What the small tables that list assets have in common: the holdings and the members. */
#pragma once

#include "input/text/splitter.h"
#include "panel/panel.h"

/* The column whose name ranks best among the words, or the number of columns. */
size_t fmrsv_find_column(const fmrsv_record *header, const char *words);

/* How many assets go by a name; `asset` is the last of them, or else the number of assets. An exact
 * name wins, since two assets may differ only in case. */
size_t fmrsv_find_asset(const fmrsv_panel *panel, const char *name, size_t *asset);
