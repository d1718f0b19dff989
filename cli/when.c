/* A clock time is on the day of the sampler's newest item, unless that could not be meant. */
#include "cli/when.h"

#include "cli/local_time.h"
#include "proto/reply/value.h"
#include "proto/value/stamp.h"
#include "proto/value/timestamp.h"

#include <stdio.h>

#define HOUR_MS UINT64_C(3600000)
#define ANY_DATE "2000-01-01"

/* In pairs of start and end. */
static const enum field BOUNDS[WHEN_BOUNDS] = {FIELD_SINCE, FIELD_UNTIL, FIELD_BASELINE_SINCE,
                                               FIELD_BASELINE_UNTIL};

enum when_form {
    WHEN_OTHER, /* absent, a duration, or not valid */
    WHEN_EXACT,
    WHEN_DATED,
    WHEN_CLOCK,
};

struct calendar {
    const struct zone *zone;
    uint64_t oldest_ms; /* of the sampler's items */
    uint64_t newest_ms;
};

static bool scan_whole(const char *text, struct stamp *stamp) {
    return *text && stamp_scan(span_of(text), stamp) == strlen(text);
}

/* Returns false if the clock time is too long to be one. */
static bool join(char dated[WHEN_SIZE], const char *date, const char *clock) {
    const char *padding = clock[0] && clock[1] == ':' ? "0" : "";
    return snprintf(dated, WHEN_SIZE, "%s %s%s", date, padding, clock) < WHEN_SIZE;
}

static enum when_form form_of(const char *text) {
    struct stamp stamp;
    char dated[WHEN_SIZE];
    if (!text)
        return WHEN_OTHER;
    if (scan_whole(text, &stamp) && stamp.year > 0 && !stamp.has_short_year)
        return stamp.has_offset ? WHEN_EXACT : WHEN_DATED;
    bool is_clock = strchr(text, ':') && join(dated, ANY_DATE, text) && scan_whole(dated, &stamp) &&
                    !stamp.has_offset;
    return is_clock ? WHEN_CLOCK : WHEN_OTHER;
}

void when_stand_in(const char **values) {
    for (size_t i = 0; i < WHEN_BOUNDS; i++)
        if (form_of(values[BOUNDS[i]]) >= WHEN_DATED)
            values[BOUNDS[i]] = i % 2 == 0 ? "1970-01-02T00:00:00Z" : "2200-01-01T00:00:00Z";
}

/* Of a time that clocks repeat, it takes the first, unless that is before `after_ms`. */
static uint64_t read_dated(const struct calendar *calendar, const char *text, uint64_t after_ms) {
    struct timestamp_reader reader = {.zone = calendar->zone, .previous_ms = after_ms};
    uint64_t time_ms = 0;
    timestamp_read(&reader, span_of(text), &time_ms);
    return time_ms;
}

/* That clock time, `days` after the local day of `day_ms`. */
static uint64_t read_clock(const struct calendar *calendar, const char *clock, uint64_t day_ms,
                           int days, uint64_t after_ms) {
    struct tm day = local_time_split(day_ms);
    day.tm_mday += days;
    (void)timegm(&day); /* which carries into the month and the year */
    char date[WHEN_SIZE];
    char dated[WHEN_SIZE];
    (void)strftime(date, sizeof date, "%F", &day);
    return join(dated, date, clock) ? read_dated(calendar, dated, after_ms) : 0;
}

/* A start after the newest item is of the day before, if that is nearer to the items. */
static uint64_t find_since(const struct calendar *calendar, const char *clock, uint64_t until_ms) {
    uint64_t day_ms = until_ms > 0 ? until_ms : calendar->newest_ms;
    uint64_t same_day_ms = read_clock(calendar, clock, day_ms, 0, 0);
    uint64_t day_before_ms = read_clock(calendar, clock, day_ms, -1, 0);
    if (until_ms > 0)
        return same_day_ms < until_ms ? same_day_ms : day_before_ms;
    if (same_day_ms <= calendar->newest_ms)
        return same_day_ms;
    uint64_t too_early_ms = calendar->oldest_ms - min_u64(calendar->oldest_ms, day_before_ms);
    return too_early_ms < same_day_ms - calendar->newest_ms ? day_before_ms : same_day_ms;
}

/* An end follows its start, over midnight too. But nearly a day between them is a slip. */
static uint64_t find_until(const struct calendar *calendar, const char *clock, uint64_t since_ms) {
    if (since_ms == 0) {
        uint64_t same_day_ms = read_clock(calendar, clock, calendar->newest_ms, 0, 0);
        return same_day_ms <= calendar->newest_ms + 12 * HOUR_MS
                   ? same_day_ms
                   : read_clock(calendar, clock, calendar->newest_ms, -1, 0);
    }
    uint64_t same_day_ms = read_clock(calendar, clock, since_ms, 0, since_ms);
    uint64_t day_after_ms = read_clock(calendar, clock, since_ms, 1, since_ms);
    bool wraps = same_day_ms <= since_ms && day_after_ms - since_ms < 20 * HOUR_MS;
    return wraps ? day_after_ms : same_day_ms;
}

