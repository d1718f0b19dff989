/*
 * llhttp is fed a line or a stretch of body at a time. That way it never has to be paused, and we
 * see the two things that it lets through: oversized and folded headers.
 */
#include "proto/wire/http.h"

#include "proto/wire/http_headers.h"
#include "proto/wire/http_routes.h"

#include <inttypes.h>
#include <llhttp.h>

struct http {
    llhttp_t parser;
    llhttp_settings_t callbacks;
    const struct request_limits *limits;
    struct request *request; /* during a call */
    struct buffer text;      /* the URL, or a header's name and then its value */
    size_t name_length;
    uint64_t framing_bytes; /* since the last payload byte or message */
    uint64_t payload_left;
    bool line_start;
    bool in_message;
    bool in_body;
    bool head_ready;
    bool end_ready;
};

static int on_begin(llhttp_t *parser) {
    struct http *framer = parser->data;
    framer->in_message = true;
    framer->text.length = 0;
    return 0;
}

static int on_text(llhttp_t *parser, const char *data, size_t length) {
    struct http *framer = parser->data;
    buffer_add(&framer->text, data, length);
    return framer->text.failed ? -1 : 0;
}

static int on_url(llhttp_t *parser) {
    struct http *framer = parser->data;
    http_route(framer->request, llhttp_method_name((llhttp_method_t)parser->method),
               framer->text.data, framer->text.length);
    framer->text.length = 0;
    return 0;
}

static int on_name(llhttp_t *parser) {
    struct http *framer = parser->data;
    framer->name_length = framer->text.length;
    return 0;
}

static int on_value(llhttp_t *parser) {
    struct http *framer = parser->data;
    struct span text = buffer_span(&framer->text);
    if (!framer->in_body) /* trailers change nothing */
        http_header_apply(framer->request, (struct span){text.data, framer->name_length},
                          span_after(text, framer->name_length));
    framer->text.length = framer->name_length = 0;
    return 0;
}

static int on_head(llhttp_t *parser) {
    struct http *framer = parser->data;
    struct request *request = framer->request;
    parser->upgrade = 0; /* stay with HTTP/1.1 when a client offers another protocol */
    http_headers_end(request);
    bool chunked = (parser->flags & F_CHUNKED) != 0;
    request->bytes = framer->payload_left = chunked ? 0 : parser->content_length;
    request->has_payload = chunked || request->bytes > 0;
    request->closes = !llhttp_should_keep_alive(parser) || parser->http_minor == 0;
    request->http.expects_continue &= request->has_payload && parser->http_minor > 0;
    framer->in_body = request->has_payload;
    framer->head_ready = true;
    return 0;
}

static int on_chunk(llhttp_t *parser) {
    struct http *framer = parser->data;
    framer->payload_left = parser->content_length;
    return 0;
}

static int on_end(llhttp_t *parser) {
    struct http *framer = parser->data;
    framer->end_ready = framer->in_body;
    framer->in_message = framer->in_body = false;
    framer->framing_bytes = 0;
    return 0;
}

struct http *http_open(const struct request_limits *limits, const riffle_allocator *allocator) {
    struct http *framer = allocator_alloc(allocator, sizeof *framer);
    if (!framer)
        return NULL;
    *framer = (struct http){
        .limits = limits,
        .text = {.allocator = allocator},
        .callbacks = {.on_message_begin = on_begin,
                      .on_url = on_text,
                      .on_url_complete = on_url,
                      .on_header_field = on_text,
                      .on_header_field_complete = on_name,
                      .on_header_value = on_text,
                      .on_header_value_complete = on_value,
                      .on_headers_complete = on_head,
                      .on_chunk_header = on_chunk,
                      .on_message_complete = on_end},
    };
    llhttp_init(&framer->parser, HTTP_REQUEST, &framer->callbacks);
    framer->parser.data = framer;
    return framer;
}

void http_close(struct http *framer) {
    const riffle_allocator *allocator = framer->text.allocator;
    buffer_free(&framer->text);
    allocator_free(allocator, framer, sizeof *framer);
}

static bool execute(struct http *framer, struct span bytes) {
    llhttp_errno_t status = llhttp_execute(&framer->parser, bytes.data, bytes.length);
    struct error *error = &framer->request->error;
    if (status == HPE_OK)
        return true;
    if (framer->text.failed)
        return error_no_memory(error);
    return error_set(error, ERROR_BAD_REQUEST, "this is not valid HTTP/1.1: %s",
                     llhttp_get_error_reason(&framer->parser));
}

static bool read_line(struct http *framer, struct span *input) {
    struct request *request = framer->request;
    uint64_t allowed = framer->limits->max_headers;
    if (framer->framing_bytes >= allowed) {
        request->http.status = request_refused(request) ? request->http.status : 431;
        return error_set(&request->error, ERROR_TOO_LARGE,
                         "the URL and headers are longer than max_headers (%" PRIu64 " bytes)",
                         allowed);
    }
    struct span line = {input->data, min_u64(input->length, allowed - framer->framing_bytes)};
    const char *newline = memchr(line.data, '\n', line.length);
    if (newline)
        line.length = (size_t)(newline - line.data) + 1;
    framer->framing_bytes += line.length;
    if (framer->line_start && (line.data[0] == ' ' || line.data[0] == '\t'))
        return error_set(&request->error, ERROR_BAD_REQUEST,
                         "a header is folded over several lines; put it on one");
    framer->line_start = newline != NULL;
    *input = span_after(*input, line.length);
    return execute(framer, line);
}

static enum frame read_payload(struct http *framer, struct span input, size_t *payload_length) {
    *payload_length = min_u64(input.length, framer->payload_left);
    framer->payload_left -= *payload_length;
    framer->framing_bytes = 0;
    return execute(framer, (struct span){input.data, *payload_length}) ? FRAME_PAYLOAD : FRAME_LOST;
}

enum frame http_read(struct http *framer, struct span *input, struct request *request,
                     size_t *payload_length) {
    framer->request = request;
    request->http.used = true;
    for (;;) {
        if (framer->head_ready) {
            framer->head_ready = false;
            return FRAME_HEAD;
        }
        if (framer->end_ready) {
            framer->end_ready = false;
            return FRAME_END;
        }
        if (input->length == 0)
            return FRAME_MORE;
        if (framer->payload_left > 0)
            return read_payload(framer, *input, payload_length);
        if (!read_line(framer, input))
            return FRAME_LOST;
    }
}

bool http_is_mid_request(const struct http *framer) {
    return framer->in_message;
}

uint64_t http_payload_left(const struct http *framer) {
    return framer->payload_left;
}
