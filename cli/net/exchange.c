#include "cli/net/exchange.h"

#include "proto/reply/caution.h"
#include "proto/reply/value.h"
#include "proto/request/fields.h"
#include "proto/token.h"

#include <ctype.h>
#include <stdlib.h>

#define HEADER(name) "\r\n" name ":"
#define END_OF_HEAD "\r\n\r\n"

enum {
    MAX_HEAD_BYTES = 64 * 1024
};

static const struct op_route {
    const char *start;
    const char *after_name; /* NULL if a name goes in the query string */
    bool has_body;
} ROUTES[OP_COUNT] = {
    [OP_CREATE] = {"PUT /v1/samplers/", "", false},
    [OP_PUSH] = {"POST /v1/samplers/", "/push", true},
    [OP_STREAM] = {"POST /v1/samplers/", "/stream", true},
    [OP_SAMPLE] = {"GET /v1/samplers/", "/sample", false},
    [OP_ESTIMATE] = {"GET /v1/samplers/", "/estimate", false},
    [OP_SEARCH] = {"GET /v1/samplers/", "/search", false},
    [OP_COMPARE] = {"GET /v1/samplers/", "/compare", false},
    [OP_FIELDS] = {"GET /v1/samplers/", "/fields", false},
    [OP_INFO] = {"GET /v1/samplers/", "", false},
    [OP_LIST] = {"GET /v1/samplers", NULL, false},
    [OP_DROP] = {"DELETE /v1/samplers/", "", false},
    [OP_SAVE] = {"POST /v1/save", NULL, false},
};

enum status exchange_open(struct exchange *exchange, const struct options *options) {
    *exchange = (struct exchange){.options = options,
                                  .link = {.socket = -1},
                                  .token = {.allocator = &HEAP},
                                  .input = {.allocator = &HEAP}};
    const char *path = options->values[OPTION_TOKEN_FILE];
    const char *inherited = getenv("RIFFLE_TOKEN");
    struct error error = {0};
    if (path)
        token_read(&exchange->token, path, "--token-file", &error);
    else if (inherited && *inherited)
        token_parse(&exchange->token, span_of(inherited), "RIFFLE_TOKEN", &error);
    return error.code == ERROR_NONE && link_open(&exchange->link, options, &error)
               ? STATUS_OK
               : report_failure(STATUS_USAGE, "%s", error.message);
}

bool exchange_connect(struct exchange *exchange) {
    exchange->failure.code = ERROR_NONE;
    bool connected = link_connect(&exchange->link, exchange->options, &exchange->failure);
    exchange->status =
        exchange->failure.code == ERROR_BAD_REQUEST ? STATUS_USAGE : STATUS_NO_DAEMON;
    return connected;
}

enum status exchange_report(const struct exchange *exchange) {
    return report_failure(exchange->status, "%s", exchange->failure.message);
}

void exchange_close(struct exchange *exchange) {
    link_close(&exchange->link);
    buffer_free(&exchange->token);
    buffer_free(&exchange->input);
}

static void write_target(struct buffer *head, const struct op_route *route,
                         const char *const *values) {
    buffer_add_text(head, route->start);
    if (route->after_name)
        buffer_add_format(head, "%s%s", values[FIELD_NAME], route->after_name);
    char separator = '?';
    for (enum field field = 0; field < FIELD_COUNT; field++) {
        if (!values[field] || (field == FIELD_NAME && route->after_name))
            continue;
        buffer_add_format(head, "%c%s=", separator, field_name(field));
        separator = '&';
        for (const unsigned char *at = (const unsigned char *)values[field]; *at; at++)
            buffer_add_format(head, isalnum(*at) ? "%c" : "%%%02X", *at);
    }
}

static bool send_and_free(struct exchange *exchange, struct buffer *bytes) {
    bool sent = link_send(&exchange->link, buffer_span(bytes));
    buffer_free(bytes);
    return sent;
}

bool exchange_begin(struct exchange *exchange, enum op op, const char *const *values) {
    const struct op_route *route = &ROUTES[op];
    struct buffer head = {.allocator = &HEAP};
    write_target(&head, route, values);
    /* The daemon reads Host only to keep web pages out, and should be reachable by any name. */
    buffer_add_text(&head, " HTTP/1.1\r\nHost: localhost\r\n");
    if (exchange->token.length > 0)
        buffer_add_format(&head, "Authorization: Bearer %.*s\r\n",
                          SPAN_ARGS(buffer_span(&exchange->token)));
    buffer_add_text(&head, route->has_body ? "Transfer-Encoding: chunked\r\n\r\n" : "\r\n");
    exchange->input.length = 0;
    exchange->in_chunk = false;
    exchange->wants_document = values[FIELD_OUTPUT] != NULL;
    return send_and_free(exchange, &head);
}

