/* One request being carried out, from its first byte to its reply. */
#ifndef DAEMON_OPS_CALL_H
#define DAEMON_OPS_CALL_H

#include "daemon/ops/guard.h"
#include "daemon/ops/service.h"
#include "daemon/sampler/batch.h"

/* The connection that calls come from. It outlives them. */
struct caller {
    struct credentials credentials;
    struct account input;
    struct account replies; /* and the working memory of its queries */

    size_t running;           /* calls that have started, and not yet taken effect */
    size_t batches;           /* that are queued at a sampler */
    bool must_wait;           /* for one of those, before it submits more */
    bool inspected;           /* one of its pushes has been, for mistakes */
    atomic_bool gone;         /* nobody will read its replies, so its queries can stop */
    struct held_offer *offer; /* the last that it asked for as a peer, or NULL */

    void (*wake)(struct caller *caller); /* when a batch or call is done, or a call has settled */
};

void caller_drop_offer(struct caller *caller);

enum call_state {
    CALL_RECEIVING,
    CALL_RUNNING,
    CALL_SETTLING, /* it has taken effect, and waits for the disk */
    CALL_DONE,
};

/* What a push or stream has done so far. */
struct push_totals {
    uint64_t count;
    uint64_t skipped;
    uint64_t too_long; /* how many of request.too_long have been logged */
    uint64_t seen;
    size_t pending; /* batches on their way */
    bool created;
    bool duplicate;
    bool stopped; /* a stream takes no more */

    /* For warnings.c. */
    uint64_t keyless;
    struct stamp_counts stamps;
    const char *misread;
    bool has_old_stamps;
    bool inspected;
    unsigned logged; /* a bit for each warning */
};

struct call;
typedef void call_step(struct call *call);

/* What a call needs in order to read samplers. See reading.h. */
struct reading {
    struct interrupt interrupt; /* first, so that its check can find the rest */
    const atomic_bool *gone;
    uint64_t deadline_ns;
    uint64_t timeout_ms;

    struct claim claim;
    struct job job;
    call_step *run;
    call_step *next;

    struct arena arena;
    struct query query;
    struct answer answer;
    struct draws draws;
    struct sampler **samplers; /* held */
    size_t sampler_count;
    const char **descriptions; /* of those that Kafka feeds, for `list` */
};

struct call {
    struct service *service;
    struct caller *caller;
    const riffle_allocator *allocator; /* of this struct */
    struct list link;                  /* the caller's */
    struct reply reply;
    enum call_state state;
    uint64_t started_ns;

    struct sampler *sampler; /* held until the call is done */
    struct push_totals totals;
    struct error *stream_error; /* the call's own; its batches share it */
    struct save_wait save;
    bool is_reading;
    union {
        struct batch batch;
        struct reading reading;
    };
    struct request request;
};

/* For the session. call_create() returns NULL if memory ran out; call_destroy() takes NULL. */
struct call *call_create(struct service *service, struct caller *caller,
                         const riffle_allocator *allocator);
void call_reset(struct call *call);
void call_destroy(struct call *call);

/* Checks a request before its payload is read. Returns false if that refuses it. */
bool call_admit(struct call *call);

/* Takes a stream's next items out of the request, and submits them. */
void call_submit_items(struct call *call);

/* Carries out a whole request, or reports its refusal. The call is done now or later. */
void call_start(struct call *call);

/* The rest are for handlers. */

bool call_is_allowed(struct call *call);

/* Sets call->sampler to the one that the request names, or else sets the request's error. */
bool call_find_sampler(struct call *call);

/* Says that it has taken effect, so that the caller's next pushes need not wait for its reply. */
void call_settle(struct call *call);

/* Ends the call with the reply that is written, or with the request's error if none is. */
void call_finish(struct call *call);

/* Ends it with a reply that says only `ok`, or the error. */
void call_finish_plainly(struct call *call);

#endif
