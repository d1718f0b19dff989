/* One request being carried out, from its first byte to its reply. */
#ifndef DAEMON_OPS_CALL_H
#define DAEMON_OPS_CALL_H

#include "daemon/access/guard.h"
#include "daemon/answers/question.h"
#include "daemon/base/arena.h"
#include "daemon/samplers/ingest.h"
#include "daemon/service.h"
#include "proto/reply/reply.h"

/* The connection that calls come from. It outlives them. */
struct caller {
    struct credentials credentials;
    size_t running;                      /* calls that have started, and not yet taken effect */
    size_t held_bytes;                   /* of its input, on the way into samplers */
    void (*wake)(struct caller *caller); /* after those two fall, or a call is done or refused */
    struct held_offer *offer;            /* the last that it asked for as a peer, or NULL */
};

void caller_drop_offer(struct caller *caller);

enum call_state {
    CALL_READING,
    CALL_RUNNING,
    CALL_SETTLING, /* it has taken effect, and waits for the disk */
    CALL_DONE,
};

/* What a push or stream has done so far. */
struct intake_tally {
    uint64_t count;
    uint64_t skipped;
    uint64_t too_long; /* of the request's count, those that are reported */
    uint64_t seen;
    size_t pending; /* minibatches on their way */
    bool created;
    bool duplicate;
    bool stopped; /* a stream takes no more */
};

struct call {
    struct service *service;
    struct caller *caller;
    struct list link; /* the caller's */
    struct reply reply;

    enum call_state state;
    uint64_t started_ns;
    struct sampler *sampler; /* held until the call is done */
    struct intake_tally tally;
    struct error *stream_error; /* the call's own; its minibatches share it */
    struct save_wait save;
    struct ingest ingest;

    struct request request;
};

/* For the session. call_create() returns NULL if memory ran out; call_destroy() takes NULL. */
struct call *call_create(struct service *service, struct caller *caller);
void call_reset(struct call *call);
void call_destroy(struct call *call);

/* Whether the payload that the request announces is welcome. */
bool call_admit(struct call *call);

/* Takes a stream's next minibatch out of the request. */
void call_take_batch(struct call *call);

/* Carries out a whole request, or reports its refusal. The call is done now or later. */
void call_start(struct call *call);

/* The rest are for handlers. */

bool call_is_allowed(struct call *call);

/* Sets call->sampler to the one that the request names, or else sets the request's error. */
bool call_find_sampler(struct call *call);

/* Lets the caller's next pushes start. */
void call_settle(struct call *call);

/* Ends the call with the reply that is written, or with the request's error if none is. */
void call_finish(struct call *call);

/* Ends it with a reply that says only `ok`, or the error. */
void call_finish_plainly(struct call *call);

/* Scratch memory for the length of a call. A refusal sets the request's error. */
void *call_alloc(struct call *call, size_t size);
void call_free(struct call *call, void *block, size_t size);
struct arena call_arena(struct call *call);

/* It has yet to be resolved. */
struct question call_question(struct call *call);

#endif
