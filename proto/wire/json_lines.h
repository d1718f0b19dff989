#ifndef PROTO_WIRE_JSON_LINES_H
#define PROTO_WIRE_JSON_LINES_H

#include "proto/wire/framer.h"

struct json_lines {
    const struct request_limits *limits;
    struct buffer line; /* the start of a line that did not come in one read */
    enum {
        JSON_LINES_HEAD,
        JSON_LINES_PARSED, /* json_lines_parse_slow() has run */
        JSON_LINES_COUNTED,
        JSON_LINES_STREAM,
    } state;
    uint64_t payload_left; /* UINT64_MAX in a stream */
};

void json_lines_init(struct json_lines *framer, const struct request_limits *limits,
                     const riffle_allocator *allocator);
void json_lines_free(struct json_lines *framer);

enum frame json_lines_read(struct json_lines *framer, struct span *input, struct request *request,
                           size_t *payload_length);

/* As json_lines_read(), once the input has ended cleanly. FRAME_MORE means that nothing is left. */
enum frame json_lines_end(struct json_lines *framer, struct request *request);

/* After FRAME_SLOW; as wire_parse_slow(). */
bool json_lines_parse_slow(struct json_lines *framer, struct request *request, bool may_retry);

#endif
