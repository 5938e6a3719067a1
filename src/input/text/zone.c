/* GLib reads the system's tzdata without setting TZ, so threads may load zones concurrently. ICU
 * does not serve: it has its own copy of the rules, which is years old on a stable distribution. */
#include "input/text/zone.h"

#include <limits.h>
#include <math.h>
#include <stdio.h>

#include "base/files/file.h"

/* GLib would also take "UTC+2", as POSIX's two hours west, and prints if a file is not TZif. */
static bool is_zone_file(const char *directory, const char *name) {
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/%s", directory, name);
    fmrsv_buffer contents = {};
    const bool valid = !strchr(name, '.') && *name != '/' &&
                       fmrsv_file_read(path, &contents, nullptr) == FMRSV_OK &&
                       strncmp(fmrsv_buffer_text(&contents), "TZif", 4) == 0;
    fmrsv_buffer_free(&contents);
    return valid;
}

fmrsv_status fmrsv_zone_load(fmrsv_zone *zone, fmrsv_error *error) {
    if (zone->rules)
        return FMRSV_OK;
    const char *directory = g_getenv("TZDIR") ? g_getenv("TZDIR") : "/usr/share/zoneinfo";
    /* GLib misreads Ireland's rule, the only one with negative daylight saving. London has had the
     * same offsets since 1968. The prefix ":" selects a file. */
    const bool irish = g_str_has_suffix(zone->name, "Dublin") || strcmp(zone->name, "Eire") == 0;
    g_autofree char *identifier = g_strconcat(":", irish ? "Europe/London" : zone->name, nullptr);
    if (strcmp(zone->name, "UTC") == 0)
        zone->rules = g_time_zone_new_utc();
    else if (is_zone_file(directory, zone->name))
        zone->rules = g_time_zone_new_identifier(identifier);
    if (zone->rules)
        return FMRSV_OK;
    return fmrsv_fail(error, FMRSV_ERR_USAGE,
                      "the time zone '%s' is not in %s: give a name like Europe/London or UTC, or "
                      "install tzdata",
                      zone->name, directory);
}

static int find_interval(const fmrsv_zone *zone, double utc) {
    const gint64 seconds = (gint64)floor(fmax(fmin(utc, 1e15), -1e15));
    return g_time_zone_find_interval(zone->rules, G_TIME_TYPE_UNIVERSAL, seconds);
}

/* GLib's search is linear, and would take a quarter of the time of reading ticks. */
double fmrsv_zone_offset(fmrsv_zone *zone, double utc) {
    constexpr double cache_radius = 86400;
    if (!(utc > zone->cached_from && utc < zone->cached_to)) {
        zone->cached_offset = g_time_zone_get_offset(zone->rules, find_interval(zone, utc));
        const bool constant =
            find_interval(zone, utc - cache_radius) == find_interval(zone, utc + cache_radius);
        zone->cached_from = utc - constant * cache_radius;
        zone->cached_to = utc + constant * cache_radius;
    }
    return zone->cached_offset;
}

void fmrsv_zone_free(fmrsv_zone *zone) {
    g_clear_pointer(&zone->rules, g_time_zone_unref);
}
