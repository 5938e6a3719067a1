#include "input/provenance.h"

void fmrsv_provenance_free(fmrsv_provenance *self) {
    fmrsv_notes_free(&self->understood);
    fmrsv_notes_free(&self->assumed);
    fmrsv_notes_free(&self->warnings);
    *self = (fmrsv_provenance){0};
}
