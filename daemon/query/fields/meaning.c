#include "daemon/query/fields/meaning.h"

#include "proto/field/members.h"
#include "proto/field/vocabulary.h"
#include "proto/number.h"
#include "proto/value/timestamp.h"

enum {
    MAX_ROLE_STEPS = 3,
    MAX_ROLE_NAME_LENGTH = 64,
    PROBE_SIZE = 128,
};

enum last_word_meaning {
    ENDS_ID = 1,
    ENDS_TIME,
};

/* Whether a stamp with no year can be read does not depend on when that is done. */
static const uint64_t ANY_NOW_MS = UINT64_C(1000000000000);

static const struct {
    const char *at_name;
    const char *fitting_json;
} ROLES[] = {
    [ROLE_TIME] = {"@time", "\"2000-01-01T00:00:00Z\""},
    [ROLE_LEVEL] = {"@level", "\"error\""},
    [ROLE_STATUS] = {"@status", "500"},
    [ROLE_MESSAGE] = {"@pattern", "\"text\""},
};

static struct vocabulary last_words;

static void BEFORE_MAIN fill_last_words(void) {
    vocabulary_add(&last_words, ENDS_ID,
                   "id uid gid pid tid uuid guid user port seq sequence offset");
    vocabulary_add(&last_words, ENDS_TIME, "at time ts timestamp date epoch");
}

/*
 * Writes {"a":{"b":value}} for a.b. Gives NULL data for a name that is too odd
 * to be a usual one.
 */
static struct span write_probe(struct span name, const char *value, char probe[PROBE_SIZE]) {
    size_t steps = 1;
    char *end = stpcpy(probe, "{\"");
    for (size_t i = 0; i < name.length; i++) {
        char byte = name.data[i];
        steps += byte == '.';
        if (i == MAX_ROLE_NAME_LENGTH || steps > MAX_ROLE_STEPS || byte == '"' || byte == '\\')
            return (struct span){0};
        end = stpcpy(end, byte == '.' ? "\":{\"" : (char[]){byte, '\0'});
    }
    end = stpcpy(stpcpy(end, "\":"), value);
    memset(end, '}', steps);
    return ascii_between(probe, end + steps);
}

/* Asks the reader of the @ names, so that the usual names are listed in one place only. */
static bool has_role(struct span name, enum field_role role) {
    char bytes[PROBE_SIZE];
    struct span probe = write_probe(name, ROLES[role].fitting_json, bytes);
    if (!probe.data)
        return false;
    struct text_store unused = {0}; /* the probe has no escapes */
    struct role_search search;
    roles_open(&search, 1U << role, &unused);
    members_walk(probe, &search.walk);
    return roles_is_settled(&search, role);
}

enum field_role name_role(struct span name) {
    for (enum field_role role = 0; role < COUNT_OF(ROLES); role++)
        if (span_is(name, ROLES[role].at_name) || has_role(name, role))
            return role;
    return ROLE_COUNT;
}

/* The id of user.id, user_id, userId and userID. */
static struct span last_word(struct span name) {
    size_t start = name.length;
    while (start > 0 && ascii_is_lower(name.data[start - 1]))
        start--;
    if (start < name.length)
        return span_after(name, start - (start > 0 && ascii_is_upper(name.data[start - 1])));
    while (start > 0 && ascii_is_upper(name.data[start - 1]))
        start--;
    return span_after(name, start);
}

bool name_is_of_id(struct span name) {
    return vocabulary_find(&last_words, last_word(name)) == ENDS_ID;
}

bool name_is_of_time(struct span name) {
    return vocabulary_find(&last_words, last_word(name)) == ENDS_TIME ||
           name_role(name) == ROLE_TIME;
}

bool value_is_time(struct span value, bool may_be_epoch) {
    if (ascii_has_shape(value, "0000-00-00T00:") ||
        (ascii_has_shape(value, "0000-00-00") && value.length == strlen("0000-00-00")) ||
        (ascii_has_shape(value, "00:00:00") && ascii_at(value, strlen("00:00:00")) != ':'))
        return true;
    struct timestamp_reader reader = {.now_ms = ANY_NOW_MS};
    return timestamp_read(&reader, value, &(uint64_t){0}) &&
           (may_be_epoch || !decimal_read(value, &(double){0}));
}
