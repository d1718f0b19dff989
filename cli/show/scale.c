#include "cli/show/scale.h"

#include "cli/report.h"
#include "cli/show/text.h"
#include "proto/number.h"
#include "proto/reply/value.h"

#include <ctype.h>
#include <math.h>
#include <strings.h>

enum {
    MIN_ID_DIGITS = 16, /* more than any amount is measured to */
    MAX_STATUSES = 20,
};

/* The last words of names, with blanks around each. */
static const struct {
    const char *words;
    struct scale scale;
} ENDINGS[] = {
    {" id uid gid pid tid uuid guid user port seq status code errno version level zip ",
     {SCALE_CODE, 1}},
    {" bytes ", {SCALE_SIZE, 1}},
    {" sec secs seconds ", {SCALE_TIME, 1}},
    {" ms millis milliseconds ", {SCALE_TIME, 1e-3}},
    {" micros microseconds ", {SCALE_TIME, 1e-6}},
    {" ns nanos nanoseconds ", {SCALE_TIME, 1e-9}},
};

/* The id of user.id, /user/id, user_id, userId and userID. */
static struct span last_word(struct span name) {
    const unsigned char *bytes = (const unsigned char *)name.data;
    size_t start = name.length;
    while (start > 0 && isalpha(bytes[start - 1]) &&
           !(start < name.length && isupper(bytes[start]) && islower(bytes[start - 1])))
        start--;
    return span_after(name, start);
}

/* In bytes_per_sec, the last word is not the unit. */
static bool is_rate(struct span name, struct span word) {
    name.length -= word.length;
    name.length -= name.length > 0 && !isalpha((unsigned char)name.data[name.length - 1]);
    struct span before = last_word(name);
    return before.length == strlen("per") && strncasecmp(before.data, "per", before.length) == 0;
}

static struct scale scale_of_name(struct span name) {
    struct span word = last_word(name);
    struct buffer wanted = {.allocator = &HEAP};
    buffer_add_format(&wanted, " %.*s %c", SPAN_ARGS(word), '\0');
    struct scale scale = {SCALE_PLAIN, 1};
    for (size_t i = 0; i < COUNT_OF(ENDINGS) && !is_rate(name, word); i++)
        if (strcasestr(ENDINGS[i].words, wanted.data))
            scale = ENDINGS[i].scale;
    buffer_free(&wanted);
    return scale;
}

/* Those of HTTP, with the ones that nginx and Cloudflare add. */
static bool is_status(uint64_t number) {
    static const uint16_t RANGES[][2] = {{200, 208}, {226, 226}, {300, 308}, {400, 431},
                                         {444, 444}, {451, 451}, {494, 511}, {520, 530}};
    for (size_t i = 0; i < COUNT_OF(RANGES); i++)
        if (number >= RANGES[i][0] && number <= RANGES[i][1])
            return true;
    return false;
}

static bool has_codes(struct span figures) {
    struct buffer scratch = {.allocator = &HEAP};
    size_t count = 0;
    size_t statuses = 0;
    size_t ids = 0;
    for (struct walk top = walk_open(value_member(figures, "top")); walk_next(&top); count++) {
        struct span text = value_text(value_member(top.value, "value"), &scratch);
        size_t digits = 0;
        while (digits < text.length && isdigit((unsigned char)text.data[digits]))
            digits++;
        uint64_t number = 0;
        statuses += number_read_count(text, &number) && is_status(number);
        ids += digits == text.length &&
               (digits >= MIN_ID_DIGITS || (digits > 1 && text.data[0] == '0'));
    }
    buffer_free(&scratch);
    return count > 0 && (ids == count ||
                         (statuses == count && value_count(figures, "distinct") <= MAX_STATUSES));
}

struct scale scale_find(struct span field, struct span figures) {
    struct span unit = value_member(figures, "unit");
    if (unit.length > 0)
        return (struct scale){span_is(unit, "\"bytes\"") ? SCALE_SIZE : SCALE_TIME, 1};
    struct scale scale = scale_of_name(field);
    if (scale.kind == SCALE_PLAIN && has_codes(figures))
        scale.kind = SCALE_CODE;
    return scale;
}

static void add_plain(struct buffer *cells, double number) {
    if (number >= 100 && number < 1e15)
        text_add_grouped(cells, (uint64_t)llround(number));
    else
        buffer_add_format(cells, "%.3g", number);
}

static void add_time(struct buffer *cells, double seconds) {
    static const struct {
        const char *name;
        double seconds;
        double from; /* the least time that is written in it */
    } UNITS[] = {{"h", 3600, 7200},       {"m", 60, 300},          {"s", 1, 0.9995},
                 {"ms", 1e-3, 0.9995e-4}, {"us", 1e-6, 0.9995e-6}, {"ns", 1e-9, 0}};
    size_t unit = 0;
    while (seconds < UNITS[unit].from)
        unit++;
    add_plain(cells, seconds / UNITS[unit].seconds);
    buffer_add_text(cells, seconds > 0 ? UNITS[unit].name : "");
}

void scale_add(struct buffer *cells, struct scale scale, struct span figure) {
    double number = 0;
    if (!decimal_read(figure, &number)) {
        buffer_add_text(cells, "?");
        return;
    }
    buffer_add_text(cells, number < 0 ? "-" : "");
    number = fabs(number);
    if (scale.kind == SCALE_TIME)
        add_time(cells, number * scale.factor);
    else if (scale.kind == SCALE_SIZE && number < 100)
        buffer_add_format(cells, "%.3g B", number);
    else if (scale.kind == SCALE_SIZE && number < 1e18)
        text_add_size(cells, (uint64_t)llround(number));
    else
        add_plain(cells, number);
}
