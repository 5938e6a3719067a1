/* Panels about the assets of one forecast: the largest of some figure, and their correlations. */
#include "report/sections/sections.h"

#include "base/numeric/dense.h"
#include "report/draw/bars.h"
#include "stats/clustering.h"

enum { MOST_BARS = 20 };

void fmrsv_draw_largest(fmrsv_page *page, fmrsv_figure *figure, const fmrsv_asset_bars *bars) {
    if (!bars->assets || !bars->assets->labels || bars->assets->length != bars->values.count)
        return;
    const fmrsv_ranking largest =
        fmrsv_values_ranked(bars->values, FMRSV_LARGEST_SIZE_FIRST, &page->pool);
    if (largest.known == 0)
        return;
    const char *labels[MOST_BARS];
    double values[MOST_BARS];
    const size_t others = largest.known - fmrsv_values_count(bars->values, 0);
    const size_t count = fmrsv_min_size(others, MOST_BARS);
    for (size_t i = 0; i < count; i++) {
        labels[i] = bars->assets->labels[largest.positions[i]];
        values[i] = bars->scale * fmrsv_values_at(bars->values, largest.positions[i]);
    }
    const char *title = count == others ? bars->title
                                        : fmrsv_page_format(page, "%s: largest %zu of %zu",
                                                            bars->title, count, others);
    if (count)
        fmrsv_bars_draw(figure,
                        &(fmrsv_bars){title, bars->units, count, labels, values, bars->ink});
}

void fmrsv_report_clustered(fmrsv_page *page, const char *name, const fmrsv_heatmap *maps,
                            size_t count) {
    size_t assets = 0;
    const double *first = count ? fmrsv_heatmap_matrix(maps, &assets) : NULL;
    size_t *order = first ? FMRSV_NEW(&page->pool, size_t, assets) : NULL;
    fmrsv_pool scratch = {0};
    const size_t ordered = order ? fmrsv_cluster_order(assets, first, order, &scratch) : 0;
    page->pool.failed |= scratch.failed;
    fmrsv_pool_free(&scratch);

    const fmrsv_ramp ramp = {{-1, 1}, true};
    fmrsv_figure figure = {.columns = count == 1 ? 1 : 2};
    fmrsv_ramp_key(&figure, ramp, "correlation");
    for (size_t m = 0, size = 0; m < count && ordered > 1; m++) {
        fmrsv_heatmap map = maps[m];
        map.ramp = ramp;
        map.order = order;
        map.ordered = ordered;
        if (fmrsv_heatmap_matrix(&map, &size) && size == assets)
            fmrsv_heatmap_draw(&figure, &map);
    }
    const fmrsv_caption caption = {name, "The forecast correlations",
                                   "The assets are clustered, so that those that move together "
                                   "stand together. Of many, only every few is named."};
    fmrsv_page_figure(page, caption, &figure);
}
