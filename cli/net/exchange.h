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
    bool wants_document;
    bool in_chunk; /* one has been sent, but not the line ending after it */

    /* Of the last reply. */
    bool is_document; /* in the form that --output asks for, and not a JSON object */
    struct span caution;

    /* Of the last call that failed. */
    struct error failure;
    enum status status;
};

struct client_request {
    enum op op;
    const char *const *values; /* one for each field, or NULL */
    struct span body[2];       /* for a push, one after the other */
};

/* It borrows the options, and reports a failure, but does not connect. Close it either way. */
enum status exchange_open(struct exchange *exchange, const struct options *options);
void exchange_close(struct exchange *exchange);

bool exchange_connect(struct exchange *exchange);

/* The reply, which may be a refusal, lasts until the next request. */
bool exchange_ask(struct exchange *exchange, const struct client_request *request,
                  struct span *reply);

/* Says why one of those two failed. */
enum status exchange_report(const struct exchange *exchange);

/* The steps of a push whose body is not at hand. If one fails, exchange_await() will say why. */
bool exchange_begin(struct exchange *exchange, enum op op, const char *const *values);

/* Announces the next `length` bytes on the link, or with 0 the end of the input. */
bool exchange_announce(struct exchange *exchange, size_t length);

/* It reports if there is no reply. */
enum status exchange_await(struct exchange *exchange, struct span *reply);

#endif
