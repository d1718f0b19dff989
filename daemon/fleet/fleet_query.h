/* Queries over several shards: this daemon's Kafka partitions, or the samplers of all peers. */
#ifndef DAEMON_FLEET_FLEET_QUERY_H
#define DAEMON_FLEET_FLEET_QUERY_H

#include "daemon/query/answer.h"
#include "daemon/sampler/registry.h"

#include <openssl/ssl.h>

/* A fleet query takes what it needs of these when it starts, so a reload may replace them. */
struct peer_access {
    struct buffer token; /* may be empty */
    SSL_CTX *tls;        /* NULL unless a peer's address starts with tls: */
};

static inline void peer_access_free(struct peer_access *access) {
    buffer_free(&access->token);
    SSL_CTX_free(access->tls);
}

/* What fleet queries share. For the loop only. */
struct fleet {
    struct registry *registry;
    struct pool *readers;    /* for drawing */
    struct pool *background; /* for merging and answering */
    struct peer_access access;
    uint64_t daemon_id; /* random, so that a daemon that is reached twice counts once */
    size_t running;
    struct list waiting;
};

/* The longest that a fleet query waits for its peers, and for other fleet queries. */
uint64_t fleet_wait_ms(const struct settings *settings);

/*
 * Writes the answer to a compiled query, or sets its error, and then calls `done` on the loop. It
 * borrows the answer until then.
 */
void fleet_query_start(struct fleet *fleet, struct answer *answer,
                       void (*done)(struct answer *answer));

#endif
