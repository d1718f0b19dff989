/*
 * Where blocks come from: malloc, tuned for a process that turns gigabytes of mid-sized blocks over
 * every second. There is one heap a process, and any thread may use it.
 */
#ifndef DAEMON_BASE_HEAP_H
#define DAEMON_BASE_HEAP_H

#include <stdbool.h>
#include <stddef.h>

/* A sanitizer checks only what comes from malloc, at its true size. */
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
#define HEAP_ONLY_MALLOC true
#elif defined(__has_feature)
#define HEAP_ONLY_MALLOC (__has_feature(address_sanitizer) || __has_feature(thread_sanitizer))
#else
#define HEAP_ONLY_MALLOC false
#endif

enum {
    HEAP_SMALL_BITS = 10,
    HEAP_SMALL_BYTES = 1 << HEAP_SMALL_BITS, /* up to this size, a block is simply malloc's */
    HEAP_BLOCK_OVERHEAD = 16,
    HEAP_SPARE_BYTES = 8 << 20, /* that are not worth giving back to the system */
};

/* Call these two before starting threads. */
void heap_tune(void);

/* Samplers move between threads, and would leave holes in an arena for each. */
void heap_use_one_arena(void);

/* For what the heap grows by while it has an allowance, until the next trim. */
void heap_want_huge_pages(bool wanted);

/* What a block really takes. */
size_t heap_footprint(size_t size);

/* The size of a block that has a mapping of its own, and 0 for any other. */
size_t heap_mapped_size(size_t size);

/*
 * As the `resize` of a riffle_allocator; `old_size` must be exact. With an `allowance` it keeps
 * freed blocks at hand. While it has more than that many bytes at hand, each call frees a few
 * blocks.
 */
void *heap_resize(void *block, size_t old_size, size_t new_size, size_t allowance);

/* Where the heap ends, from an arbitrary origin; constant if the C library does not tell. */
ptrdiff_t heap_extent(void);

/* Of freed blocks, under an allowance. */
size_t heap_kept_bytes(void);

/* Gives all that is free back to the system. */
void heap_trim(void);

#endif
