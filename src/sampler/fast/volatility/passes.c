/* How a path is cut into blocks, which then move in turn. */
#include "sampler/fast/volatility/volatility.h"

/* Longer blocks could overflow the product of their determinants. */
enum { LONGEST_BLOCK = 64 };

static const double TARGET_ACCEPTANCE = 0.85;

/* The trial leans this far to the other side of the Gaussian's mean, which it leaves invariant.
 * That makes successive forecasts better than independent. */
static const double REFLECTION = 0.6;

/* Shorter blocks are accepted more often, but their neighbours hold them too tightly. */
static const double FEWEST_TYPICAL_ROWS = 6;

/* Of a block that moves alone, for the forecast's sake. */
static const double LAST_ROWS = 10;

/* Under the prior alone, only short blocks that lean towards the present path are accepted. */
static const double SHORT_ROWS = 3, SHORT_REFLECTION = -0.7;

static void draw_normals(sampler *self, range rows) {
    lanes *normals = self->work.normals;
    noise_normals(&self->noise, normals + rows.first, rows.end - rows.first);
    for (ptrdiff_t i = rows.first; i < rows.end && i < inner_rows(&self->grid, rows).first; i++)
        normals[i] *= self->real[i];
}

static double longest_block(const sampler *self) {
    return fmin((double)self->grid.rows - 1, LONGEST_BLOCK);
}

/* Blocks are cut from the end, so that the days on which the forecast rests are not a stub of one.
 * Lengths vary up to twice the typical, so that a hard day often gets a short block. */
static range block_before(sampler *self, range last, double typical_rows) {
    const double rows = 1 + 2 * typical_rows * fmrsv_random_uniform(&self->random);
    const ptrdiff_t length = STEP * (ptrdiff_t)fmin(rows, longest_block(self));
    return (range){last.first > length ? last.first - length : 0, last.first};
}

range draw_last_block(sampler *self) {
    return block_before(self, (range){self->grid.size, self->grid.size}, LAST_ROWS);
}

void move_last_block(sampler *self, ptrdiff_t k, range rows) {
    lanes accepted[STEP];
    draw_normals(self, rows);
    move_block(self, k, rows, REFLECTION, accepted);
}

void move_short_blocks(sampler *self, ptrdiff_t k) {
    lanes accepted[STEP];
    draw_normals(self, all_rows(&self->grid));
    for (range rows = {self->grid.size, self->grid.size}; rows.first > 0;) {
        rows = block_before(self, rows, SHORT_ROWS);
        move_block(self, k, rows, SHORT_REFLECTION, accepted);
    }
}

/* Fills `work.blocks`, the last days first, and returns their number. */
static ptrdiff_t cut_blocks(sampler *self, double typical_rows) {
    ptrdiff_t count = 0;
    for (range rows = {self->grid.size, self->grid.size}; rows.first > 0;)
        self->work.blocks[count++] = rows = block_before(self, rows, typical_rows);
    return count;
}

/* The blocks then find the likelihood in the cache. Returns the tile's end. */
static ptrdiff_t prepare_tile(sampler *self, ptrdiff_t k, ptrdiff_t first) {
    const range tile = tile_from(&self->grid, first);
    expand_likelihood(self, k, tile);
    draw_normals(self, tile);
    return tile.end;
}

/* The blocks move in the order of time, in which the processor foresees what they will read. */
void move_blocks(sampler *self, ptrdiff_t k) {
    series *one = &self->series[k];
    const ptrdiff_t size = self->grid.size;
    lanes accepted[STEP], accepted_days = {0};
    ptrdiff_t prepared = 0;
    begin_likelihood(self, k);
    for (ptrdiff_t left = cut_blocks(self, one->block_rows); left > 0; left--) {
        const range rows = self->work.blocks[left - 1];
        while (prepared < rows.end)
            prepared = prepare_tile(self, k, prepared);
        move_block(self, k, rows, REFLECTION, accepted);
        for (ptrdiff_t v = 0; v < STEP; v++)
            accepted_days += accepted[v] * (double)(rows.end - rows.first);
        for (ptrdiff_t v = 0; v < STEP && one->accepted; v++) {
            one->accepted[rows.first + v] += accepted[v];
            one->accepted[rows.end + v] -= accepted[v];
        }
    }
    one->passes++;
    if (self->learning) {
        const double rate = lanes_sum(accepted_days) / (double)(size * LANES);
        const double rows = one->block_rows * exp(rate - TARGET_ACCEPTANCE);
        one->block_rows = fmin(fmax(rows, FEWEST_TYPICAL_ROWS), longest_block(self));
    }
}
