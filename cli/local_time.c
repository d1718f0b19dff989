#include "cli/local_time.h"

#include "proto/reply/value.h"
#include "proto/value/timestamp.h"

enum {
    MINUTE_MS = 60 * 1000
};

uint64_t local_time_of(struct span value) {
    uint64_t time_ms = 0;
    bool found = span_starts_with(value, "\"") &&
                 timestamp_read(&(struct timestamp_reader){0},
                                (struct span){value.data + 1, value.length - 2}, &time_ms);
    return found ? time_ms : 0;
}

uint64_t local_time_of_member(struct span object, const char *name) {
    return local_time_of(value_member(object, name));
}

struct tm local_time_split(uint64_t time_ms) {
    struct tm parts = {0};
    localtime_r(&(time_t){(time_t)(time_ms / 1000)}, &parts);
    return parts;
}

bool local_time_is_same_day(uint64_t a_ms, uint64_t b_ms) {
    struct tm a = local_time_split(a_ms);
    struct tm b = local_time_split(b_ms);
    return a.tm_year == b.tm_year && a.tm_yday == b.tm_yday;
}

void local_time_add_date(struct buffer *out, uint64_t time_ms) {
    struct tm parts = local_time_split(time_ms);
    buffer_add_format(out, "%d-%02d-%02d ", 1900 + parts.tm_year, 1 + parts.tm_mon, parts.tm_mday);
}

void local_time_add_clock(struct buffer *out, uint64_t time_ms, uint64_t step_ms) {
    struct tm parts = local_time_split(time_ms);
    buffer_add_format(out, "%02d:%02d", parts.tm_hour, parts.tm_min);
    if (step_ms % MINUTE_MS != 0)
        buffer_add_format(out, ":%02d", parts.tm_sec);
    if (step_ms % 1000 != 0)
        buffer_add_format(out, ".%03u", (unsigned)(time_ms % 1000));
}

const char *local_time_zone(uint64_t time_ms) {
    const char *zone = local_time_split(time_ms).tm_zone;
    return zone ? zone : "";
}

void local_time_add_range(struct buffer *out, uint64_t since_ms, uint64_t until_ms) {
    if (since_ms > 0) {
        buffer_add_text(out, " since ");
        local_time_add_date(out, since_ms);
        local_time_add_clock(out, since_ms, since_ms);
        if (until_ms == 0 ||
            local_time_split(since_ms).tm_gmtoff != local_time_split(until_ms).tm_gmtoff)
            buffer_add_format(out, " %s", local_time_zone(since_ms));
    }
    if (until_ms > 0) {
        buffer_add_text(out, " until ");
        if (!local_time_is_same_day(since_ms, until_ms))
            local_time_add_date(out, until_ms);
        local_time_add_clock(out, until_ms, until_ms);
        buffer_add_format(out, " %s", local_time_zone(until_ms));
    }
}

static uint64_t read_clock_ms(clockid_t clock) {
    struct timespec now;
    clock_gettime(clock, &now);
    return (uint64_t)now.tv_sec * 1000 + (uint64_t)now.tv_nsec / 1000000;
}

uint64_t local_time_now_ms(void) {
    return read_clock_ms(CLOCK_REALTIME);
}

uint64_t local_time_steady_ms(void) {
    return read_clock_ms(CLOCK_MONOTONIC);
}