/* Whether a clock time is not simply today's, in the zone that holds now. */
static bool is_surprising(uint64_t time_ms) {
    uint64_t now_ms = local_time_now_ms();
    return !local_time_is_same_day(time_ms, now_ms) ||
           local_time_split(time_ms).tm_gmtoff != local_time_split(now_ms).tm_gmtoff;
}

static void tell_range(const char *label, const uint64_t times_ms[2]) {
    struct buffer range = {.allocator = &HEAP};
    local_time_add_range(&range, times_ms[0], times_ms[1]);
    report_note("the %s is%.*s", label, SPAN_ARGS(buffer_span(&range)));
    buffer_free(&range);
}

static void write_utc(char text[WHEN_SIZE], uint64_t time_ms) {
    struct tm parts = {0};
    gmtime_r(&(time_t){(time_t)(time_ms / 1000)}, &parts);
    size_t length = strftime(text, WHEN_SIZE, "%FT%T", &parts);
    (void)snprintf(text + length, WHEN_SIZE - length, ".%03uZ", (unsigned)(time_ms % 1000));
}

static void resolve_pair(const struct calendar *calendar, const char **values, size_t first,
                         struct when_texts *texts) {
    const char *given[] = {values[BOUNDS[first]], values[BOUNDS[first + 1]]};
    enum when_form forms[] = {form_of(given[0]), form_of(given[1])};
    uint64_t times_ms[2] = {0};
    for (size_t i = 0; i < 2; i++)
        if (forms[i] == WHEN_EXACT || forms[i] == WHEN_DATED)
            times_ms[i] = read_dated(calendar, given[i], times_ms[0]);
    if (forms[0] == WHEN_CLOCK)
        times_ms[0] = find_since(calendar, given[0], times_ms[1]);
    if (forms[1] == WHEN_CLOCK)
        times_ms[1] = find_until(calendar, given[1], times_ms[0]);
    bool tells = false;
    for (size_t i = 0; i < 2; i++) {
        tells |= forms[i] == WHEN_CLOCK && is_surprising(times_ms[i]);
        if (forms[i] >= WHEN_DATED) {
            write_utc(texts->texts[first + i], times_ms[i]);
            values[BOUNDS[first + i]] = texts->texts[first + i];
        }
    }
    if (tells)
        tell_range(first == 0 ? "range" : "baseline", times_ms);
}

/* A refusal tells nothing, and the question itself will meet it again. */
static bool find_items(struct exchange *exchange, struct calendar *calendar) {
    const char *const *given = exchange->options->values;
    const char *values[FIELD_COUNT] = {[FIELD_NAME] = given[FIELD_NAME]};
    struct span reply;
    if (!exchange_ask(exchange, &(struct client_request){OP_INFO, .values = values}, &reply))
        return false;
    calendar->oldest_ms = local_time_of_member(reply, "oldest");
    calendar->newest_ms = local_time_of_member(reply, "newest");
    if (!given[FIELD_SCOPE])
        return true;
    values[FIELD_SCOPE] = given[FIELD_SCOPE];
    values[FIELD_ALLOW_PARTIAL] = "true";
    values[FIELD_W] = "1";
    if (!exchange_ask(exchange, &(struct client_request){OP_SEARCH, .values = values}, &reply))
        return false;
    for (struct walk times = walk_open(value_member(reply, "times")); walk_next(&times);)
        calendar->newest_ms = max_u64(calendar->newest_ms, local_time_of(times.value));
    return true;
}

enum status when_resolve(struct exchange *exchange, const char **values, struct when_texts *texts) {
    enum when_form vaguest = WHEN_OTHER;
    for (size_t i = 0; i < WHEN_BOUNDS; i++)
        if (form_of(values[BOUNDS[i]]) > vaguest)
            vaguest = form_of(values[BOUNDS[i]]);
    if (vaguest < WHEN_DATED)
        return STATUS_OK;
    struct calendar calendar = {0};
    if (vaguest == WHEN_CLOCK && !find_items(exchange, &calendar))
        return exchange_report(exchange);
    if (calendar.newest_ms == 0)
        calendar.newest_ms = local_time_now_ms();
    if (calendar.oldest_ms == 0)
        calendar.oldest_ms = calendar.newest_ms;
    struct error error = {0};
    struct zone *zone = zone_open(NULL, &error);
    if (!zone)
        return report_failure(STATUS_USAGE, "%s", error.message);
    calendar.zone = zone;
    for (size_t first = 0; first < WHEN_BOUNDS; first += 2)
        resolve_pair(&calendar, values, first, texts);
    zone_close(zone);
    return STATUS_OK;
}
