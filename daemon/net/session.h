/*
 * One client's conversation: bytes in, calls started in order, replies out in the same order. It
 * knows nothing of sockets.
 */
#ifndef DAEMON_NET_SESSION_H
#define DAEMON_NET_SESSION_H

#include "daemon/net/outbox.h"
#include "daemon/ops/call.h"
#include "proto/wire/wire.h"

enum session_state {
    SESSION_READING, /* it has used all input, and takes more */
    SESSION_PAUSED,  /* it has done enough for one go */
    SESSION_BLOCKED, /* until its caller is woken, or the outbox drains */
    SESSION_OVER,    /* it takes no more input, though replies may still come */
};

struct session {
    struct service *service;
    struct caller caller;
    struct request_limits limits; /* its own, since a worker may be reading them */
    struct wire wire;
    struct outbox outbox;
    enum session_state state;

    struct call *receiving;  /* the call whose request is being read, or NULL */
    enum wire_event waiting; /* what has to be done before reading goes on, or WIRE_MORE */
    bool lent_space;         /* the next input may lie in what session_space() returned */

    struct claim claim; /* for the memory of its input */
    bool lacks_memory;
    bool is_silent;
    bool turn_ends; /* if it has the turn (admission.h): as soon as its batches are done */

    struct job parse; /* of a long line, on a worker */
    bool parsing;
    bool parse_may_retry;
    size_t parse_lacked; /* what the last try needed in all, if it was short of that */

    struct list calls; /* started, and not replied to */
    size_t call_count;
    struct call *spare;
    size_t sent_ahead;               /* bytes of the next reply */
    const struct error *turned_away; /* if set, its only reply */
};

/* `wake` asks for another session_feed(). It may be called during one. */
void session_init(struct session *session, struct service *service, struct credentials credentials,
                  void (*wake)(struct caller *caller));

/* It must be finished. */
void session_free(struct session *session);

/* Consumes what it can of the input, which may be empty, and puts due replies in the outbox. */
enum session_state session_feed(struct session *session, struct span *input);

/* While it is reading: where the next input can be read to without a copy, or NULL. */
char *session_space(struct session *session, size_t *room);

/*
 * A stream holds items and memory until this is called. It `is_silent` once it has sent nothing for
 * the timeout; a shorter pause must not count, or half-read lines could get other streams refused.
 * A session_feed() must follow.
 */
bool session_needs_flush(const struct session *session);
void session_flush(struct session *session, bool is_silent);

/* Whether it is over, and every reply is in the outbox. */
bool session_is_finished(const struct session *session);

/*
 * Whether the timeout applies, because it needs the rest of a request, a token or a `take`. A
 * stream may stay silent.
 */
bool session_awaits_client(const struct session *session);

/* Whether a query is under way, which `caller.gone` would cancel. */
bool session_is_querying(const struct session *session);

/*
 * While it is querying: the bytes that the reply is sure to go on with, whatever the outcome. A
 * caller that sends some of them adds their number to `sent_ahead`.
 */
struct span session_reply_start(const struct session *session);

#endif
