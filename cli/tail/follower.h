/* Keeps a place in a sampler's stream, while the daemon restarts or the sampler is made anew. */
#ifndef CLI_TAIL_FOLLOWER_H
#define CLI_TAIL_FOLLOWER_H

#include "cli/net/session.h"

struct follower {
    const struct options *options;
    struct client_session session;
    bool has_ended; /* the reader has gone, or there was an error, which has been reported */
    enum status status;

    bool has_started;  /* `after` is known */
    uint64_t after;    /* the caller moves it on */
    uint64_t restarts; /* how often it has gone back */

    /* As of the last look. */
    bool is_there;
    bool is_awaited; /* it has said that the sampler is not there */
    uint64_t seen;
    uint64_t size;
    uint64_t window;
    uint64_t began_ms; /* the time of its first item, or 0 if that is not known */
};

struct follower follower_open(struct exchange *exchange);

/* Asks how the sampler stands. */
void follower_look(struct follower *follower);
bool follower_has_news(const struct follower *follower);

/*
 * These two return false if there is no answer to use. The first asks about what is past `after`,
 * and the second searches for the newest items, with `skips` only to learn where the stream is.
 */
bool follower_ask(struct follower *follower, enum op op, uint64_t count, struct span *reply);
bool follower_ask_newest(struct follower *follower, uint64_t count, bool skips, struct span *reply);

/* Returns false once it has ended. */
bool follower_pause(struct follower *follower, uint64_t duration_ms);
void follower_print(struct follower *follower, struct span text);

#endif
