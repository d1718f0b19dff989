/* Feeds a sampler from a datagram socket, one item a datagram. For the loop only. */
#ifndef DAEMON_NET_RECEIVER_H
#define DAEMON_NET_RECEIVER_H

#include "daemon/net/datagrams.h"
#include "daemon/ops/service.h"

struct receiver;

/* Borrows its arguments, and needs only the service's loop as yet. Returns 0 or libuv's error. */
int receiver_open(struct receiver **opened, int fd, struct service *service,
                  struct datagram_space *space);

/* Starts to read into this sampler. What has arrived for another one goes to that first. */
void receiver_feed(struct receiver *receiver, const char *sampler);

/* Submits all that has arrived, without waiting for the sampler or for memory. */
void receiver_drain(struct receiver *receiver);

/* The socket may be closed at once. The batches that were submitted still go in. */
void receiver_close(struct receiver *receiver);

#endif
