#include "proto/wire/wire.h"

#include "proto/wire/payload.h"
#include "proto/wire/sniff.h"

#include <assert.h>

/* Less payload than this is cheaper to copy than to fetch with a read of its own. */
enum {
    DIRECT_READ_BYTES = 8 * 1024
};

/* A step that has nothing to report returns this, and another is taken. */
#define STEP_AGAIN ((enum wire_event)(WIRE_OVER + 1))

void wire_init(struct wire *wire, const struct request_limits *limits,
               const riffle_allocator *allocator) {
    *wire =
        (struct wire){.limits = limits, .allocator = allocator, .fields = {.allocator = allocator}};
    json_lines_init(&wire->lines, limits, allocator);
}

void wire_free(struct wire *wire) {
    payload_close(wire);
    json_lines_free(&wire->lines);
    if (wire->http)
        http_close(wire->http);
    wire->http = NULL;
}

static enum frame frame_input(struct wire *wire, struct span *input, struct request *request) {
    if (wire->http)
        return http_read(wire->http, input, request, &wire->framed);
    return json_lines_read(&wire->lines, input, request, &wire->framed);
}

static enum frame frame_end(struct wire *wire, struct request *request) {
    if (!wire_is_mid_request(wire))
        return FRAME_MORE;
    if (wire->cut_message)
        error_set(&request->error, wire->cut_code, "%s", wire->cut_message);
    else if (wire->http)
        error_set(&request->error, ERROR_BAD_REQUEST, "the input ended in the middle of a request");
    else
        return json_lines_end(&wire->lines, request);
    return FRAME_LOST;
}

static enum frame next_frame(struct wire *wire, struct span *input, struct request *request) {
    if (wire->framed > 0)
        return FRAME_PAYLOAD;
    enum frame frame = frame_input(wire, input, request);
    return frame == FRAME_MORE && wire->ended ? frame_end(wire, request) : frame;
}

static void consume_payload(struct wire *wire, struct span *input, size_t length) {
    *input = span_after(*input, length);
    wire->framed -= length;
}

static enum wire_event deliver(struct wire *wire, const struct request *request) {
    payload_close(wire);
    wire->state = request->closes ? WIRE_CLOSED : WIRE_BETWEEN;
    return WIRE_REQUEST;
}

static enum wire_event deliver_last(struct wire *wire, struct request *request) {
    request->closes = true;
    json_lines_free(&wire->lines);
    return deliver(wire, request);
}

/* The reply goes out at once; the rest of the payload is skipped, if it has a known end. */
static enum wire_event refuse_payload(struct wire *wire, struct request *request) {
    bool withheld = request->http.expects_continue;
    if (request->op == OP_STREAM || withheld || request->closes)
        return deliver_last(wire, request);
    payload_close(wire);
    wire->state = WIRE_SKIPPING;
    return WIRE_REQUEST;
}

static enum wire_event step_sniffing(struct wire *wire, struct span *input,
                                     struct request *request) {
    enum protocol protocol = PROTOCOL_UNDECIDED;
    size_t length = wire->sniffed_length;
    for (size_t i = 0; protocol == PROTOCOL_UNDECIDED && i < input->length; i++) {
        wire->sniffed[length++] = input->data[i];
        protocol = sniff_protocol((struct span){wire->sniffed, length}, &request->error);
    }
    if (protocol == PROTOCOL_UNDECIDED && !wire->ended) {
        wire->sniffed_length = length;
        *input = span_after(*input, input->length);
        return WIRE_MORE;
    }
    if (protocol == PROTOCOL_HTTP) {
        wire->http = http_open(wire->limits, wire->allocator);
        request->http.used = true;
        if (!wire->http)
            error_no_memory(&request->error);
    }
    /* The bytes that sniffing held back are too few to be a whole head, so they cause no event. */
    struct span held = {wire->sniffed, wire->sniffed_length};
    if (request_refused(request) || frame_input(wire, &held, request) == FRAME_LOST)
        return deliver_last(wire, request);
    wire->state = WIRE_BETWEEN;
    return STEP_AGAIN;
}

static enum wire_event take_head(struct wire *wire, struct request *request) {
    if (wire->http)
        request_check(request);
    if (!request->has_payload)
        return deliver(wire, request);
    if (request_refused(request) || !payload_open(wire, request))
        return refuse_payload(wire, request);
    wire->state = WIRE_ADMITTING;
    return WIRE_HEAD;
}

static enum wire_event step_between(struct wire *wire, struct span *input,
                                    struct request *request) {
    if (request_refused(request) && wire->lines.line.length > 0)
        return deliver_last(wire, request);
    switch (next_frame(wire, input, request)) {
    case FRAME_HEAD:
        return take_head(wire, request);
    case FRAME_SLOW:
        return WIRE_SLOW;
    case FRAME_LOST:
        return deliver_last(wire, request);
    default:
        if (!wire->ended)
            return WIRE_MORE;
        wire->state = WIRE_CLOSED;
        return WIRE_OVER;
    }
}

static enum wire_event step_admitting(struct wire *wire, struct request *request) {
    if (request_refused(request) || !payload_begin(wire, request))
        return refuse_payload(wire, request);
    wire->state = WIRE_PAYLOAD;
    return STEP_AGAIN;
}

