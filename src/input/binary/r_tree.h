/* R's serialization format, versions 2 and 3, in its usual XDR form: see "R Internals", 1.8. */
#pragma once

#include "input/binary/objects.h"

typedef enum {
    FMRSV_R_OTHER, /* functions, environments and so on, which are passed over */
    FMRSV_R_NAME,  /* a symbol or one string */
    FMRSV_R_PAIR,
    FMRSV_R_NUMBERS,
    FMRSV_R_TEXTS,
    FMRSV_R_LIST
} fmrsv_r_type;

/* R's NULL is NULL. */
typedef struct fmrsv_r_node fmrsv_r_node;
struct fmrsv_r_node {
    fmrsv_r_type type;
    size_t length;
    const char *name; /* also the tag of a pair; NULL for NA or for none */
    double *numbers;  /* NA is NaN */
    const char **texts;
    fmrsv_r_node **items;
    fmrsv_r_node *value, *rest; /* of a pair */
    fmrsv_r_node *attributes;   /* pairs */
};

/* Parses the bytes after "X\n", into the objects' memory. False if they are damaged. */
bool fmrsv_r_parse(fmrsv_objects *memory, const char *bytes, size_t size, fmrsv_r_node **top);

const fmrsv_r_node *fmrsv_r_attribute(const fmrsv_r_node *item, const char *name);
