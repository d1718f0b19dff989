/*
 * Plays a client's bytes to a wire, as a connection does, and writes down each request as a line:
 *
 *     push logs [one|two|]            its op, name and items
 *     bad_request (closes): why       or its error; over HTTP the line starts with the status
 *
 * "100" is a line of its own where 100 Continue is due. The sampler "locked" admits no payload.
 */
#ifndef TESTS_PROTO_SUPPORT_TALK_H
#define TESTS_PROTO_SUPPORT_TALK_H

#include "proto/wire/wire.h"
#include "tests/proto/support/basics.h"
#include "tests/proto/support/cuts.h"

enum ending {
    ENDING_CLEAN,
    ENDING_RESET,
    ENDING_NONE, /* the client just waits */
};

struct talking {
    struct request_limits limits; /* those left at 0 are the defaults */
    struct cuts cuts;
    enum ending ending;
    size_t fail_at; /* the allocation that fails, counting from 1 */
    bool terse;     /* leave out messages */
    void (*inspect)(const struct request *request, struct buffer *line);
};

struct talked {
    struct buffer transcript; /* the caller frees it */
    size_t events[WIRE_OVER + 1];
    size_t direct_bytes;
    size_t allocations;
    size_t peak_bytes;
    bool mid_request; /* once the input was used up */
};

struct talked talk(struct talking talking, struct span input);

struct request_limits limits_or_defaults(struct request_limits limits);

#endif