bool exchange_announce(struct exchange *exchange, size_t length) {
    struct buffer line = {.allocator = &HEAP};
    buffer_add_format(&line, "%s%zx\r\n%s", exchange->in_chunk ? "\r\n" : "", length,
                      length == 0 ? "\r\n" : "");
    exchange->in_chunk = true;
    return send_and_free(exchange, &line);
}

static bool is_foreign(struct exchange *exchange) {
    exchange->link.problem = "what answers there is not riffled";
    exchange->link.is_hopeless = true;
    return false;
}

/* `start` is made by HEADER(). The value has NULL data if there is no such header. */
static struct span find_header(const char *head, const char *start) {
    const char *value = strcasestr(head, start);
    if (!value)
        return (struct span){0};
    value += strlen(start);
    value += strspn(value, " ");
    return (struct span){value, strcspn(value, "\r")};
}

static bool announces_document(const char *head) {
    static const char *const TYPES[] = {"text/csv", "text/plain", "application/x-ndjson"};
    struct span type = find_header(head, HEADER("Content-Type"));
    for (size_t i = 0; i < COUNT_OF(TYPES); i++)
        if (span_starts_with(type, TYPES[i]))
            return span_starts_with(span_of(head), "HTTP/1.1 200 ");
    return false;
}

static bool receive_head(struct exchange *exchange, size_t *head_length, size_t *body_length) {
    struct buffer *input = &exchange->input;
    char *end = NULL;
    while (!end) {
        if (!link_receive(&exchange->link, input))
            return false;
        end = memmem(input->data, input->length, END_OF_HEAD, strlen(END_OF_HEAD));
        if (strncmp(input->data, "HTTP/", min_u64(input->length, strlen("HTTP/"))) != 0 ||
            (!end && input->length > MAX_HEAD_BYTES))
            return is_foreign(exchange);
    }
    *end = '\0';
    const char *length = find_header(input->data, HEADER("Content-Length")).data;
    if (!length)
        return is_foreign(exchange);
    *head_length = (size_t)(end - input->data) + strlen(END_OF_HEAD);
    *body_length = strtoull(length, NULL, 10);
    return true;
}

static bool receive_reply(struct exchange *exchange, struct span *reply) {
    size_t head_length = 0;
    size_t body_length = 0;
    if (!receive_head(exchange, &head_length, &body_length))
        return false;
    while (exchange->input.length - head_length < body_length)
        if (!link_receive(&exchange->link, &exchange->input))
            return false;
    const char *head = exchange->input.data;
    *reply = (struct span){head + head_length, body_length};
    exchange->caution = find_header(head, HEADER(CAUTION_HEADER));
    exchange->is_document = exchange->wants_document && announces_document(head);
    if (exchange->is_document)
        return true;
    while (reply->length > 0 && isspace((unsigned char)reply->data[reply->length - 1]))
        reply->length--;
    return value_member(*reply, "ok").length > 0 || is_foreign(exchange);
}

static bool await_reply(struct exchange *exchange, struct span *reply) {
    if (receive_reply(exchange, reply))
        return true;
    const struct options *options = exchange->options;
    bool may_be_tls = !options->address.tls && !options->address.path[0] &&
                      !exchange->link.timed_out && !exchange->in_chunk;
    exchange->failure.code = ERROR_NONE;
    exchange->status = STATUS_NO_DAEMON;
    return error_set(&exchange->failure, ERROR_UNAVAILABLE, "no answer from %s: %s%s",
                     options->values[OPTION_SERVER], exchange->link.problem,
                     may_be_tls ? "; if it speaks TLS, put tls: before its address" : "");
}

enum status exchange_await(struct exchange *exchange, struct span *reply) {
    return await_reply(exchange, reply) ? STATUS_OK : exchange_report(exchange);
}

static bool send_chunk(struct exchange *exchange, struct span bytes) {
    return bytes.length == 0 ||
           (exchange_announce(exchange, bytes.length) && link_send(&exchange->link, bytes));
}

/* A daemon that stopped reading may still have said why. */
bool exchange_ask(struct exchange *exchange, const struct client_request *request,
                  struct span *reply) {
    if (exchange_begin(exchange, request->op, request->values) && ROUTES[request->op].has_body &&
        send_chunk(exchange, request->body[0]) && send_chunk(exchange, request->body[1]))
        exchange_announce(exchange, 0);
    return await_reply(exchange, reply);
}
