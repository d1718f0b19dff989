#include "proto/buffer.h"

#include <stdarg.h>
#include <stdio.h>

enum {
    FIRST_CAPACITY = 256,
    DOUBLING_LIMIT = 1 << 20,
    U64_DIGITS = 20,
};

void buffer_free(struct buffer *buffer) {
    allocator_free(buffer->allocator, buffer->data, buffer->capacity);
    *buffer = (struct buffer){.allocator = buffer->allocator};
}

bool buffer_grow(struct buffer *buffer, size_t room) {
    if (buffer->failed)
        return false;
    /* Spare capacity counts against the memory limit, so large buffers grow in smaller steps. */
    size_t step = buffer->capacity < DOUBLING_LIMIT ? buffer->capacity : buffer->capacity / 4;
    size_t capacity =
        max_u64(max_u64(buffer->capacity + step, FIRST_CAPACITY), buffer->length + room);
    char *data = allocator_resize(buffer->allocator, buffer->data, buffer->capacity, capacity);
    if (!data) {
        buffer->failed = true;
        return false;
    }
    buffer->data = data;
    buffer->capacity = capacity;
    return true;
}

void buffer_add_u64(struct buffer *buffer, uint64_t number) {
    size_t length = 1;
    for (uint64_t power = 10; length < U64_DIGITS && number >= power; power *= 10)
        length++;
    char *digits = buffer_reserve(buffer, length);
    if (!digits)
        return;
    buffer->length += length;
    for (; length > 0; number /= 10)
        digits[--length] = (char)('0' + number % 10);
}

void buffer_add_format(struct buffer *buffer, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    size_t length = (size_t)vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);

    char *end = buffer_reserve(buffer, length + 1);
    if (!end)
        return;
    va_start(arguments, format);
    buffer->length += (size_t)vsnprintf(end, length + 1, format, arguments);
    va_end(arguments);
}
