#include "input/binary/r_tree.h"

#include <math.h>
#include <stdint.h>
#include <string.h>

#include "base/text/decimal.h"
#include "input/binary/formats.h"

/* The types of an item, by R's numbers. */
enum {
    SYMBOL = 1,
    PAIRS = 2,
    CLOSURE = 3,
    ENVIRONMENT = 4,
    PROMISE = 5,
    CALL = 6,
    SPECIAL = 7,
    BUILTIN = 8,
    STRING = 9,
    LOGICALS = 10,
    INTEGERS = 13,
    REALS = 14,
    COMPLEX = 15,
    STRINGS = 16,
    DOTS = 17,
    LIST = 19,
    EXPRESSIONS = 20,
    BYTECODE = 21,
    POINTER = 22,
    WEAK = 23,
    RAW = 24,
    S4 = 25,
    COMPACT = 238,
    PAIRS_WITH_ATTRIBUTES = 239,
    CALL_WITH_ATTRIBUTES = 240,
    BASE_ENVIRONMENT = 241,
    EMPTY_ENVIRONMENT = 242,
    REPEAT = 243,
    REPEATED = 244,
    PERSISTENT = 247,
    PACKAGE = 248,
    NAMESPACE = 249,
    NIL = 254,
    REFERENCE = 255
};
enum { HAS_ATTRIBUTES = 1 << 9, HAS_TAG = 1 << 10, IS_LATIN1 = 1 << 14, DEEPEST = 200 };

typedef fmrsv_r_node node;

/* Failure is sticky: after it, every read gives zeros. */
typedef struct {
    fmrsv_objects *memory;
    const char *at;
    size_t left, depth;
    bool failed;
    fmrsv_buffer references; /* node *: the symbols and environments so far */
} parser;

static node *read_item(parser *self);

static const char *take(parser *self, size_t count, size_t size) {
    self->failed |= count > self->left / size;
    if (self->failed)
        return NULL;
    self->at += count * size;
    self->left -= count * size;
    return self->at - count * size;
}

static uint64_t read_bits(parser *self, size_t size) {
    const char *bytes = take(self, 1, size);
    return bytes ? fmrsv_bits_at(bytes, size, true) : 0;
}

static uint32_t read_word(parser *self) {
    return (uint32_t)read_bits(self, 4);
}

/* Every element takes a byte or more, so a length beyond the bytes that are left is damage. */
static size_t read_length(parser *self) {
    uint64_t length = read_word(self);
    if (length == UINT32_MAX)
        length = read_bits(self, 8);
    self->failed |= length > self->left;
    return self->failed ? 0 : (size_t)length;
}

static void *allocate(parser *self, size_t count, size_t size) {
    void *memory = self->failed ? NULL : fmrsv_objects_alloc(self->memory, count, size);
    self->failed |= !memory;
    return memory;
}

static void remember(parser *self, node *item) {
    fmrsv_buffer_append(&self->references, &item, sizeof item);
    self->failed |= self->references.failed;
}

static node *recall(parser *self, uint32_t flags) {
    const size_t number = flags >> 8 ? flags >> 8 : read_word(self);
    self->failed |= number == 0 || number > self->references.size / sizeof(node *);
    return self->failed ? NULL : ((node **)self->references.bytes)[number - 1];
}

static const char *name_of(const node *item) {
    return item && item->type == FMRSV_R_NAME ? item->name : NULL;
}

static const char *read_string(parser *self, uint32_t flags) {
    const uint32_t size = read_word(self);
    const char *bytes = size == UINT32_MAX ? NULL : take(self, size, 1);
    if (!bytes)
        return NULL;
    return flags & IS_LATIN1 ? fmrsv_objects_wide_text(self->memory, bytes, size, 1, 1)
                             : fmrsv_objects_text(self->memory, bytes, size);
}

static void read_texts(parser *self, node *item) {
    item->type = FMRSV_R_TEXTS;
    item->length = read_length(self);
    item->texts = allocate(self, item->length, sizeof *item->texts);
    for (size_t i = 0; i < item->length && !self->failed; i++) {
        const uint32_t flags = read_word(self);
        self->failed |= (flags & 0xFF) != STRING;
        item->texts[i] = read_string(self, flags);
    }
}

