#include "tests/support/harness/answer.h"

#include "proto/json/scan.h"

#include <stdlib.h>

static const char *content_of(struct span value) {
    struct buffer unescaped = scratch_buffer();
    return text_of(json_type_of(value) == JSON_STRING ? json_unquote(value, &unescaped) : value);
}

/* Steps through an array or object. Any other value has no members. */
struct walk {
    struct json_cursor cursor;
    enum json_type type;
    struct span quoted_name;
    struct span value;
};

static struct walk walk_begin(struct span json) {
    struct walk walk = {.cursor = json_open(json, JSON_DEPTH_CEILING)};
    walk.type = json_peek(&walk.cursor);
    json_enter(&walk.cursor);
    return walk;
}

static bool walk_step(struct walk *walk) {
    return (walk->type == JSON_OBJECT ? json_next_member(&walk->cursor, &walk->quoted_name)
                                      : json_next_element(&walk->cursor)) &&
           json_value(&walk->cursor, &walk->value);
}

static bool descend(struct span *json, struct span key) {
    struct walk walk = walk_begin(*json);
    struct buffer unescaped = scratch_buffer();
    for (size_t index = 0; walk_step(&walk); index++) {
        struct span name = walk.type == JSON_OBJECT ? json_unquote(walk.quoted_name, &unescaped)
                                                    : span_of(text("%zu", index));
        if (name.length == key.length && memcmp(name.data, key.data, key.length) == 0) {
            *json = walk.value;
            return true;
        }
    }
    return false;
}

const char *answer_find(const char *json, const char *path) {
    struct span value = span_of(json);
    REQUIRE(json_is_valid(value), "this is not JSON: %s", json);
    for (; *path; path += *path == '/') {
        struct span key = {path, strcspn(path, "/")};
        if (!descend(&value, key))
            return NULL;
        path += key.length;
    }
    return text_of(value);
}

static const char *must_find(const char *json, const char *path) {
    const char *value = answer_find(json, path);
    REQUIRE(value, "there is no \"%s\" in %s", path, json);
    return value;
}

const char *answer_text(const char *json, const char *path) {
    return content_of(span_of(must_find(json, path)));
}

uint64_t answer_count(const char *json, const char *path) {
    const char *value = must_find(json, path);
    REQUIRE(!value[strspn(value, "0123456789")], "\"%s\" is not a count in %s", path, json);
    return strtoull(value, NULL, 10);
}

double answer_number(const char *json, const char *path) {
    const char *value = must_find(json, path);
    REQUIRE(json_type_of(span_of(value)) == JSON_NUMBER, "\"%s\" is not a number in %s", path,
            json);
    return strtod(value, NULL);
}

struct values answer_values(const char *json, const char *path) {
    struct span container = span_of(must_find(json, path));
    struct walk walk = walk_begin(container);
    REQUIRE(!walk.cursor.error, "\"%s\" is not an array or object in %s", path, json);
    struct values values = {0};
    while (walk_step(&walk))
        values.count++;
    values.at = scratch_alloc(values.count * sizeof(char *));
    values.names = scratch_alloc(values.count * sizeof(char *));
    walk = walk_begin(container);
    for (size_t i = 0; i < values.count && walk_step(&walk); i++) {
        values.at[i] = text_of(walk.value);
        values.names[i] = walk.type == JSON_OBJECT ? content_of(walk.quoted_name) : "";
    }
    return values;
}

struct pick {
    uint64_t position;
    const char *item;
};

static int compare_positions(const void *left, const void *right) {
    const struct pick *a = left;
    const struct pick *b = right;
    return (a->position > b->position) - (a->position < b->position);
}

const char *answer_in_order(const char *reply) {
    struct values items = answer_values(reply, "items");
    struct values positions = answer_values(reply, "positions");
    REQUIRE(items.count == positions.count, "items and positions do not pair up in %s", reply);
    struct pick *picks = scratch_alloc(items.count * sizeof *picks);
    for (size_t i = 0; i < items.count; i++)
        picks[i] = (struct pick){answer_count(positions.at[i], ""), items.at[i]};
    qsort(picks, items.count, sizeof *picks, compare_positions);
    struct buffer joined = scratch_buffer();
    for (size_t i = 0; i < items.count; i++)
        buffer_add_format(&joined, "%s%s", i > 0 ? "," : "", picks[i].item);
    return buffer_span(&joined).data;
}

static const char *member_mismatch(const char *reply, const char *path, const char *expected) {
    const char *value = answer_find(reply, path);
    if (strcmp(expected, "null") == 0 ? !value : value && strcmp(value, expected) == 0)
        return NULL;
    return text("expected \"%s\":%.500s in %s", path, expected, reply);
}

const char *answer_mismatch(const char *reply, const char *pattern) {
    const char *problem = member_mismatch(reply, "ok", "true");
    struct values members = answer_values(pattern, "");
    for (size_t i = 0; i < members.count && !problem; i++)
        problem = member_mismatch(reply, members.names[i], members.at[i]);
    return problem;
}

const char *answer_error_mismatch(const char *reply, const char *code, const char *piece) {
    const char *problem = member_mismatch(reply, "error", text("\"%s\"", code));
    if (!problem)
        problem = member_mismatch(reply, "ok", "false");
    return problem ? problem : answer_lack(answer_text(reply, "message"), piece);
}

const char *answer_lack(const char *whole, const char *piece) {
    return strstr(whole, piece) ? NULL : text("expected \"%s\" in: %s", piece, whole);
}
