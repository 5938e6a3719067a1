#include "base/hash.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include <Random123/threefry.h>

#include "base/numeric/dense.h"

/* The Matyas-Meyer-Oseas construction on the Threefry block cipher. */
static void compress(fmrsv_hash *self) {
    threefry4x64_ctr_t block;
    threefry4x64_key_t key;
    memcpy(block.v, self->block, sizeof block.v);
    memcpy(key.v, self->state, sizeof key.v);
    const threefry4x64_ctr_t mixed = threefry4x64(block, key);
    for (size_t i = 0; i < 4; i++)
        self->state[i] = mixed.v[i] ^ block.v[i];
}

void fmrsv_hash_add(fmrsv_hash *self, const void *bytes, size_t size) {
    for (size_t done = 0; done < size;) {
        const size_t used = self->length % sizeof self->block;
        const size_t taken = fmrsv_min_size(size - done, sizeof self->block - used);
        memcpy(self->block + used, (const char *)bytes + done, taken);
        done += taken;
        self->length += taken;
        if (used + taken == sizeof self->block)
            compress(self);
    }
}

fmrsv_digest fmrsv_hash_digest(const fmrsv_hash *self) {
    static const unsigned char zeros[sizeof self->block];
    fmrsv_hash closed = *self;
    FMRSV_HASH(&closed, self->length);
    fmrsv_hash_add(&closed, zeros, sizeof zeros - closed.length % sizeof zeros);
    return (fmrsv_digest){{closed.state[0], closed.state[1]}};
}

fmrsv_digest_text fmrsv_digest_hex(fmrsv_digest digest) {
    fmrsv_digest_text hex;
    snprintf(hex.text, sizeof hex.text, "%016" PRIx64 "%016" PRIx64, digest.words[0],
             digest.words[1]);
    return hex;
}