static void read_numbers(parser *self, node *item, size_t width) {
    item->type = FMRSV_R_NUMBERS;
    item->length = read_length(self);
    const char *bytes = take(self, item->length, width);
    item->numbers = allocate(self, item->length, sizeof(double));
    for (size_t i = 0; i < item->length && !self->failed; i++) {
        const uint64_t bits = fmrsv_bits_at(bytes + i * width, width, true);
        if (width == sizeof(double))
            memcpy(&item->numbers[i], &bits, sizeof bits);
        else
            item->numbers[i] = (int32_t)bits == INT32_MIN ? NAN : (double)(int32_t)bits;
    }
}

static void read_list(parser *self, node *item) {
    item->type = FMRSV_R_LIST;
    item->length = read_length(self);
    item->items = allocate(self, item->length, sizeof(node *));
    for (size_t i = 0; i < item->length && !self->failed; i++)
        item->items[i] = read_item(self);
}

static bool is_pair(uint32_t type) {
    return type == PAIRS || type == CALL || type == CLOSURE || type == PROMISE || type == DOTS;
}

static node *read_flagged(parser *self, uint32_t flags);

/* A loop, since a chain of pairs may be far longer than the stack is deep. */
static void read_pairs(parser *self, node *pair, uint32_t flags) {
    while (pair) {
        pair->type = (flags & 0xFF) == PAIRS ? FMRSV_R_PAIR : FMRSV_R_OTHER;
        pair->attributes = flags & HAS_ATTRIBUTES ? read_item(self) : NULL;
        pair->name = flags & HAS_TAG ? name_of(read_item(self)) : NULL;
        pair->value = read_item(self);
        flags = read_word(self);
        const bool goes_on = is_pair(flags & 0xFF);
        pair->rest = goes_on ? allocate(self, 1, sizeof(node)) : read_flagged(self, flags);
        pair = goes_on ? pair->rest : NULL;
    }
}

static bool descend(parser *self) {
    self->failed |= self->depth == DEEPEST;
    self->depth += !self->failed;
    return !self->failed;
}

static bool is_code(uint32_t type) {
    return type == PAIRS || type == CALL || type == REPEATED || type == PAIRS_WITH_ATTRIBUTES ||
           type == CALL_WITH_ATTRIBUTES;
}

/* A workspace holds its owner's functions too, so their byte code must be passed over. */
static void skip_constant(parser *self, uint32_t type) {
    if (!descend(self))
        return;
    for (; is_code(type); type = read_word(self)) {
        if (type == REPEATED) {
            read_word(self);
            type = read_word(self);
        }
        if (type == PAIRS_WITH_ATTRIBUTES || type == CALL_WITH_ATTRIBUTES)
            read_item(self);
        read_item(self);
        skip_constant(self, read_word(self));
    }
    if (type == REPEAT) {
        read_word(self);
    } else {
        read_item(self);
        for (size_t left = type == BYTECODE ? read_length(self) : 0; left && !self->failed; left--)
            skip_constant(self, read_word(self));
    }
    self->depth--;
}

static void expand_sequence(parser *self, node *item, const node *state) {
    self->failed |= state->type != FMRSV_R_NUMBERS || state->length != 3 ||
                    !(state->numbers[0] >= 0 && state->numbers[0] < 1e15);
    if (self->failed)
        return;
    item->type = FMRSV_R_NUMBERS;
    item->length = (size_t)state->numbers[0];
    item->numbers = allocate(self, item->length, sizeof(double));
    for (size_t i = 0; i < item->length && !self->failed; i++)
        item->numbers[i] = state->numbers[1] + (double)i * state->numbers[2];
}

static void spell_numbers(parser *self, node *item, const node *source) {
    item->type = FMRSV_R_TEXTS;
    item->length = source->length;
    item->texts = allocate(self, item->length, sizeof *item->texts);
    for (size_t i = 0; i < item->length && !self->failed; i++) {
        const fmrsv_decimal_text number = fmrsv_decimal(source->numbers[i]);
        if (!isnan(source->numbers[i]))
            item->texts[i] = fmrsv_objects_text(self->memory, number.text, sizeof number.text);
        self->failed |= self->memory->over_budget;
    }
}

