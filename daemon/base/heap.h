/*
 * Where blocks come from, and how the process's resident size is kept near max_memory although
 * malloc holds on to what is freed. There is one heap a process, and any thread may use it.
 */
#ifndef DAEMON_BASE_HEAP_H
#define DAEMON_BASE_HEAP_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Call it before starting threads. */
void heap_init(void);

/* Sets max_memory. The heap refuses nothing for it, but trims itself rather than grow past it. */
void heap_set_limit(uint64_t bytes);

/* What a block really takes; 0 for 0. */
size_t heap_footprint(size_t size);

/* As the `resize` of a riffle_allocator. `old_size` must be exact. */
void *heap_resize(void *block, size_t old_size, size_t new_size);

/* A busy daemon would soon fault freed pages in again, so it keeps more of them. Loop only. */
void heap_set_busy(bool busy);

/* Whether enough is resident, beyond the bytes in use, to be worth a trim. Loop only. */
bool heap_needs_trim(size_t used_bytes);

/* Gives free pages back to the system. That can take long in a large heap. */
void heap_trim(size_t used_bytes);

#endif
