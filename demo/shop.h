/*
 * The requests of a made-up shop. 41 minutes before the end of its story, two of its six hosts get
 * a new version. A minute later one of those begins to fail at taking orders, for five minutes.
 */
#ifndef DEMO_SHOP_H
#define DEMO_SHOP_H

#include "core/random/rng.h"

struct shop_route {
    const char *method;
    const char *name; /* :id stands for a number */
    double share;
    double median_ms;
    double median_bytes;
};

struct shop_request {
    const struct shop_route *route;
    char path[48];
    const char *level;
    char message[80];
    const char *const *stack; /* its lines, up to a NULL; or NULL */
    const char *version;
    unsigned host; /* from 1 */
    unsigned user;
    unsigned status;
    uint64_t bytes;
    double duration_ms;
};

/* `until_end_s` is negative after the end. */
struct shop_request shop_request_draw(struct rng *rng, int64_t until_end_s);

#endif
