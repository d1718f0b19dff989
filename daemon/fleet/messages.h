/*
 * What daemons send each other: `offer` and `take` requests, and replies whose `data` is base64 of
 * core/codec.h's encoding. Nothing that a peer sends is trusted to be well formed.
 */
#ifndef DAEMON_FLEET_MESSAGES_H
#define DAEMON_FLEET_MESSAGES_H

#include "daemon/fleet/offer.h"
#include "proto/reply/reply.h"

/* `token` may be empty. A seeded query gets a seed of its own for each peer. */
void message_ask_offer(struct buffer *out, const struct query *query, struct span token,
                       const char *peer);

/* `counts` has a number for each of the offer's draws, here and below. */
void message_ask_take(struct buffer *out, const size_t *counts, size_t draw_count);

/* These add `data` to a reply. */
void message_add_offer(struct reply *reply, const struct offer *offer);
void message_add_items(struct reply *reply, const struct offer *offer, const size_t *counts);

/* These read a peer's reply lines. What went wrong is the arena's error. */
bool message_read_offer(struct offer *offer, struct span lines, struct arena *arena);
bool message_read_items(struct offer *offer, const size_t *counts, struct span lines,
                        struct arena *arena);

#endif
