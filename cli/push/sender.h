/*
 * Gets items into a sampler once each, across restarts of the daemon. A push's `seq` is the number
 * of items up to its end, so the last one that the daemon remembers tells how many it has lost.
 */
#ifndef CLI_PUSH_SENDER_H
#define CLI_PUSH_SENDER_H

#include "cli/net/session.h"
#include "cli/push/progress.h"
#include "proto/intake/intake.h"

struct sender {
    const struct options *options;
    struct client_session session;
    struct progress *progress;
    enum status status; /* once it is not STATUS_OK, nothing more is sent */
    char producer[sizeof "riffle-0123456789abcdef"];

    enum payload_format format;
    struct buffer multiline; /* as the daemon will apply it; with a NUL, or empty for none */
    struct buffer columns;   /* from the header, likewise */
    bool has_semicolons;

    struct buffer bytes; /* the items that wait, as they will be sent */
    struct buffer ends;  /* a size_t for each */
    size_t first;        /* those before it are done with */

    uint64_t seq;         /* the last that was answered */
    uint64_t settled_seq; /* any loss up to here has been reported */
    uint64_t
        seen; /* the sampler's, on this connection; it falls only if the sampler is made anew */
    uint64_t count; /* items that went in */
    uint64_t lost;
    uint64_t skipped;
    struct buffer warnings; /* those that were given */
};

/* Waits for the daemon, and makes the sampler if it is new. Close the sender either way. */
enum status sender_open(struct sender *sender, struct exchange *exchange,
                        enum payload_format format, struct progress *progress);
void sender_close(struct sender *sender);

void sender_set_columns(struct sender *sender, struct span columns);
void sender_add(struct sender *sender, riffle_item item);
size_t sender_backlog(const struct sender *sender);

/*
 * These two wait for as long as the daemon is away. They return false once they have reported what
 * waiting cannot cure, or after a signal.
 */
bool sender_flush(struct sender *sender);
bool sender_reconnect(struct sender *sender);

/* Each says a thing only the first time. */
void sender_warn(struct sender *sender, struct span warning);
void sender_skip(struct sender *sender, uint64_t count, struct span reason);

#endif
