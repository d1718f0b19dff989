/* Gathers datagrams into batches for a sampler, and tells it of each loss. For the loop only. */
#ifndef DAEMON_NET_BATCHER_H
#define DAEMON_NET_BATCHER_H

#include "daemon/ops/service.h"

enum {
    BATCHER_FULL_BYTES = 256 * 1024
};

struct batcher {
    struct service *service;
    char sampler[NAME_MAX_LENGTH + 1]; /* flush before changing it */
    void (*wake)(struct batcher *batcher);

    struct item_list items; /* for the next batch */
    uint64_t lost;          /* before those items */
    size_t batches;         /* that are queued at a sampler; it must outlive them */
    bool must_wait;         /* for one of those */
    struct account input;
    struct claim claim;
};

/*
 * `wake` is called when a batch is done, or there is memory again. It may be
 * called by any below.
 */
void batcher_init(struct batcher *batcher, struct service *service,
                  void (*wake)(struct batcher *batcher));

/* False while the sampler is behind or memory is short. */
bool batcher_has_room(struct batcher *batcher);

/* Gives up its claim on memory. Call it after each round of adding, and when the socket closes. */
void batcher_rest(struct batcher *batcher);

/* Copies the items, which lie in one buffer in order. A full batch is submitted. */
void batcher_add(struct batcher *batcher, const struct span *items, size_t count);

/* Notes datagrams that were lost after those added so far. */
void batcher_add_gap(struct batcher *batcher, uint64_t count, const char *cause);

/* Counts datagrams that were left out for being over max_item. */
void batcher_skip(struct batcher *batcher, uint64_t count);

/* Submits the items and the losses that it holds. */
void batcher_flush(struct batcher *batcher);

#endif
