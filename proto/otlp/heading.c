#include "proto/otlp/heading.h"

#include <strings.h>
#include <time.h>

enum {
    SEVERITIES_PER_LEVEL = 4,
    NS_PER_SECOND = 1000000000,
};

static const char *const OPENINGS[HEADING_MEMBERS] = {
    [HEADING_TIME] = ",\"time\":",
    [HEADING_LEVEL] = ",\"level\":",
    [HEADING_MESSAGE] = ",\"message\":",
    [HEADING_SEVERITY_TEXT] = ",\"severity_text\":",
    [HEADING_SEVERITY_NUMBER] = ",\"severity_number\":",
    [HEADING_EVENT_NAME] = ",\"event.name\":",
    [HEADING_TRACE_ID] = ",\"trace_id\":",
    [HEADING_SPAN_ID] = ",\"span_id\":",
};

void otlp_heading_init(struct otlp_heading *heading, const struct member_names *names) {
    heading->minute = UINT64_MAX;
    for (size_t i = 0; i < HEADING_MEMBERS; i++)
        heading->hashes[i] =
            member_names_hash(names, (struct span){OPENINGS[i] + 2, strlen(OPENINGS[i]) - 4});
}

static ALWAYS_INLINE void add_name(const struct otlp_heading *heading, struct otlp_object *item,
                                   enum heading_member member) {
    otlp_object_add_opening(item, span_of(OPENINGS[member]), heading->hashes[member]);
}

/* Writes the separator and exactly that many digits, and returns their end. */
static ALWAYS_INLINE char *put_digits(char *at, char separator, uint32_t number, unsigned digits) {
    *at = separator;
#pragma GCC unroll 9
    for (unsigned i = digits; i > 0; i--, number /= 10)
        at[i] = (char)('0' + number % 10);
    return at + 1 + digits;
}

static char *put_fraction(char *at, uint32_t ns) {
    if (ns % 1000 != 0)
        return put_digits(at, '.', ns, 9);
    if (ns % 1000000 != 0)
        return put_digits(at, '.', ns / 1000, 6);
    return ns > 0 ? put_digits(at, '.', ns / 1000000, 3) : at;
}

static char *put_minute(struct otlp_heading *heading, char *at, uint64_t minute) {
    if (minute != heading->minute) {
        struct tm utc;
        time_t start = (time_t)(minute * 60);
        (void)strftime(heading->clock, sizeof heading->clock, "\"%FT%R", gmtime_r(&start, &utc));
        heading->minute = minute;
    }
    return mempcpy(at, heading->clock, sizeof heading->clock - 1);
}

static void add_time(struct otlp_heading *heading, struct otlp_object *item, uint64_t time_ns) {
    if (time_ns == 0)
        return;
    add_name(heading, item, HEADING_TIME);
    char *start = buffer_reserve(item->out, sizeof "'1970-01-01T00:00:00.123456789Z'");
    if (!start)
        return;
    uint64_t seconds = time_ns / NS_PER_SECOND;
    char *at = put_minute(heading, start, seconds / 60);
    at = put_digits(at, ':', (uint32_t)(seconds % 60), 2);
    at = put_fraction(at, (uint32_t)(time_ns % NS_PER_SECOND));
    *at++ = 'Z';
    *at++ = '"';
    item->out->length += (size_t)(at - start);
}

static ALWAYS_INLINE void add_value(const struct otlp_heading *heading, struct otlp_object *item,
                                    enum heading_member member, const struct otlp_value *value) {
    add_name(heading, item, member);
    otlp_value_write(item->out, item->names, value);
}

static ALWAYS_INLINE void add_text(const struct otlp_heading *heading, struct otlp_object *item,
                                   enum heading_member member, struct span text) {
    if (text.length > 0)
        add_value(heading, item, member, &(struct otlp_value){.kind = OTLP_STRING, .text = text});
}

static void write_hex(struct buffer *out, struct span id) {
    static const char HEX[] = "0123456789abcdef";
    char *at = buffer_reserve(out, 2 * id.length + 2);
    if (!at)
        return;
    out->length += 2 * id.length + 2;
    *at++ = '"';
#pragma GCC unroll 8
    for (size_t i = 0; i < id.length; i++) {
        size_t byte = (unsigned char)id.data[i];
        *at++ = HEX[byte >> 4];
        *at++ = HEX[byte & 15];
    }
    *at = '"';
}

/* An id of zeros means that there is none. */
static ALWAYS_INLINE void add_id(const struct otlp_heading *heading, struct otlp_object *item,
                                 enum heading_member member, struct span id) {
    size_t zeros = 0;
    while (zeros < id.length && id.data[zeros] == 0)
        zeros++;
    if (zeros == id.length)
        return;
    add_name(heading, item, member);
    write_hex(item->out, id);
}

static struct span level_of(const struct otlp_record *record) {
    static const char *const LEVELS[] = {"trace", "debug", "info", "warn", "error", "fatal"};
    uint32_t level = ((uint32_t)record->severity_number - 1) / SEVERITIES_PER_LEVEL;
    return level < COUNT_OF(LEVELS) ? span_of(LEVELS[level]) : record->severity_text;
}

/* The severity's text and number, where they say more than the level does. */
static void add_severity(const struct otlp_heading *heading, struct otlp_object *item,
                         const struct otlp_record *record, struct span level) {
    struct span text = record->severity_text;
    int32_t number = record->severity_number;
    bool is_from_number = level.data != text.data;
    if (is_from_number &&
        (text.length != level.length || strncasecmp(text.data, level.data, text.length) != 0))
        add_text(heading, item, HEADING_SEVERITY_TEXT, text);
    if (is_from_number ? number % SEVERITIES_PER_LEVEL != 1 : number != 0)
        add_value(heading, item, HEADING_SEVERITY_NUMBER,
                  &(struct otlp_value){.kind = OTLP_INT, .integer = number});
}

void otlp_heading_write(struct otlp_heading *heading, struct otlp_object *item,
                        const struct otlp_record *record, const struct otlp_value *body) {
    struct span level = level_of(record);
    add_time(heading, item, record->time_ns > 0 ? record->time_ns : record->observed_time_ns);
    add_text(heading, item, HEADING_LEVEL, level);
    if (body && body->kind != OTLP_EMPTY)
        add_value(heading, item, HEADING_MESSAGE, body);
    add_severity(heading, item, record, level);
    add_text(heading, item, HEADING_EVENT_NAME, record->event_name);
    add_id(heading, item, HEADING_TRACE_ID, record->trace_id);
    add_id(heading, item, HEADING_SPAN_ID, record->span_id);
}
