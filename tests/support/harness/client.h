/* A connection, as bytes. Each belongs to one thread at a time. */
#ifndef TESTS_SUPPORT_HARNESS_CLIENT_H
#define TESTS_SUPPORT_HARNESS_CLIENT_H

#include "tests/support/harness/scratch.h"

/* In this order, so that a loop test from 0 to DIALECTS can pass its index. */
enum dialect {
    JSON_LINES,
    HTTP,
    DIALECTS,
};

struct client {
    int socket; /* -1 once closed */
    enum dialect dialect;
    const char *headers; /* added to each HTTP request; each one ends with CRLF */
    int status;          /* of the last HTTP reply */
    const char *head;    /* its status line and headers */

    struct buffer input;
    size_t consumed;
    struct client *next;
};

/* Takes an address as riffled does. The second returns NULL if nothing listens there. */
struct client *client_open(const char *address, enum dialect dialect);
struct client *client_try_open(const char *address, enum dialect dialect);

void client_send(struct client *client, struct span bytes);

/* Stops early if the peer has closed, or takes nothing for that long. Returns what it sent. */
size_t client_offer(struct client *client, struct span bytes, int patience_ms);

/* Up to and without the next `delimiter`, or NULL if the connection ends first. */
const char *client_read_until(struct client *client, const char *delimiter);
const char *client_read_exactly(struct client *client, size_t length);

/* Everything up to the end of the connection, which it waits for. */
struct span client_read_rest(struct client *client);

#define EXPECT_END(client) ck_assert_str_eq(client_read_rest(client).data, "")

/* Whether a read would return at once, with bytes or the end. */
bool client_has_input(const struct client *client);

void client_half_close(struct client *client);
void client_close(struct client *client);
void client_reset(struct client *client); /* as when a TCP peer crashes */
void client_close_all(void);

#endif
