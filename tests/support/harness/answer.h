/*
 * Looking into JSON text, which stays text so that numbers keep their digits. A path is names and
 * indices between slashes, as in "samplers/0/name"; "" is the whole. Any thread may call.
 */
#ifndef TESTS_SUPPORT_HARNESS_ANSWER_H
#define TESTS_SUPPORT_HARNESS_ANSWER_H

#include "tests/support/harness/scratch.h"

#define REQUIRE_NO(problem)           \
    do {                              \
        const char *found = problem;  \
        REQUIRE(!found, "%s", found); \
    } while (0)

/*
 * The reply is ok, and has each member of a printf pattern that is written with ' for ". A member
 * is named by its path and must be the same text; null means that it must be absent.
 */
#define EXPECT(reply, ...) REQUIRE_NO(answer_mismatch(reply, text_requote(text(__VA_ARGS__))))
#define EXPECT_OK(reply) EXPECT(reply, "{}")

/* The reply is an error with this code, and its message holds `piece`. */
#define EXPECT_ERROR(reply, code, piece) REQUIRE_NO(answer_error_mismatch(reply, code, piece))

#define EXPECT_CONTAINS(whole, piece) REQUIRE_NO(answer_lack(whole, piece))

struct values {
    size_t count;
    const char **at;
    const char **names; /* for an object */
};

/* The value's JSON text, or NULL. */
const char *answer_find(const char *json, const char *path);

/* With the rest, the value must be there. A string's text is its content; any other's is JSON. */
const char *answer_text(const char *json, const char *path);
uint64_t answer_count(const char *json, const char *path);
double answer_number(const char *json, const char *path);
struct values answer_values(const char *json, const char *path);

/* The JSON of a sample's items, by position and with commas between. */
const char *answer_in_order(const char *reply);

/* Each says what is wrong, or returns NULL. */
const char *answer_mismatch(const char *reply, const char *pattern);
const char *answer_error_mismatch(const char *reply, const char *code, const char *piece);
const char *answer_lack(const char *whole, const char *piece);

#endif
