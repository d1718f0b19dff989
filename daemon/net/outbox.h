/* Bytes on their way to a client. Small replies share a chunk, and large ones are not copied. */
#ifndef DAEMON_NET_OUTBOX_H
#define DAEMON_NET_OUTBOX_H

#include "daemon/base/list.h"
#include "proto/buffer.h"

#include <sys/uio.h>

struct outbox {
    const riffle_allocator *allocator;
    struct list chunks;
    size_t sent;  /* of the first chunk */
    size_t bytes; /* not sent yet */
    bool closed;  /* what is added is thrown away */
};

void outbox_init(struct outbox *outbox, const riffle_allocator *allocator);

/* Frees the bytes. It also closes itself if memory runs out, so that no reply has a hole. */
void outbox_close(struct outbox *outbox);

void outbox_add(struct outbox *outbox, struct span bytes);

/* Leaves the buffer empty. A small one keeps its capacity. */
void outbox_move(struct outbox *outbox, struct buffer *buffer);

/* Lists the next bytes to send, and returns in how many pieces. */
int outbox_peek(const struct outbox *outbox, struct iovec *pieces, int most);
void outbox_consume(struct outbox *outbox, size_t length);

#endif
