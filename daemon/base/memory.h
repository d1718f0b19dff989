/*
 * Holds the daemon to max_memory. Everything of any size is allocated through an account, and the
 * accounts add up to two totals:
 *
 *   ingest   samplers and the input on its way to them: up to 15/16 of max_memory
 *   queries  their working memory and their replies: a share of 2/16, and what ingest is not using
 *
 * Part of ingest is *stored*: it stays until a sampler or connection goes. Only that part can get a
 * push refused. The rest is freed soon, so a push that lacks it waits (see admission.h).
 */
#ifndef DAEMON_BASE_MEMORY_H
#define DAEMON_BASE_MEMORY_H

#include "core/base.h"

#include <stdatomic.h>

/* In sixteenths of max_memory. Reading stops first, so that what has been read can go in. */
enum ceiling {
    CEILING_NONE = 0, /* the account only counts */
    CEILING_INPUT = 14,
    CEILING_INSERT = 15,
    CEILING_RESTORE = 16,
    CEILING_QUERY = 17, /* for both totals together */
};

enum {
    QUERY_SHARE = CEILING_QUERY - CEILING_INSERT,
    SMALL_QUERY_BYTES = 64 * 1024, /* an account of queries can always have this much */
};

/*
 * One user's memory: a sampler's, a connection's input, or its replies. Any thread may allocate and
 * free. Its reservation and ceiling may be changed only while no other thread is doing so.
 */
struct account {
    riffle_allocator allocator;
    struct memory *memory;
    atomic_size_t *total;  /* that it adds to */
    atomic_size_t used;    /* with the heap's overhead */
    size_t reserved;       /* `total` counts at least this much for it */
    size_t stored;         /* the part of `used` that counts as stored */
    enum ceiling ceiling;  /* past which it refuses to allocate */
    atomic_bool has_turn;  /* see admission.h */
    atomic_size_t refused; /* after a refusal: account_held(), had that been granted */
};

struct memory {
    atomic_size_t sixteenth; /* of max_memory */
    atomic_size_t ingest;
    atomic_size_t stored;
    atomic_size_t queries;

    /* These two only count. Settings such as max_connections bound their users. */
    struct account overhead; /* stored: connections, and the registry of samplers */
    struct account buffers;  /* not stored: input that belongs to no other account */
};

void memory_init(struct memory *memory, uint64_t limit);
void memory_set_limit(struct memory *memory, uint64_t limit);

static inline size_t memory_sixteenths(const struct memory *memory, unsigned count) {
    return memory->sixteenth * count;
}

static inline size_t memory_used(const struct memory *memory) {
    return memory->ingest + memory->queries;
}

static inline size_t memory_stored(const struct memory *memory) {
    return memory->stored + memory->overhead.used;
}

/* What queries hold beyond their own share, which ingest cannot have for now. */
static inline size_t memory_borrowed(const struct memory *memory) {
    size_t queries = memory->queries;
    return queries - min_u64(queries, memory_sixteenths(memory, QUERY_SHARE));
}

/* True while under half of the room for samplers is taken, so that memory can buy speed. */
static inline bool memory_is_plentiful(const struct memory *memory) {
    return memory_stored(memory) < memory_sixteenths(memory, CEILING_INPUT) / 2;
}

/*
 * True from 29/32 of max_memory, where every push is refused. The rest, up to the ceiling for
 * inserts, is for those that need more than their estimate.
 */
static inline bool memory_is_full(const struct memory *memory) {
    return memory_stored(memory) > memory_sixteenths(memory, CEILING_INPUT + CEILING_INSERT) / 2;
}

/* `total` is the memory's `ingest` or `queries`. It starts with no ceiling. */
void account_init(struct account *account, struct memory *memory, atomic_size_t *total);

/* The account that an allocator belongs to. */
static inline struct account *account_of(const riffle_allocator *allocator) {
    return allocator->context;
}

/* What it uses or has reserved, beyond what is stored. */
static inline size_t account_held(const struct account *account) {
    size_t counted = max_u64(account->used, account->reserved);
    return counted - min_u64(counted, account->stored);
}

/* Whether `bytes` more would stay under its ceiling. If not, it sets `refused`. */
bool account_has_room(struct account *account, size_t bytes);

/* Counts `bytes` more from now on, so that others cannot take them. 0 ends the reservation. */
void account_reserve(struct account *account, size_t bytes);

/* Counts this much of it as stored. */
void account_set_stored(struct account *account, size_t bytes);

/* Hands a block of `size` bytes over, to be freed through `to`. */
void account_transfer(struct account *from, struct account *to, size_t size);

#endif
