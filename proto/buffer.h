#ifndef PROTO_BUFFER_H
#define PROTO_BUFFER_H

#include "core/base.h"

/*
 * Growing bytes. Zero it and set `allocator` to begin. Once the allocator refuses, `failed` stays
 * set and the content is incomplete, so a writer checks only once, at the end.
 */
struct buffer {
    const riffle_allocator *allocator;
    char *data;
    size_t length;
    size_t capacity;
    bool failed;
};

/* Frees the bytes, and leaves an empty buffer that can be used again. */
void buffer_free(struct buffer *buffer);

bool buffer_grow(struct buffer *buffer, size_t room);

/* Returns `room` writable bytes, or NULL. The caller adds those that it fills to `length`. */
static inline char *buffer_reserve(struct buffer *buffer, size_t room) {
    if ((!buffer->data || buffer->capacity - buffer->length < room) && !buffer_grow(buffer, room))
        return NULL;
    return buffer->data + buffer->length;
}

static inline void buffer_add(struct buffer *buffer, const void *data, size_t length) {
    char *end = length > 0 ? buffer_reserve(buffer, length) : NULL;
    if (end) {
        memcpy(end, data, length);
        buffer->length += length;
    }
}

static inline void buffer_add_span(struct buffer *buffer, struct span span) {
    buffer_add(buffer, span.data, span.length);
}

static inline void buffer_add_text(struct buffer *buffer, const char *text) {
    buffer_add(buffer, text, strlen(text));
}

static inline struct span buffer_span(const struct buffer *buffer) {
    return (struct span){buffer->data ? buffer->data : "", buffer->length};
}

void buffer_add_u64(struct buffer *buffer, uint64_t number);
void buffer_add_format(struct buffer *buffer, const char *format, ...) PRINTF_LIKE(2);

#endif
