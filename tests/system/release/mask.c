#include "tests/system/release/mask.h"

#include <stdlib.h>
#include <time.h>

enum {
    DAEMON_ID_OFFSET = 4,
    RECENT_MS = 2 * 3600 * 1000, /* above the longest `last` of any transcript */
};

static const char BASE64[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

static int compare_texts(const void *a, const void *b) {
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

static const char *sort_members(const char *object) {
    struct values members = answer_values(object, "");
    for (size_t i = 0; i < members.count; i++)
        members.at[i] = text("\"%s\":%s", members.names[i], members.at[i]);
    qsort(members.at, members.count, sizeof *members.at, compare_texts);
    const char *joined = "";
    for (size_t i = 0; i < members.count; i++)
        joined = text("%s%s%s", joined, i > 0 ? "," : "", members.at[i]);
    return text("{%s}", joined);
}

bool has_same_members(const char *object, const char *other) {
    return strcmp(sort_members(object), sort_members(other)) == 0;
}

/* Each of these writes what stands for a value, and returns the length of the value. */

static size_t hide_count(struct buffer *out, const char *value) {
    size_t length = strspn(value, "0123456789");
    buffer_add_text(out, length > 0 ? "*" : "");
    return length;
}

static size_t hide_string(struct buffer *out, const char *value) {
    if (*value != '"')
        return 0;
    buffer_add_text(out, "\"*\"");
    return strcspn(value + 1, "\"") + 2;
}

/* Only the digits go, so that the form of a time still counts. */
static size_t hide_digits(struct buffer *out, const char *value) {
    size_t length = strcspn(value, ",}");
    for (size_t i = 0; i < length; i++)
        buffer_add(out, value[i] >= '0' && value[i] <= '9' ? "*" : &value[i], 1);
    return length;
}

static size_t sort_object(struct buffer *out, const char *value) {
    size_t length = strcspn(value, "}") + 1;
    buffer_add_text(out, sort_members(text_of((struct span){value, length})));
    return length;
}

static const char *rewrite(const char *reply, const char *name,
                           size_t (*replace)(struct buffer *out, const char *value)) {
    const char *label = text("\"%s\":", name);
    struct buffer out = scratch_buffer();
    for (const char *found; (found = strstr(reply, label));) {
        const char *value = found + strlen(label);
        buffer_add(&out, reply, (size_t)(value - reply));
        reply = value + replace(&out, value);
    }
    buffer_add_text(&out, reply);
    return text_of(buffer_span(&out));
}

/* Leaves out each member of this name whose value is a string with no quote in it. */
static const char *without(const char *reply, const char *name) {
    const char *label = text(",\"%s\":\"", name);
    for (const char *found; (found = strstr(reply, label));)
        reply = text("%.*s%s", (int)(found - reply), reply, strchr(found + strlen(label), '"') + 1);
    return reply;
}

const char *mask_reply(const char *reply) {
    reply = without(without(reply, "oldest"), "newest");
    reply = rewrite(reply, "version", hide_string);
    reply = rewrite(reply, "memory", hide_count);
    reply = rewrite(reply, "since", hide_digits);
    return rewrite(reply, "producers", sort_object);
}

/* Where a bit of the little-endian u64 at `offset` is, counting six to a base64 digit. */
static size_t place_of(size_t offset, unsigned bit) {
    return (offset + bit / 8) * 8 + 7 - bit % 8;
}

static unsigned digit_at(const char *base64, size_t place) {
    return (unsigned)(strchr(BASE64, base64[place / 6]) - BASE64);
}

static uint64_t read_u64(const char *base64, size_t offset) {
    uint64_t number = 0;
    for (unsigned bit = 0; bit < 64; bit++) {
        size_t place = place_of(offset, bit);
        number |= (uint64_t)(digit_at(base64, place) >> (5 - place % 6) & 1) << bit;
    }
    return number;
}

static void fill_u64(char *base64, size_t offset) {
    for (unsigned bit = 0; bit < 64; bit++) {
        size_t place = place_of(offset, bit);
        base64[place / 6] = BASE64[digit_at(base64, place) | 1U << (5 - place % 6)];
    }
}

/* Times are known by their value, which saves parsing the offer. */
static size_t hide_id_and_times(struct buffer *out, const char *value) {
    char *base64 = text_of((struct span){value + 1, strspn(value + 1, BASE64)});
    uint64_t earliest_ms = (uint64_t)time(NULL) * 1000 - RECENT_MS;
    for (size_t offset = 0; offset + sizeof(uint64_t) <= strlen(base64) * 6 / 8; offset++)
        if (offset == DAEMON_ID_OFFSET || read_u64(base64, offset) - earliest_ms < 2 * RECENT_MS)
            fill_u64(base64, offset);
    buffer_add_format(out, "\"%s", base64);
    return strlen(base64) + 1;
}

const char *mask_offer(const char *reply) {
    return rewrite(reply, "data", hide_id_and_times);
}

/* NOLINTNEXTLINE(misc-no-recursion): it goes only as deep as the recorded JSON. */
bool only_adds_to(const char *later, const char *earlier) {
    if (*later != *earlier || (*earlier != '{' && *earlier != '['))
        return strcmp(later, earlier) == 0;
    struct values wanted = answer_values(earlier, "");
    struct values present = answer_values(later, "");
    for (size_t i = 0; i < wanted.count; i++) {
        bool found = false;
        for (size_t j = 0; j < present.count && !found; j++)
            found = strcmp(present.names[j], wanted.names[i]) == 0 &&
                    only_adds_to(present.at[j], wanted.at[i]);
        if (!found)
            return false;
    }
    return true;
}