/* Since R 3.5, a vector may be saved as the recipe for it (ALTREP): 1:n, as.character of numbers,
 * or another vector in a wrapper. */
static void read_compact(parser *self, node *item) {
    const node *about = read_item(self), *state = read_item(self);
    const char *kind = about ? name_of(about->value) : NULL;
    if (kind && state && !self->failed) {
        const node *inner = state->value;
        if (strcmp(kind, "compact_intseq") == 0 || strcmp(kind, "compact_realseq") == 0)
            expand_sequence(self, item, state);
        else if (inner && strncmp(kind, "wrap_", strlen("wrap_")) == 0)
            *item = *inner;
        else if (inner && inner->type == FMRSV_R_NUMBERS && strcmp(kind, "deferred_string") == 0)
            spell_numbers(self, item, inner);
    }
    item->attributes = read_item(self);
}

static void skip_items(parser *self, size_t count) {
    while (count--)
        read_item(self);
}

/* Of the types whose attributes follow their contents. */
static void read_contents(parser *self, node *item, uint32_t flags) {
    const uint32_t type = flags & 0xFF;
    if (type == LOGICALS || type == INTEGERS || type == REALS) {
        read_numbers(self, item, type == REALS ? sizeof(double) : sizeof(int32_t));
    } else if (type == STRINGS) {
        read_texts(self, item);
    } else if (type == LIST || type == EXPRESSIONS) {
        read_list(self, item);
    } else if (type == STRING) {
        *item = (node){FMRSV_R_NAME, .name = read_string(self, flags)};
    } else if (type == COMPLEX || type == RAW || type == SPECIAL || type == BUILTIN) {
        take(self, read_length(self), type == COMPLEX ? 2 * sizeof(double) : 1);
    } else if (type == BYTECODE) {
        read_word(self);
        skip_constant(self, BYTECODE);
    } else if (type == POINTER || type == WEAK) {
        remember(self, item);
        skip_items(self, type == POINTER ? 2 : 0);
    } else {
        self->failed |= type != S4;
    }
    item->attributes = flags & HAS_ATTRIBUTES ? read_item(self) : NULL;
}

static void read_node(parser *self, node *item, uint32_t flags) {
    const uint32_t type = flags & 0xFF;
    if (is_pair(type)) {
        read_pairs(self, item, flags);
    } else if (type == SYMBOL) {
        *item = (node){FMRSV_R_NAME, .name = name_of(read_item(self))};
        remember(self, item);
    } else if (type == ENVIRONMENT) {
        read_word(self);
        remember(self, item);
        skip_items(self, 4);
    } else if (type >= PERSISTENT && type <= NAMESPACE) {
        read_word(self);
        read_texts(self, &(node){0});
        remember(self, item);
    } else if (type == COMPACT) {
        read_compact(self, item);
    } else if (type < NAMESPACE && type != BASE_ENVIRONMENT && type != EMPTY_ENVIRONMENT) {
        read_contents(self, item, flags);
    }
}

static node *read_flagged(parser *self, uint32_t flags) {
    if ((flags & 0xFF) == REFERENCE)
        return recall(self, flags);
    node *item = (flags & 0xFF) == NIL ? NULL : allocate(self, 1, sizeof *item);
    if (!item || !descend(self))
        return NULL;
    read_node(self, item, flags);
    self->depth--;
    return self->failed ? NULL : item;
}

static node *read_item(parser *self) {
    return read_flagged(self, read_word(self));
}

bool fmrsv_r_parse(fmrsv_objects *memory, const char *bytes, size_t size, fmrsv_r_node **top) {
    parser self = {memory, bytes, .left = size};
    const uint32_t version = read_word(&self);
    self.failed |= version != 2 && version != 3;
    take(&self, 2, 4); /* the versions of R that wrote it, and that can read it */
    if (version == 3)
        take(&self, read_length(&self), 1); /* the writer's encoding */
    *top = read_item(&self);
    fmrsv_buffer_free(&self.references);
    return !self.failed && self.left == 0;
}

const fmrsv_r_node *fmrsv_r_attribute(const fmrsv_r_node *item, const char *name) {
    for (const node *pair = item ? item->attributes : NULL; pair; pair = pair->rest)
        if (pair->name && strcmp(pair->name, name) == 0)
            return pair->value;
    return NULL;
}
