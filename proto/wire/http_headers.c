#include "proto/wire/http_headers.h"

#include "proto/request/fields.h"

#include <strings.h>

static bool is_word(struct span text, const char *word) {
    return text.length == strlen(word) && strncasecmp(text.data, word, text.length) == 0;
}

static bool is_padding(char c) {
    return c == ' ' || c == '\t' || c == '"';
}

static struct span trim(struct span text) {
    while (text.length > 0 && is_padding(text.data[0]))
        text = span_after(text, 1);
    while (text.length > 0 && is_padding(text.data[text.length - 1]))
        text.length--;
    return text;
}

/* Returns what comes before the separator, and leaves what comes after it in *rest. */
static struct span next_part(struct span *rest, char separator) {
    const char *found = memchr(rest->data, separator, rest->length);
    struct span part = {rest->data, found ? (size_t)(found - rest->data) : rest->length};
    *rest = span_after(*rest, part.length + (found ? 1 : 0));
    return trim(part);
}

static void apply_media_type(struct request *request, struct span type) {
    if (is_word(type, "application/json"))
        request->format = PAYLOAD_JSON;
    else if (is_word(type, "application/x-ndjson") || is_word(type, "application/jsonl"))
        request->format = PAYLOAD_JSONL;
    else if (is_word(type, "multipart/form-data"))
        error_set(&request->error, ERROR_BAD_REQUEST,
                  "a form upload would add its boundary lines as items; send the file itself, as "
                  "with curl --data-binary @FILE");
}

/* It also decides the encoding of the reply, so it counts even if the request is refused. */
static void apply_otlp_type(struct request *request, struct span type) {
    if (is_word(type, "application/x-protobuf"))
        request->format = PAYLOAD_OTLP_PROTOBUF;
    else if (is_word(type, "application/json"))
        request->format = PAYLOAD_OTLP_JSON;
}

static void apply_content_type(struct request *request, struct span value) {
    struct span type = next_part(&value, ';');
    if (request->http.otlp)
        apply_otlp_type(request, type);
    if (request->http.otlp || (request->op != OP_PUSH && request->op != OP_STREAM))
        return;
    if (!request_has(request, FIELD_FORMAT))
        apply_media_type(request, type);
    if (request_has(request, FIELD_CHARSET) || request->format == PAYLOAD_RECORDS)
        return;
    while (value.length > 0) {
        struct span parameter = next_part(&value, ';');
        if (is_word(next_part(&parameter, '='), "charset"))
            field_copy_text(request, &request->charset, trim(parameter));
    }
}

static void refuse_coding(struct request *request, const char *header, struct span value) {
    if (!request_refused(request))
        request->http.status = 415;
    error_set(&request->error, ERROR_BAD_REQUEST,
              "%s \"%.*s\" is not supported; send the data plain, or with Content-Encoding: gzip "
              "or zstd",
              header, SPAN_ARGS(field_excerpt(value)));
}

static void apply_content_encoding(struct request *request, struct span value) {
    bool is_first = request->http.compression == COMPRESSION_NONE;
    if (is_first && (is_word(value, "gzip") || is_word(value, "x-gzip")))
        request->http.compression = COMPRESSION_GZIP;
    else if (is_first && is_word(value, "zstd"))
        request->http.compression = COMPRESSION_ZSTD;
    else if (value.length > 0 && !is_word(value, "identity"))
        refuse_coding(request, "Content-Encoding", value);
}

static void apply_transfer_encoding(struct request *request, struct span value) {
    if (!is_word(value, "chunked"))
        refuse_coding(request, "Transfer-Encoding", value);
}

/* Only the first choice counts: many clients list text/plain after JSON as a fallback. */
static void apply_accept(struct request *request, struct span value) {
    struct span first = next_part(&value, ',');
    if (!request_has(request, FIELD_OUTPUT) && is_word(next_part(&first, ';'), "text/plain"))
        request->query.output = OUTPUT_LINES;
}

static void apply_expect(struct request *request, struct span value) {
    request->http.expects_continue = is_word(value, "100-continue");
}

static void apply_authorization(struct request *request, struct span value) {
    if (is_word(next_part(&value, ' '), "Bearer"))
        field_copy_text(request, &request->token, trim(value));
}

static void copy_once(struct request *request, struct buffer *target, struct span value) {
    if (target->data)
        error_set(&request->error, ERROR_BAD_REQUEST, "the Host or Origin header is given twice");
    field_copy_text(request, target, value);
}

static void apply_host(struct request *request, struct span value) {
    copy_once(request, &request->http.host, value);
}

static void apply_origin(struct request *request, struct span value) {
    copy_once(request, &request->http.origin, value);
}

static void apply_fetch_site(struct request *request, struct span value) {
    request->http.cross_site = !is_word(value, "same-origin") && !is_word(value, "none");
}

static const struct {
    const char *name;
    void (*apply)(struct request *request, struct span value);
} HEADERS[] = {
    {"Host", apply_host},
    {"Accept", apply_accept},
    {"Content-Type", apply_content_type},
    {"Content-Encoding", apply_content_encoding},
    {"Transfer-Encoding", apply_transfer_encoding},
    {"Expect", apply_expect},
    {"Authorization", apply_authorization},
    {"Origin", apply_origin},
    {"Sec-Fetch-Site", apply_fetch_site},
};

void http_header_apply(struct request *request, struct span name, struct span value) {
    while (value.length > 0 && strchr(" \t", value.data[value.length - 1]))
        value.length--;
    for (size_t i = 0; i < COUNT_OF(HEADERS); i++)
        if (is_word(name, HEADERS[i].name))
            HEADERS[i].apply(request, value);
}

void http_headers_end(struct request *request) {
    if (!request->http.otlp || request_refused(request) ||
        request->format == PAYLOAD_OTLP_PROTOBUF || request->format == PAYLOAD_OTLP_JSON)
        return;
    request->http.status = 415;
    error_set(&request->error, ERROR_BAD_REQUEST,
              "OTLP needs Content-Type: application/x-protobuf or application/json; other logs go "
              "to /v1/samplers/NAME/push");
}
