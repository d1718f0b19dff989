#include "proto/wire/json_lines.h"

#include <ctype.h>
#include <inttypes.h>

enum {
    SLOW_LINE_BYTES = 512 * 1024,
    LONG_START_BYTES = 8 * 1024,
    LONG_START_ROOM = 4,
};

void json_lines_init(struct json_lines *framer, const struct request_limits *limits,
                     const riffle_allocator *allocator) {
    *framer = (struct json_lines){.limits = limits, .line = {.allocator = allocator}};
}

void json_lines_free(struct json_lines *framer) {
    buffer_free(&framer->line);
}

static struct span trim_start(struct span line) {
    if (span_starts_with(line, "\xEF\xBB\xBF"))
        line = span_after(line, 3);
    while (line.length > 0 && (line.data[0] == ' ' || line.data[0] == '\t' || line.data[0] == '\r'))
        line = span_after(line, 1);
    return line;
}

static bool is_in_word(const char *at, struct span line) {
    return at < line.data + line.length && (isalnum((unsigned char)*at) || *at == '_');
}

static bool mentions(struct span line, const char *word) {
    size_t length = strlen(word);
    const char *end = line.data + line.length;
    for (const char *at = line.data; (at = memmem(at, (size_t)(end - at), word, length)); at++)
        if ((at == line.data || !is_in_word(at - 1, line)) && !is_in_word(at + length, line))
            return true;
    return false;
}

static void parse(const struct json_lines *framer, struct span line, struct request *request) {
    if (line.data[0] != '{')
        error_set(&request->error, ERROR_BAD_REQUEST,
                  "send one JSON object a line; try {\"op\":\"help\"}");
    bool is_object = request_read_json(request, line, framer->limits);
    request->has_payload = request->op == OP_STREAM || request_has(request, FIELD_BYTES);
    request_check(request);
    /* Data may follow a broken line, and must never be read as requests. */
    if (!is_object && (request->has_payload || mentions(line, "bytes") || mentions(line, "stream")))
        request->closes = true;
}

static enum frame after_parse(struct json_lines *framer, struct request *request) {
    if (framer->line.data)
        buffer_free(&framer->line);
    framer->state = JSON_LINES_HEAD;
    if (request->closes)
        return FRAME_LOST;
    if (request->has_payload) {
        bool stream = request->op == OP_STREAM;
        framer->state = stream ? JSON_LINES_STREAM : JSON_LINES_COUNTED;
        framer->payload_left = stream ? UINT64_MAX : request->bytes;
    }
    return FRAME_HEAD;
}

static enum frame take_line(struct json_lines *framer, struct span line, struct request *request) {
    if (line.length > SLOW_LINE_BYTES && framer->line.length > 0)
        return FRAME_SLOW;
    line = trim_start(line);
    if (line.length == 0) {
        buffer_free(&framer->line);
        return FRAME_MORE;
    }
    parse(framer, line, request);
    return after_parse(framer, request);
}

bool json_lines_parse_slow(struct json_lines *framer, struct request *request, bool may_retry) {
    struct span line = trim_start(buffer_span(&framer->line));
    if (line.length > 0) {
        parse(framer, line, request);
        if (may_retry && request->error.code == ERROR_NO_MEMORY) {
            request_free(request);
            request_init(request, request->allocator);
            return false;
        }
        framer->state = JSON_LINES_PARSED;
    }
    buffer_free(&framer->line);
    return true;
}

static enum frame read_line(struct json_lines *framer, struct span *input,
                            struct request *request) {
    const char *newline = memchr(input->data, '\n', input->length);
    struct span line = {input->data, newline ? (size_t)(newline - input->data) : input->length};
    if (framer->line.length + line.length > framer->limits->max_request) {
        error_set(&request->error, ERROR_TOO_LARGE,
                  "the request line is longer than max_request (%" PRIu64
                  " bytes); send smaller pushes, or send the data after \"bytes\"",
                  framer->limits->max_request);
        return FRAME_LOST;
    }
    *input = span_after(*input, line.length + (newline ? 1 : 0));
    if (!newline || framer->line.length > 0) {
        if (!framer->line.data && line.length >= LONG_START_BYTES) /* to save moving it later */
            buffer_reserve(&framer->line, LONG_START_ROOM * line.length);
        buffer_add_span(&framer->line, line);
        line = buffer_span(&framer->line);
    }
    if (framer->line.failed) {
        error_no_memory(&request->error);
        return FRAME_LOST;
    }
    return newline ? take_line(framer, line, request) : FRAME_MORE;
}

enum frame json_lines_read(struct json_lines *framer, struct span *input, struct request *request,
                           size_t *payload_length) {
    if (framer->state == JSON_LINES_PARSED)
        return after_parse(framer, request);
    if (framer->state == JSON_LINES_HEAD) {
        enum frame frame = FRAME_MORE;
        while (frame == FRAME_MORE && input->length > 0)
            frame = read_line(framer, input, request);
        return frame;
    }
    if (framer->payload_left == 0) {
        framer->state = JSON_LINES_HEAD;
        return FRAME_END;
    }
    *payload_length = min_u64(input->length, framer->payload_left);
    if (framer->state == JSON_LINES_COUNTED)
        framer->payload_left -= *payload_length;
    return *payload_length > 0 ? FRAME_PAYLOAD : FRAME_MORE;
}

enum frame json_lines_end(struct json_lines *framer, struct request *request) {
    if (framer->state == JSON_LINES_HEAD)
        return take_line(framer, buffer_span(&framer->line), request);
    if (framer->state == JSON_LINES_STREAM) {
        framer->state = JSON_LINES_HEAD;
        framer->payload_left = 0;
        return FRAME_END;
    }
    error_set(&request->error, ERROR_BAD_REQUEST,
              "the input ended %" PRIu64 " short of the %" PRIu64
              " \"bytes\" announced, so nothing was added",
              framer->payload_left, request->bytes);
    return FRAME_LOST;
}
