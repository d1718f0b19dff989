/* Small things that every layer uses. */
#ifndef CORE_BASE_H
#define CORE_BASE_H

#include "core/riffle.h"

#include <string.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define CONTAINER_OF(pointer, type, member) \
    ((type *)(void *)((char *)(pointer)-offsetof(type, member)))
#define ALWAYS_INLINE inline __attribute__((always_inline))
#define PRINTF_LIKE(format_index) __attribute__((format(printf, format_index, (format_index) + 1)))

__extension__ typedef unsigned __int128 uint128;

/* Borrowed bytes. */
struct span {
    const char *data;
    size_t length;
};

/* For printf's "%.*s". */
#define SPAN_ARGS(span) (int)(span).length, (span).data

static inline struct span span_of(const char *text) {
    return (struct span){text, strlen(text)};
}

static inline struct span span_after(struct span span, size_t offset) {
    return (struct span){span.data + offset, span.length - offset};
}

static inline bool span_starts_with(struct span span, const char *prefix) {
    size_t length = strlen(prefix);
    return span.length >= length && (length == 0 || memcmp(span.data, prefix, length) == 0);
}

static inline bool span_is(struct span span, const char *text) {
    return span.length == strlen(text) && span_starts_with(span, text);
}

/* As span_is(), but quicker for a short word that is not a literal. */
static inline bool span_is_word(struct span span, const char *word) {
    size_t i = 0;
    while (word[i] != '\0' && i < span.length && span.data[i] == word[i])
        i++;
    return word[i] == '\0' && i == span.length;
}

/* Either may be NULL, which equals only NULL. */
static inline bool text_equals(const char *a, const char *b) {
    return a && b ? strcmp(a, b) == 0 : a == b;
}

static inline uint64_t min_u64(uint64_t a, uint64_t b) {
    return a < b ? a : b;
}

static inline uint64_t max_u64(uint64_t a, uint64_t b) {
    return a > b ? a : b;
}

/*
 * Zeroes a struct of a few hundred bytes on a hot path. It hides the size from gcc, which would
 * otherwise use `rep stos`, and that takes longer to start than memset() takes to finish.
 */
static inline void clear_quickly(void *start, size_t size) {
    __asm__("" : "+r"(size));
    memset(start, 0, size);
}

/* amount * part / whole, rounded down and without overflow. `part` must not exceed `whole`. */
static inline uint64_t share_of(uint64_t amount, uint64_t part, uint64_t whole) {
    return part == whole ? amount : (uint64_t)((uint128)amount * part / whole);
}

/* Rounds up. `divisor` must not be 0. */
static inline uint64_t divide_up(uint64_t dividend, uint64_t divisor) {
    return dividend / divisor + (dividend % divisor > 0);
}

/* The `resize` of an allocator that is plain malloc. */
void *resize_with_malloc(void *context, void *block, size_t old_size, size_t new_size);

/* `size` must not be 0. */
static inline void *allocator_alloc(const riffle_allocator *allocator, size_t size) {
    return allocator->resize(allocator->context, NULL, 0, size);
}

static inline void *allocator_resize(const riffle_allocator *allocator, void *block,
                                     size_t old_size, size_t new_size) {
    return allocator->resize(allocator->context, block, old_size, new_size);
}

static inline void allocator_free(const riffle_allocator *allocator, void *block, size_t size) {
    if (block)
        allocator->resize(allocator->context, block, size, 0);
}

/* Runs the tasks on the calling thread when there is one task, or no workers. */
static inline void workers_run(const riffle_workers *workers, size_t count,
                               void (*task)(void *argument, size_t index), void *argument) {
    if (count > 1 && workers && workers->parallel_for) {
        workers->parallel_for(workers->context, count, task, argument);
        return;
    }
    for (size_t i = 0; i < count; i++)
        task(argument, i);
}

#endif
