#include "tests/support/harness/dialogue.h"

#include "tests/support/harness/answer.h"

#include <ctype.h>
#include <stdlib.h>

static const struct {
    const char *op;
    const char *method;
    const char *path;
    bool of_sampler; /* the path follows /v1/samplers/NAME */
} ROUTES[] = {
    {"create", "PUT", "", true},
    {"info", "GET", "", true},
    {"drop", "DELETE", "", true},
    {"push", "POST", "/push", true},
    {"stream", "POST", "/stream", true},
    {"sample", "GET", "/sample", true},
    {"estimate", "GET", "/estimate", true},
    {"search", "GET", "/search", true},
    {"compare", "GET", "/compare", true},
    {"fields", "GET", "/fields", true},
    {"list", "GET", "/v1/samplers", false},
    {"save", "POST", "/v1/save", false},
    {"ping", "GET", "/v1/ping", false},
    {"help", "GET", "/v1/help", false},
};

static const char *url_encode(const char *value) {
    struct buffer out = scratch_buffer();
    for (const unsigned char *c = (const unsigned char *)value; *c; c++)
        buffer_add_format(&out, isalnum(*c) || strchr("_.-", *c) ? "%c" : "%%%02X", *c);
    return text_of(buffer_span(&out));
}

static const char *method_and_path_of(const char *request) {
    size_t route = 0;
    while (strcmp(ROUTES[route].op, answer_text(request, "op")) != 0)
        REQUIRE(++route < COUNT_OF(ROUTES), "HTTP has no route for %s", request);
    struct buffer out = scratch_buffer();
    buffer_add_format(&out, "%s ", ROUTES[route].method);
    if (ROUTES[route].of_sampler)
        buffer_add_format(&out, "/v1/samplers/%s", url_encode(answer_text(request, "name")));
    buffer_add_text(&out, ROUTES[route].path);

    struct values fields = answer_values(request, "");
    char separator = '?';
    for (size_t i = 0; i < fields.count; i++) {
        const char *name = fields.names[i];
        if (strcmp(name, "op") == 0 || strcmp(name, "items") == 0 ||
            (strcmp(name, "name") == 0 && ROUTES[route].of_sampler))
            continue;
        buffer_add_format(&out, "%c%s=%s", separator, name,
                          url_encode(answer_text(fields.at[i], "")));
        separator = '&';
    }
    return text_of(buffer_span(&out));
}

static struct span http_head(const struct client *client, const char *method_and_path,
                             const char *headers) {
    return span_of(text("%s HTTP/1.1\r\nHost: localhost\r\n%s%s\r\n", method_and_path,
                        client->headers, headers));
}

static const char *content_length(uint64_t length) {
    return length > 0 ? text("Content-Length: %" PRIu64 "\r\n", length) : "";
}

struct span request_bytes(const struct client *client, const char *format, ...) {
    char *request;
    FORMAT_INTO(request);
    text_requote(request);
    if (client->dialect == JSON_LINES)
        return span_of(text("%s\n", request));
    const char *items = answer_find(request, "items");
    if (!items)
        return http_head(client, method_and_path_of(request), "");
    const char *headers =
        text("Content-Type: application/json\r\n%s", content_length(strlen(items)));
    return span_of(
        text("%s%s", http_head(client, method_and_path_of(request), headers).data, items));
}

struct span request_head(const struct client *client, uint64_t payload_length, const char *format,
                         ...) {
    char *request;
    FORMAT_INTO(request);
    text_requote(request);
    if (client->dialect == HTTP)
        return http_head(client, method_and_path_of(request), content_length(payload_length));
    return span_of(text("{\"bytes\":%" PRIu64 ",%s\n", payload_length, request + 1));
}

const char *try_receive(struct client *client) {
    static const char LENGTH[] = "\r\nContent-Length:";
    if (client->dialect == JSON_LINES)
        return client_read_until(client, "\n");
    client->head = client_read_until(client, "\r\n\r\n");
    if (!client->head)
        return NULL;
    REQUIRE(span_starts_with(span_of(client->head), "HTTP/1.1 "), "not HTTP: %s", client->head);
    client->status = (int)strtol(strchr(client->head, ' '), NULL, 10);
    const char *length = strcasestr(client->head, LENGTH);
    return client_read_exactly(client, length ? strtoul(length + strlen(LENGTH), NULL, 10) : 0);
}

const char *receive(struct client *client) {
    const char *reply = try_receive(client);
    REQUIRE(reply, "the connection ended with no reply");
    return reply;
}

/* A refusal may close the connection before all is sent, and must be readable all the same. */
static const char *exchange(struct client *client, struct span head, struct span payload) {
    client_offer(client, head, PATIENCE_MS);
    client_offer(client, payload, PATIENCE_MS);
    const char *reply = try_receive(client);
    REQUIRE(reply, "the connection ended with no reply to: %s", head.data);
    return reply;
}

const char *ask(struct client *client, const char *format, ...) {
    const char *request;
    FORMAT_INTO(request);
    return exchange(client, request_bytes(client, "%s", request), span_of(""));
}

const char *ask_with(struct client *client, struct span payload, const char *format, ...) {
    const char *request;
    FORMAT_INTO(request);
    return exchange(client, request_head(client, payload.length, "%s", request), payload);
}

const char *ask_http(struct client *client, const char *method_and_path, struct span body) {
    return exchange(client, http_head(client, method_and_path, content_length(body.length)), body);
}

void stream_begin(struct client *client, const char *format, ...) {
    char *request;
    FORMAT_INTO(request);
    client_send(client, client->dialect == JSON_LINES
                            ? request_bytes(client, "%s", request)
                            : http_head(client, method_and_path_of(text_requote(request)),
                                        "Transfer-Encoding: chunked\r\n"));
}

struct span stream_bytes(const struct client *client, struct span data) {
    if (client->dialect == JSON_LINES || data.length == 0)
        return data;
    struct buffer chunk = scratch_buffer();
    buffer_reserve(&chunk, data.length + sizeof "ffffffffffffffff\r\n\r\n");
    buffer_add_text(&chunk, text("%zx\r\n", data.length));
    buffer_add_span(&chunk, data);
    buffer_add_text(&chunk, "\r\n");
    return buffer_span(&chunk);
}

void stream_send(struct client *client, struct span data) {
    client_send(client, stream_bytes(client, data));
}

const char *stream_finish(struct client *client) {
    if (client->dialect == HTTP)
        client_offer(client, span_of("0\r\n\r\n"), PATIENCE_MS);
    else
        client_half_close(client);
    return receive(client);
}

uint64_t ask_seen(struct client *client, const char *name) {
    const char *reply = ask(client, "{'op':'info','name':'%s'}", name);
    return answer_error_mismatch(reply, "not_found", "") ? answer_count(reply, "seen") : 0;
}
