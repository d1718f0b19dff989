/* The C library knows only one zone a process, so GLib reads the system's zone files instead. */
#include "proto/value/zone.h"

#include <glib.h>
#include <pthread.h>
#include <stdlib.h>

#define CAPITALS "ABCDEFGHIJKLMNOPQRSTUVWXYZ"
#define LETTERS CAPITALS "abcdefghijklmnopqrstuvwxyz_-"
#define DIGITS "0123456789"

struct zone {
    GTimeZone *rules;
};

/* GLib shares zones under a lock of its own, which ThreadSanitizer cannot see. */
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

static bool has_only(const char *text, const char *allowed) {
    return text[strspn(text, allowed)] == '\0';
}

/* GLib would also take a path, or a POSIX rule such as UTC+2, which is two hours behind UTC. */
static bool is_name_or_offset(const char *name) {
    if (name[0] == '+' || name[0] == '-')
        return has_only(name + 1, DIGITS ":");
    const char *rest = name + strspn(name, LETTERS);
    return strspn(name, CAPITALS) > 0 &&
           (*rest == '\0' || (*rest == '/' && has_only(rest, LETTERS DIGITS "+/")));
}

static GTimeZone *open_named(const char *name, struct error *error) {
    GTimeZone *rules = is_name_or_offset(name) ? g_time_zone_new_identifier(name) : NULL;
    if (!rules)
        error_set(error, ERROR_BAD_REQUEST,
                  "timezone must be UTC, an offset such as +02:00, or a name from the tzdata "
                  "package such as Europe/Berlin; it is \"%.64s\"",
                  name);
    return rules;
}

/* As for the C library, a machine with no zone is on UTC, and so is an empty TZ. */
static GTimeZone *open_own(struct error *error) {
    const char *name = getenv("TZ");
    GTimeZone *rules = g_time_zone_new_identifier(name);
    if (rules)
        return rules;
    if (!name || name[0] == '\0')
        return g_time_zone_new_utc();
    error_set(error, ERROR_BAD_REQUEST,
              "the daemon's TZ is \"%.64s\", which is no known zone; set timezone", name);
    return NULL;
}

struct zone *zone_open(const char *name, struct error *error) {
    struct zone *zone = malloc(sizeof *zone);
    if (!zone) {
        error_no_memory(error);
        return NULL;
    }
    pthread_mutex_lock(&lock);
    zone->rules = name ? open_named(name, error) : open_own(error);
    pthread_mutex_unlock(&lock);
    if (zone->rules)
        return zone;
    free(zone);
    return NULL;
}

void zone_close(struct zone *zone) {
    if (!zone)
        return;
    pthread_mutex_lock(&lock);
    g_time_zone_unref(zone->rules);
    pthread_mutex_unlock(&lock);
    free(zone);
}

static int32_t offset_at(const struct zone *zone, int64_t time_s) {
    return g_time_zone_get_offset(
        zone->rules, g_time_zone_find_interval(zone->rules, G_TIME_TYPE_UNIVERSAL, time_s));
}

/* GLib does not tell when its intervals begin, so the change is found by bisection. */
struct zone_offsets zone_offsets_between(const struct zone *zone, int64_t from_s, int64_t to_s) {
    struct zone_offsets offsets = {to_s, offset_at(zone, from_s), offset_at(zone, to_s)};
    while (offsets.before_s != offsets.after_s && offsets.change_s - from_s > 1) {
        int64_t middle_s = from_s + (offsets.change_s - from_s) / 2;
        if (offset_at(zone, middle_s) == offsets.before_s)
            from_s = middle_s;
        else
            offsets.change_s = middle_s;
    }
    return offsets;
}
