/* Each member and element is written after a comma. The opening bracket replaces the first one. */
#include "proto/otlp/object.h"

#include "proto/json/plain.h"
#include "proto/json/write.h"

#include <math.h>

struct shared_name {
    size_t offset;
    size_t length;
    uint64_t hash;
};

/* Of the string that opens at `offset`, and ends the text. */
static inline struct span last_content(const struct buffer *out, size_t offset) {
    return (struct span){out->data + offset + 1, out->length - offset - 2};
}

/* Text of 8 to 15 bytes, as most names are, is tested as one block of two halves that overlap. */
static ALWAYS_INLINE bool is_plain(struct span text) {
    const char *end = text.data + text.length;
    uint64_t halves[2];
    if (text.length < sizeof halves[0] || text.length >= sizeof halves)
        return json_skip_plain(text.data, end) == end;
    memcpy(&halves[0], text.data, sizeof halves[0]);
    memcpy(&halves[1], end - sizeof halves[1], sizeof halves[1]);
    return !plain_block_stops((const char *)halves, &end);
}

/* As json_write_string(), but quicker for short text. Returns the content as it was written. */
static ALWAYS_INLINE struct span write_string(struct buffer *out, struct span text) {
    size_t start = out->length;
    char *at = buffer_reserve(out, text.length + 2);
    if (!at || !is_plain(text)) {
        json_write_string(out, text);
        return out->failed ? text : last_content(out, start);
    }
    out->length += text.length + 2;
    at[0] = at[text.length + 1] = '"';
    memcpy(at + 1, text.data, text.length);
    return text;
}

static void enclose(struct buffer *out, size_t start, const char *brackets) {
    if (out->length > start)
        out->data[start] = brackets[0];
    else
        buffer_add(out, &brackets[0], 1);
    buffer_add(out, &brackets[1], 1);
}

struct otlp_object otlp_object_open(struct buffer *out, struct member_names *names) {
    return (struct otlp_object){out, names, out->length, names->count, .last_number = 1};
}

void otlp_object_close(struct otlp_object *object) {
    member_names_drop(object->names, object->first_name);
    enclose(object->out, object->start, "{}");
}

static ALWAYS_INLINE bool claim(struct otlp_object *object, uint64_t hash) {
    enum name_claim result = member_names_claim(object->names, object->first_name, hash);
    object->shadows |= result == NAME_SHADOWS;
    return result != NAME_TAKEN;
}

/* The numbers only rise within an object, so no name is in the way of more than one of them. */
__attribute__((cold)) static void rename_last(struct otlp_object *object, size_t offset,
                                              struct span prefix) {
    struct buffer *out = object->out;
    if (out->failed || !buffer_reserve(out, prefix.length))
        return;
    char *name = out->data + offset + 1;
    memmove(name + prefix.length, name, out->length - offset - 1);
    memcpy(name, prefix.data, prefix.length);
    out->length += prefix.length;
    size_t quote = out->length - 1;
    while (!out->failed &&
           !claim(object, member_names_hash(object->names, last_content(out, offset)))) {
        out->length = quote;
        buffer_add_text(out, "_");
        buffer_add_u64(out, ++object->last_number);
        buffer_add_text(out, "\"");
    }
}

static inline void add_name(struct otlp_object *object, struct span name, const char *prefix) {
    struct buffer *out = object->out;
    buffer_add_text(out, ",");
    size_t offset = out->length;
    if (!claim(object, member_names_hash(object->names, write_string(out, name))))
        rename_last(object, offset, span_of(prefix));
    buffer_add_text(out, ":");
}

static void write_integer(struct buffer *out, int64_t integer) {
    if (integer < 0)
        buffer_add_text(out, "-");
    buffer_add_u64(out, integer < 0 ? -(uint64_t)integer : (uint64_t)integer);
}

static void write_real(struct buffer *out, double real) {
    if (isfinite(real))
        json_write_double(out, real);
    else
        buffer_add_text(out, isnan(real) ? "\"NaN\"" : real > 0 ? "\"Infinity\"" : "\"-Infinity\"");
}

