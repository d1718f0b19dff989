#include "tests/system/state/subjects.h"

#include <inttypes.h>

const struct subject SUBJECTS[SUBJECT_COUNT] = {
    {"sliding", "'window':5000", {"'w':5000", "'w':300", "'replace':true"}},
    {"fixed", "'kind':'fixed','window':700", {"'w':700", "'replace':true"}},
    {"infinite", "'kind':'infinite'", {"'replace':false", "'replace':true"}},
    {"replacement", "'kind':'replacement'", {"'replace':true"}},
    {"weighted", "'kind':'weighted','weight':'/w','window':5000", {"'w':5000", "'w':300"}},
    {"keyed", "'by':'/k','max_keys':2,'window':5000", {"'w':5000", "'key':'b'", "'key':'c'"}},
};

void subject_create(struct client *client, const struct subject *subject, unsigned size) {
    EXPECT(ask(client, "{'op':'create','name':'%s','size':%u,'seed':7,%s}", subject->name, size,
               subject->settings),
           "{'created':true}");
}

struct span subject_items(uint64_t first, uint64_t count) {
    struct buffer lines = scratch_buffer();
    buffer_reserve(&lines, count * 48 + 1);
    for (uint64_t n = first; n < first + count; n++)
        buffer_add_format(&lines, "{\"n\":%" PRIu64 ",\"k\":\"%c\",\"w\":%u}\n", n,
                          (char)('a' + n % 3), (unsigned)(n % 5));
    return buffer_span(&lines);
}

void subject_push(struct client *client, const struct subject *subject, uint64_t count) {
    uint64_t seen = ask_seen(client, subject->name);
    EXPECT(ask_with(client, subject_items(seen + 1, count),
                    "{'op':'push','name':'%s','format':'jsonl'}", subject->name),
           "{'seen':%" PRIu64 "}", seen + count);
}

static const char *pick(const char *reply, const char *const *members, size_t count) {
    EXPECT_OK(reply);
    const char *picked = "";
    for (size_t i = 0; i < count; i++)
        if (answer_find(reply, members[i]))
            picked = text("%s %s=%s", picked, members[i], answer_find(reply, members[i]));
    return picked;
}

/* Members are picked by name, since later versions may add to replies. */
const char *subject_describe(struct client *client, const struct subject *subject) {
    static const char *const INFO[] = {"kind", "size", "window", "seen", "unkeyed"};
    static const char *const ANSWER[] = {"seen", "population", "positions", "items"};
    const char *info = ask(client, "{'op':'info','name':'%s'}", subject->name);
    const char *lines = text("%s%s\n", subject->name, pick(info, INFO, COUNT_OF(INFO)));
    for (size_t i = 0; i < COUNT_OF(subject->questions) && subject->questions[i]; i++) {
        const char *reply = ask(client, "{'op':'sample','name':'%s','q':%s,'seed':3,%s}",
                                subject->name, answer_find(info, "size"), subject->questions[i]);
        lines =
            text("%s%s%s\n", lines, subject->questions[i], pick(reply, ANSWER, COUNT_OF(ANSWER)));
    }
    return lines;
}

const char *subject_difference(const char *actual, const char *expected) {
    size_t same = 0;
    while (actual[same] && actual[same] == expected[same])
        same++;
    if (actual[same] == expected[same])
        return NULL;
    size_t from = same - min_u64(same, 60);
    return text("\"%.40s...\" differs at byte %zu:\n%.200s\nand not\n%.200s", expected, same,
                actual + from, expected + from);
}
