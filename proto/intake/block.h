/*
 * Payload bytes in one allocation. A block is filled, closed, and then sealed, which makes it a
 * run. Lines keep their index behind the text.
 */
#ifndef PROTO_INTAKE_BLOCK_H
#define PROTO_INTAKE_BLOCK_H

#include "core/lines/lines.h"
#include "proto/intake/intake.h"

enum {
    BLOCK_FULL_SIZE = 256 * 1024, /* small enough to be scanned while it is still in cache */
    BLOCK_SPARE = 2,              /* bytes past the capacity, for ending a last line */
};

/* With this, offsets and counts within a block fit in 32 bits. */
#define BLOCK_MAX_ITEM (UINT64_C(1) << 31)

struct block {
    struct run run; /* `item` is NULL until it is sealed */
    size_t length;
    size_t capacity;
    enum payload_format format;
    uint32_t record_size;
    uint32_t max_item; /* these two are for splitting JSON, which may outlast the intake */
    uint32_t max_depth;
    char text[];
};

static inline struct block *block_of(struct run *run) {
    return CONTAINER_OF(run, struct block, run);
}

static inline struct span block_span(const struct block *block) {
    return (struct span){block->text, block->length};
}

/* A capacity with which a block of any format is within BLOCK_FULL_SIZE, and lines just fill it. */
size_t block_full_capacity(void);

/* Copies `text`, which must fit. These return NULL if the allocator refuses. */
struct block *block_create(const struct intake_config *config, struct span text, size_t capacity);
struct block *block_resize(struct block *block, size_t capacity);

/* Returns a copy that just fits in place of a block that is mostly empty, if memory allows. */
struct block *block_trim(struct block *block);

/* Counts the items, on any thread. The text must be whole lines or records. */
void block_seal(struct block *block);

void block_free(struct block *block);

#endif
