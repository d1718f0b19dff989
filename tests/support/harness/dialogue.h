/*
 * Requests and replies. A request is written as in JSON lines, with ' for ". For an HTTP client it
 * becomes the op's route and query string, so one test serves both protocols.
 */
#ifndef TESTS_SUPPORT_HARNESS_DIALOGUE_H
#define TESTS_SUPPORT_HARNESS_DIALOGUE_H

#include "tests/support/harness/client.h"

/* Each sends a request, and returns the reply. The second adds `bytes` or Content-Length. */
const char *ask(struct client *client, const char *format, ...) PRINTF_LIKE(2);
const char *ask_with(struct client *client, struct span payload, const char *format, ...)
    PRINTF_LIKE(3);

/* An HTTP request such as "GET /metrics", with a body that may be "". Returns the reply's body. */
const char *ask_http(struct client *client, const char *method_and_path, struct span body);

/* The bytes that ask() would send, and those that ask_with() would send before its payload. */
struct span request_bytes(const struct client *client, const char *format, ...) PRINTF_LIKE(2);
struct span request_head(const struct client *client, uint64_t payload_length, const char *format,
                         ...) PRINTF_LIKE(3);

/* The next reply line or HTTP body. If the connection ends first, the second returns NULL. */
const char *receive(struct client *client);
const char *try_receive(struct client *client);

/* A stream, chunked over HTTP. Finishing it returns the reply. */
void stream_begin(struct client *client, const char *format, ...) PRINTF_LIKE(2);
void stream_send(struct client *client, struct span data);
const char *stream_finish(struct client *client);

/* The bytes that stream_send() would send. */
struct span stream_bytes(const struct client *client, struct span data);

/* A sampler's `seen`, or 0 if there is no such sampler. */
uint64_t ask_seen(struct client *client, const char *name);

#endif