static void write_bytes(struct buffer *out, struct span bytes) {
    buffer_add_text(out, "\"");
    base64_write(out, bytes);
    buffer_add_text(out, "\"");
}

// NOLINTBEGIN(misc-no-recursion): the readers limit the depth

static void add_values(struct otlp_object *object, const struct otlp_value *values, size_t count,
                       const char *prefix) {
    for (const struct otlp_value *value = values; value < values + count;) {
        add_name(object, value->key, prefix);
        value = otlp_value_write(object->out, object->names, value);
    }
}

static void write_map(struct buffer *out, struct member_names *names,
                      const struct otlp_value *map) {
    struct otlp_object object = otlp_object_open(out, names);
    add_values(&object, map + 1, map->descendants, "");
    otlp_object_close(&object);
}

static void write_array(struct buffer *out, struct member_names *names,
                        const struct otlp_value *array) {
    size_t start = out->length;
    for (const struct otlp_value *value = array + 1; value <= array + array->descendants;) {
        buffer_add_text(out, ",");
        value = otlp_value_write(out, names, value);
    }
    enclose(out, start, "[]");
}

const struct otlp_value *otlp_value_write(struct buffer *out, struct member_names *names,
                                          const struct otlp_value *value) {
    switch (value->kind) {
    case OTLP_EMPTY:
        buffer_add_text(out, "null");
        break;
    case OTLP_STRING:
        write_string(out, value->text);
        break;
    case OTLP_BOOL:
        buffer_add_text(out, value->integer ? "true" : "false");
        break;
    case OTLP_INT:
        write_integer(out, value->integer);
        break;
    case OTLP_DOUBLE:
        write_real(out, value->real);
        break;
    case OTLP_BYTES:
        write_bytes(out, value->text);
        break;
    case OTLP_ARRAY:
        write_array(out, names, value);
        return value + 1 + value->descendants;
    case OTLP_MAP:
        write_map(out, names, value);
        return value + 1 + value->descendants;
    }
    return value + 1;
}

// NOLINTEND(misc-no-recursion)

void otlp_object_add_values(struct otlp_object *object, const struct buffer *values,
                            const char *prefix) {
    if (values->length > 0)
        add_values(object, otlp_values_at(values, 0), otlp_values_count(values), prefix);
}

void otlp_members_add(struct otlp_members *members, struct member_names *names,
                      const struct otlp_value *values, size_t count) {
    struct buffer *text = &members->text;
    for (const struct otlp_value *value = values; value < values + count;) {
        buffer_add_text(text, ",");
        size_t offset = text->length;
        uint64_t hash = member_names_hash(names, write_string(text, value->key));
        struct shared_name name = {offset, text->length - offset, hash};
        buffer_add(&members->index, &name, sizeof name);
        buffer_add_text(text, ":");
        value = otlp_value_write(text, names, value);
    }
}

void otlp_object_add_members(struct otlp_object *object, const struct otlp_members *members,
                             const char *prefix) {
    struct buffer *out = object->out;
    struct span text = buffer_span(&members->text);
    const struct shared_name *index = (const void *)members->index.data;
    size_t count = members->index.length / sizeof *index;
    size_t copied = 0;
    for (size_t i = 0; i < count && !out->failed; i++) {
        size_t name_end = index[i].offset + index[i].length;
        buffer_add(out, text.data + copied, name_end - copied);
        copied = name_end;
        if (!claim(object, index[i].hash))
            rename_last(object, out->length - index[i].length, span_of(prefix));
    }
    buffer_add_span(out, span_after(text, copied));
}

bool otlp_members_note(const struct otlp_members *members, struct member_names *names) {
    const struct shared_name *index = (const void *)members->index.data;
    bool are_new = true;
    for (size_t i = 0; i < members->index.length / sizeof *index; i++)
        are_new &= member_names_claim(names, 0, index[i].hash) == NAME_NEW;
    return are_new;
}

void otlp_members_clear(struct otlp_members *members) {
    members->text.length = members->index.length = 0;
}

void otlp_members_free(struct otlp_members *members) {
    buffer_free(&members->text);
    buffer_free(&members->index);
}
