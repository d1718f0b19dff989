/* A `sample`, `estimate` or `offer`, with its defaults filled in for one spec. */
#ifndef DAEMON_ANSWERS_QUESTION_H
#define DAEMON_ANSWERS_QUESTION_H

#include "daemon/samplers/spec.h"

struct question {
    /* The asker sets these. */
    const struct request *request;
    riffle_seed seed;
    uint64_t max_reply;

    uint64_t q;
    uint64_t depth; /* how many items to draw: q, or a full sample to examine */
    bool replace;
    bool takes_any_w;
};

/* Checks the request against the spec, and fills in the rest. */
bool question_resolve(struct question *question, const struct spec *spec, struct error *error);

/* Whether the request looks at all the items of a full sample. */
bool question_examines(const struct request *request);

#endif
