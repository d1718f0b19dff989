#include "tests/proto/support/talk.h"

#include "proto/request/ops.h"
#include "tests/proto/support/pour.h"
#include "tests/support/counting_allocator.h"

struct listener {
    struct talking talking;
    struct talked talked;
    struct counting_allocator counter;
    struct wire wire;
    struct request request;
    struct buffer items;
    bool closed;
};

struct request_limits limits_or_defaults(struct request_limits limits) {
    return (struct request_limits){
        .max_item = limits.max_item ? limits.max_item : UINT64_C(1) << 20,
        .max_request = limits.max_request ? limits.max_request : UINT64_C(64) << 20,
        .max_batch = limits.max_batch ? limits.max_batch : UINT64_C(1) << 30,
        .max_depth = limits.max_depth ? limits.max_depth : JSON_DEFAULT_MAX_DEPTH,
        .max_headers = limits.max_headers ? limits.max_headers : UINT64_C(64) << 10};
}

static void take_items(struct listener *listener) {
    struct request *request = &listener->request;
    if (item_list_seal(&request->items, NULL, &request->error))
        item_list_describe(&request->items, &listener->items);
    item_list_free(&request->items);
}

static void write_outcome(const struct request *request, struct buffer *out) {
    int status = request->http.status;
    if (request->http.used)
        buffer_add_format(out, "%d ", status ? status : error_http_status(request->error.code));
    if (request_refused(request))
        buffer_add_text(out, error_name(request->error.code));
    else
        buffer_add_format(out, "%s%s%s", OPS[request->op].name, *request->name ? " " : "",
                          request->name);
    if (request->id.length > 0)
        buffer_add_format(out, " id=%.*s", SPAN_ARGS(buffer_span(&request->id)));
}

static void write_request(struct listener *listener) {
    const struct request *request = &listener->request;
    struct buffer *out = &listener->talked.transcript;
    write_outcome(request, out);
    if (listener->items.length > 0) {
        buffer_add_text(out, " [");
        buffer_add_span(out, buffer_span(&listener->items));
        buffer_add_text(out, "]");
    }
    if (request->too_long > 0)
        buffer_add_format(out, " too_long=%u", (unsigned)request->too_long);
    if (request->warning)
        buffer_add_format(out, " warning=%s", request->warning);
    if (listener->talking.inspect && !request_refused(request))
        listener->talking.inspect(request, out);
    if (request->closes)
        buffer_add_text(out, " (closes)");
    if (request_refused(request) && !listener->talking.terse)
        buffer_add_format(out, ": %s", request->error.message);
    buffer_add_text(out, "\n");
}

static void finish_request(struct listener *listener) {
    struct request *request = &listener->request;
    REQUIRE(!request_refused(request) || request->error.message[0] != '\0');
    if (!request_refused(request))
        take_items(listener);
    write_request(listener);
    listener->closed = request->closes;
    listener->items.length = 0;
    request_free(request);
    request_init(request, &listener->counter.allocator);
}

static void admit(struct listener *listener) {
    struct request *request = &listener->request;
    REQUIRE(!request_refused(request) && request->has_payload);
    if (strcmp(request->name, "locked") == 0)
        error_set(&request->error, ERROR_FORBIDDEN, "it is locked");
    else if (request->http.expects_continue)
        buffer_add_text(&listener->talked.transcript, "100\n");
}

/* Returns false once the wire is over. */
static bool hear(struct listener *listener, struct span input, bool in_space) {
    for (;;) {
        enum wire_event event = wire_read(&listener->wire, &input, &listener->request);
        listener->talked.events[event]++;
        REQUIRE(!listener->closed || event == WIRE_OVER);
        REQUIRE(input.length == 0 || (!in_space && event != WIRE_MORE));
        if (event == WIRE_MORE || event == WIRE_OVER)
            return event == WIRE_MORE;
        if (event == WIRE_SLOW)
            wire_parse_slow(&listener->wire, &listener->request, false);
        else if (event == WIRE_HEAD)
            admit(listener);
        else if (event == WIRE_BATCH)
            take_items(listener);
        else if (event == WIRE_REQUEST)
            finish_request(listener);
    }
}

static bool hear_all(struct listener *listener, struct span input) {
    struct reads reads = {.rest = input, .cuts = listener->talking.cuts};
    bool open = true;
    while (open && reads.rest.length > 0) {
        size_t room = 0;
        char *space = reads.cuts.direct ? wire_space(&listener->wire, &room) : NULL;
        struct span read = reads_next(&reads, space, room);
        listener->talked.direct_bytes += space ? read.length : 0;
        open = hear(listener, read, space != NULL);
        if (open && reads.cuts.flush && wire_holds_items(&listener->wire)) {
            wire_flush(&listener->wire);
            open = hear(listener, span_of(""), false);
        }
    }
    reads.rest.length = 0;
    reads_next(&reads, NULL, 0);
    return open;
}

static void hear_ending(struct listener *listener) {
    listener->talked.mid_request = wire_is_mid_request(&listener->wire);
    if (listener->talking.ending == ENDING_NONE)
        return;
    if (listener->talking.ending == ENDING_RESET)
        wire_cut(&listener->wire, ERROR_IO_ERROR, "reset");
    else
        wire_end(&listener->wire);
    REQUIRE(!hear(listener, span_of(""), false));
}

struct talked talk(struct talking talking, struct span input) {
    struct request_limits limits = limits_or_defaults(talking.limits);
    struct listener listener = {
        .talking = talking, .talked.transcript.allocator = &HEAP, .items.allocator = &HEAP};
    counting_allocator_init(&listener.counter);
    listener.counter.fail_at = talking.fail_at;
    wire_init(&listener.wire, &limits, &listener.counter.allocator);
    request_init(&listener.request, &listener.counter.allocator);
    if (hear_all(&listener, input))
        hear_ending(&listener);
    wire_free(&listener.wire);
    request_free(&listener.request);
    buffer_free(&listener.items);
    REQUIRE(listener.counter.bytes == 0);
    listener.talked.allocations = listener.counter.requests;
    listener.talked.peak_bytes = listener.counter.peak_bytes;
    return listener.talked;
}
