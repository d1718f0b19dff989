/*
 * Writes OTLP's values as a compact JSON object in which no name comes twice. A member whose name
 * is taken gets a prefix that says where it is from, and if that is taken too, a number.
 */
#ifndef PROTO_OTLP_OBJECT_H
#define PROTO_OTLP_OBJECT_H

#include "proto/otlp/names.h"
#include "proto/otlp/record.h"

struct otlp_object {
    struct buffer *out;
    struct member_names *names;
    size_t start;
    size_t first_name;
    uint64_t last_number;
    bool shadows; /* one of its names lies lower in the stack too */
};

/* Members that many objects share, written once. Zero it and set both allocators to begin. */
struct otlp_members {
    struct buffer text;
    struct buffer index; /* where each name lies, and its hash */
};

struct otlp_object otlp_object_open(struct buffer *out, struct member_names *names);
void otlp_object_close(struct otlp_object *object);

/* Starts a member whose name is not taken. `opening` is as `,"name":`, and `hash` of `name`. */
static inline void otlp_object_add_opening(struct otlp_object *object, struct span opening,
                                           uint64_t hash) {
    object->shadows |= member_names_claim(object->names, object->first_name, hash) != NAME_NEW;
    buffer_add_span(object->out, opening);
}

/* These add members under their keys. */
void otlp_object_add_values(struct otlp_object *object, const struct buffer *values,
                            const char *prefix);
void otlp_object_add_members(struct otlp_object *object, const struct otlp_members *members,
                             const char *prefix);

void otlp_members_add(struct otlp_members *members, struct member_names *names,
                      const struct otlp_value *values, size_t count);

/* Puts their names on the stack, and returns false if any was there already. */
bool otlp_members_note(const struct otlp_members *members, struct member_names *names);

void otlp_members_clear(struct otlp_members *members);
void otlp_members_free(struct otlp_members *members);

/* Writes it with all that it holds, and returns the value after those. */
const struct otlp_value *otlp_value_write(struct buffer *out, struct member_names *names,
                                          const struct otlp_value *value);

#endif
