/*
 * Looking into a reply. A value is a span of its JSON text, so that numbers keep their digits. One
 * that is not there is empty, and can be looked into like any other.
 */
#ifndef PROTO_REPLY_VALUE_H
#define PROTO_REPLY_VALUE_H

#include "proto/json/scan.h"

/* The members of an object, or the elements of an array. */
struct walk {
    struct json_cursor cursor;
    enum json_type type;
    struct span name; /* of a member, as a JSON string */
    struct span value;
};

struct walk walk_open(struct span container);
bool walk_next(struct walk *walk);

/* Whether the member that the walk is at has this name, which must need no escapes. */
bool walk_is_at(const struct walk *walk, const char *name);

struct span value_member(struct span object, const char *name);
bool value_is_absent(struct span value); /* or null */
bool value_is_true(struct span object, const char *name);
uint64_t value_count(struct span object, const char *name); /* 0 if it is not there */

/* A string's content, which may replace that of `scratch`, or any other value's JSON. */
struct span value_text(struct span value, struct buffer *scratch);

/* The bytes that a base64 string stands for, which replace the content of `scratch`. */
struct span value_bytes(struct span value, struct buffer *scratch);

#endif
