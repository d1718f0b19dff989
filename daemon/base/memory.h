/*
 * One count of the memory that samplers and buffers use, and allocators that hold it to max_memory.
 * They give up in turn, input first, so that a full daemon can still fold, answer and drop.
 * Any thread may use them.
 */
#ifndef DAEMON_BASE_MEMORY_H
#define DAEMON_BASE_MEMORY_H

#include "core/base.h"

#include <stdatomic.h>

struct memory_class {
    riffle_allocator allocator;
    struct memory *memory;
    atomic_size_t ceiling;
    size_t always_bytes; /* a block this small is never refused */
};

struct memory {
    atomic_size_t used;
    struct memory_class input;
    struct memory_class samplers;
    struct memory_class replies;
    struct memory_class essential; /* never refused; its users are bounded in other ways */
};

void memory_init(struct memory *memory, uint64_t limit);
void memory_set_limit(struct memory *memory, uint64_t limit);

static inline size_t memory_used(const struct memory *memory) {
    return memory->used;
}

/* Whether there is enough to spend on speed. */
static inline bool memory_is_plentiful(const struct memory *memory) {
    return memory->used < memory->input.ceiling / 2;
}

/* Whether input is being refused, so that connections should hold as little as they can. */
bool memory_is_tight(const struct memory *memory);

/* Whether samplers are within half of their own sixteenth of being refused. */
static inline bool memory_is_nearly_full(const struct memory *memory) {
    return memory->used > memory->input.ceiling / 2 + memory->samplers.ceiling / 2;
}

/* Half of the machine's memory, or of the cgroup's if that is less. */
uint64_t memory_default_limit(void);

#endif
