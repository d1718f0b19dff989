#include "proto/otlp/response.h"

#include "proto/json/utf8.h"
#include "proto/json/write.h"

/* Protobuf's tags: a field's number, and its wire type. Both of our messages have the first two. */
enum {
    TAG_NUMBER = 1 << 3 | 0,
    TAG_TEXT = 2 << 3 | 2,
    TAG_PARTIAL_SUCCESS = 1 << 3 | 2,
};

/* As google.rpc.Code numbers them. */
static const uint8_t RPC_CODES[ERROR_CODE_COUNT] = {
    [ERROR_BAD_REQUEST] = 3, [ERROR_NOT_FOUND] = 5,    [ERROR_EXISTS] = 6,
    [ERROR_FORBIDDEN] = 7,   [ERROR_TOO_LARGE] = 8,    [ERROR_IO_ERROR] = 13,
    [ERROR_NO_MEMORY] = 14,  [ERROR_UNAVAILABLE] = 14, [ERROR_UNAUTHORIZED] = 16,
};

static void add_varint_field(struct buffer *out, char tag, uint64_t number) {
    buffer_add(out, &tag, 1);
    for (; number >= 0x80; number >>= 7)
        buffer_add(out, &(uint8_t){(uint8_t)(number | 0x80)}, 1);
    buffer_add(out, &(uint8_t){(uint8_t)number}, 1);
}

/* A message may quote any bytes, but protobuf's parsers refuse a string that is not UTF-8. */
static void add_text_field(struct buffer *out, struct span text) {
    add_varint_field(out, TAG_TEXT, text.length);
    while (text.length > 0) {
        struct utf8_sequence next = {1, true};
        if ((signed char)text.data[0] < 0)
            next = utf8_read(text.data, text.data + text.length);
        buffer_add(out, next.valid ? text.data : "???", next.length);
        text = span_after(text, next.length);
    }
}

static void begin(struct reply *reply, const struct request *request) {
    if (reply->body.failed)
        buffer_free(&reply->body);
    reply->body.length = 0;
    reply->type = request->format == PAYLOAD_OTLP_PROTOBUF ? CONTENT_PROTOBUF : CONTENT_JSON;
}

static void write_partial_success(struct reply *reply, uint64_t rejected, struct span message) {
    struct buffer *out = &reply->body;
    if (reply->type == CONTENT_JSON) {
        buffer_add_text(out, "{\"partialSuccess\":{\"rejectedLogRecords\":\"");
        buffer_add_u64(out, rejected);
        buffer_add_text(out, "\",\"errorMessage\":");
        json_write_string(out, message);
        buffer_add_text(out, "}}\n");
        return;
    }
    struct buffer inner = {.allocator = out->allocator};
    if (rejected > 0)
        add_varint_field(&inner, TAG_NUMBER, rejected);
    add_text_field(&inner, message);
    add_varint_field(out, TAG_PARTIAL_SUCCESS, inner.length);
    buffer_add_span(out, buffer_span(&inner));
    out->failed |= inner.failed;
    buffer_free(&inner);
}

void otlp_reply_success(struct reply *reply, const struct request *request, const char *warning) {
    struct buffer message = {.allocator = reply->body.allocator};
    if (request->too_long > 0)
        buffer_add_text(&message, "records over max_item were left out; shorten them or raise "
                                  "max_item");
    if (warning)
        buffer_add_format(&message, "%s%s", request->too_long > 0 ? ". Also, " : "", warning);
    begin(reply, request);
    if (message.length > 0)
        write_partial_success(reply, request->too_long, buffer_span(&message));
    else if (reply->type == CONTENT_JSON)
        buffer_add_text(&reply->body, "{}\n");
    if (message.failed || reply->body.failed) /* the status alone still prevents a retry */
        buffer_free(&reply->body);
    buffer_free(&message);
}

void otlp_reply_failure(struct reply *reply, const struct request *request) {
    const struct error *error = &request->error;
    begin(reply, request);
    if (reply->type == CONTENT_PROTOBUF) {
        add_varint_field(&reply->body, TAG_NUMBER, RPC_CODES[error->code]);
        add_text_field(&reply->body, span_of(error->message));
        return;
    }
    buffer_add_text(&reply->body, "{\"code\":");
    buffer_add_u64(&reply->body, RPC_CODES[error->code]);
    reply_add_text(reply, "message", error->message);
    reply_end(reply);
}
