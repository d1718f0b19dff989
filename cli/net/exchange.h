/*
 * Requests and their replies. They go by HTTP, whose chunks let the daemon tell input that has
 * ended from a client that has died, so that not even SIGKILL can leave half an item behind.
 */
#ifndef CLI_NET_EXCHANGE_H
#define CLI_NET_EXCHANGE_H

#include "cli/net/link.h"

struct exchange {
    const struct options *options;
    struct link link;
    struct buffer token;
    struct buffer input;
    bool in_chunk; /* one has been sent, but not the line ending after it */

    /* Of the last reply. */
    bool is_document; /* in the form that --output asks for, and not a JSON object */
    struct span caution;
};

/* It borrows the options, and reports a failure. Close the exchange either way. */
enum status exchange_open(struct exchange *exchange, const struct options *options);
void exchange_close(struct exchange *exchange);

/* Sends the request that the options ask for. If it cannot, exchange_await() will say why. */
bool exchange_begin(struct exchange *exchange);

/* For push: announces the next `length` bytes on the link, or with 0 the end of the input. */
bool exchange_announce(struct exchange *exchange, size_t length);

/* The reply, which may be a refusal, lasts until the next request. It reports if there is none. */
enum status exchange_await(struct exchange *exchange, struct span *reply);

#endif
