#include "input/asset_names.h"

#include <string.h>

#include "input/text/words.h"

size_t fmrsv_find_column(const fmrsv_record *header, const char *words) {
    size_t found = header->count, best = SIZE_MAX;
    for (size_t j = 0; j < header->count; j++) {
        const size_t rank = fmrsv_word_rank(header->cells[j], words);
        if (rank && rank < best) {
            best = rank;
            found = j;
        }
    }
    return found;
}

size_t fmrsv_find_asset(const fmrsv_panel *panel, const char *name, size_t *asset) {
    size_t alike = 0;
    *asset = panel->assets;
    for (size_t i = 0; i < panel->assets; i++) {
        if (!fmrsv_same_name(name, panel->asset_names[i]))
            continue;
        *asset = i;
        alike++;
        if (strcmp(name, panel->asset_names[i]) == 0)
            return 1;
    }
    return alike;
}
