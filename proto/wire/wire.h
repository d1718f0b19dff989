/*
 * One connection's input, turned into requests. It tells the two protocols apart by the first
 * bytes, and routes payloads into item lists. Where reads cut the input changes nothing.
 */
#ifndef PROTO_WIRE_WIRE_H
#define PROTO_WIRE_WIRE_H

#include "proto/wire/http.h"
#include "proto/wire/json_lines.h"

enum wire_event {
    WIRE_MORE,    /* the input is used up */
    WIRE_PAUSE,   /* that was enough work for one go; call again with the rest */
    WIRE_SLOW,    /* call wire_parse_slow() before going on */
    WIRE_HEAD,    /* a payload is about to be read; set the request's error to refuse it */
    WIRE_BATCH,   /* the stream's next minibatch is in the request's list: move it out */
    WIRE_WARNING, /* the stream's request has a new `warning` */
    WIRE_REQUEST, /* the request is whole, or refused; pass a fresh one from now on */
    WIRE_OVER,    /* there will be no more requests */
};

enum {
    WIRE_SNIFF_BYTES = 8
};

struct wire {
    const struct request_limits *limits;
    const riffle_allocator *allocator;
    enum {
        WIRE_SNIFFING,
        WIRE_BETWEEN,   /* at or in a head */
        WIRE_ADMITTING, /* after WIRE_HEAD */
        WIRE_PAYLOAD,
        WIRE_DRAINING, /* a stream has ended, and its last minibatches are going out */
        WIRE_SKIPPING, /* the payload of a refused request */
        WIRE_CLOSED,
    } state;
    char sniffed[WIRE_SNIFF_BYTES];
    size_t sniffed_length;

    struct json_lines lines;
    struct http *http; /* NULL for JSON lines */
    size_t framed;     /* this many bytes at the front of the input are known to be payload */

    struct intake *intake; /* where the payload of a push or stream goes */
    struct buffer fields;  /* and that of any other op */
    char *space;           /* what wire_space() last offered */
    bool streaming;
    const char *warning; /* the stream's, as last reported */
    uint64_t last_push_bytes;

    bool ended;
    enum error_code cut_code; /* why the input was cut short, if it was */
    const char *cut_message;
};

/* Borrows the limits, which may change between calls, and the allocator. */
void wire_init(struct wire *wire, const struct request_limits *limits,
               const riffle_allocator *allocator);
void wire_free(struct wire *wire);

/*
 * Consumes input up to the next event. Call it until WIRE_MORE or WIRE_OVER, also with empty input,
 * and with the same request until WIRE_REQUEST. Setting that request's error refuses it.
 */
enum wire_event wire_read(struct wire *wire, struct span *input, struct request *request);

/*
 * May run on any thread. If memory runs out and it `may_retry`, it leaves the request fresh and
 * returns false, to be called again.
 */
bool wire_parse_slow(struct wire *wire, struct request *request, bool may_retry);

/*
 * After WIRE_MORE: where the next bytes, all payload, can be read to without a copy, or NULL. The
 * next call must be wire_read(), which consumes them all.
 */
char *wire_space(struct wire *wire, size_t *room);

/* No input follows what is already read: it ended cleanly, or was cut for a static reason. */
void wire_end(struct wire *wire);
void wire_cut(struct wire *wire, enum error_code code, const char *message);

bool wire_is_mid_request(const struct wire *wire);
bool wire_is_in_payload(const struct wire *wire);

/* Whether the next wire_read() would add its input to a payload or a long line in memory. */
bool wire_is_buffering(const struct wire *wire);

/* Whether a stream has items waiting for their block to fill, and sending those on their way. */
bool wire_holds_items(const struct wire *wire);
void wire_flush(struct wire *wire);

/*
 * As wire_flush(), for a timer that fires while input is being waited for. An event that may yet go
 * on is sent too, once INTAKE_QUIET_TICKS of its periods have passed with no input.
 */
void wire_tick(struct wire *wire);

#endif