static enum wire_event finish_payload(struct wire *wire, struct request *request) {
    if (request->op != OP_STREAM)
        return deliver(wire, request);
    intake_stop(wire->intake);
    wire->state = WIRE_DRAINING;
    return STEP_AGAIN;
}

static enum wire_event abandon_payload(struct wire *wire, struct request *request) {
    request->closes = true;
    return finish_payload(wire, request);
}

static enum wire_event step_payload(struct wire *wire, struct span *input,
                                    struct request *request) {
    request->http.expects_continue = false;
    bool stream = request->op == OP_STREAM;
    if (request_refused(request))
        return stream ? abandon_payload(wire, request) : refuse_payload(wire, request);
    /* Bytes in wire_space() are taken before any event, since a flush may then free that space. */
    bool in_space = input->length > 0 && input->data == wire->space;
    wire->space = NULL;
    if (stream && !in_space && payload_update_warning(wire, request))
        return WIRE_WARNING;
    if (stream && !in_space && intake_take(wire->intake, &request->items))
        return WIRE_BATCH;

    switch (next_frame(wire, input, request)) {
    case FRAME_PAYLOAD:
        consume_payload(wire, input,
                        payload_write(wire, request, (struct span){input->data, wire->framed}));
        return wire->framed > 0 ? WIRE_PAUSE : STEP_AGAIN;
    case FRAME_END:
        payload_end(wire, request);
        return finish_payload(wire, request);
    case FRAME_LOST:
        return abandon_payload(wire, request);
    default:
        return WIRE_MORE;
    }
}

static enum wire_event step_draining(struct wire *wire, struct request *request) {
    if (payload_update_warning(wire, request))
        return WIRE_WARNING;
    if (intake_take(wire->intake, &request->items))
        return WIRE_BATCH;
    request->closes |= !wire->http;
    return deliver(wire, request);
}

static enum wire_event step_skipping(struct wire *wire, struct span *input,
                                     struct request *request) {
    switch (next_frame(wire, input, request)) {
    case FRAME_PAYLOAD:
        consume_payload(wire, input, wire->framed);
        return STEP_AGAIN;
    case FRAME_END:
        wire->state = WIRE_BETWEEN;
        return STEP_AGAIN;
    case FRAME_MORE:
        return WIRE_MORE;
    default: /* the request has had its reply already */
        wire->state = WIRE_CLOSED;
        return WIRE_OVER;
    }
}

static enum wire_event step(struct wire *wire, struct span *input, struct request *request) {
    switch (wire->state) {
    case WIRE_SNIFFING:
        return step_sniffing(wire, input, request);
    case WIRE_BETWEEN:
        return step_between(wire, input, request);
    case WIRE_ADMITTING:
        return step_admitting(wire, request);
    case WIRE_PAYLOAD:
        return step_payload(wire, input, request);
    case WIRE_DRAINING:
        return step_draining(wire, request);
    case WIRE_SKIPPING:
        return step_skipping(wire, input, request);
    default:
        return WIRE_OVER;
    }
}

enum wire_event wire_read(struct wire *wire, struct span *input, struct request *request) {
    assert(input->length >= wire->framed || wire->state >= WIRE_DRAINING);
    enum wire_event event = STEP_AGAIN;
    while (event == STEP_AGAIN)
        event = step(wire, input, request);
    return event;
}

bool wire_parse_slow(struct wire *wire, struct request *request, bool may_retry) {
    return json_lines_parse_slow(&wire->lines, request, may_retry);
}

char *wire_space(struct wire *wire, size_t *room) {
    uint64_t left = wire->http ? http_payload_left(wire->http) : wire->lines.payload_left;
    if (wire->state != WIRE_PAYLOAD || !wire->intake || left < DIRECT_READ_BYTES)
        return NULL;
    wire->space = intake_space(wire->intake, room);
    *room = min_u64(*room, left);
    return wire->space;
}

void wire_end(struct wire *wire) {
    wire->ended = true;
}

void wire_cut(struct wire *wire, enum error_code code, const char *message) {
    if (wire->ended)
        return;
    wire->ended = true;
    wire->cut_code = code;
    wire->cut_message = message;
}

bool wire_is_in_payload(const struct wire *wire) {
    return wire->state == WIRE_PAYLOAD;
}

bool wire_is_buffering(const struct wire *wire) {
    if (wire->state == WIRE_PAYLOAD)
        return wire->intake && !(wire->streaming && intake_has_batch(wire->intake));
    return wire->state == WIRE_BETWEEN && wire->lines.line.length > 0;
}

bool wire_is_mid_request(const struct wire *wire) {
    if (wire->state == WIRE_SNIFFING)
        return wire->sniffed_length > 0;
    if (wire->state == WIRE_BETWEEN)
        return wire->http ? http_is_mid_request(wire->http) : wire->lines.line.length > 0;
    return wire->state != WIRE_CLOSED;
}

bool wire_holds_items(const struct wire *wire) {
    return wire->intake && wire->streaming && intake_holds_items(wire->intake);
}

void wire_tick(struct wire *wire) {
    if (wire->intake && wire->streaming)
        intake_tick(wire->intake);
}

void wire_flush(struct wire *wire) {
    if (wire->intake && wire->streaming)
        intake_flush(wire->intake);
}
