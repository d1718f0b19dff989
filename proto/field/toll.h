/*
 * What one step of a regular expression may cost beyond the usual. A step that fails leaves no
 * trace of how far it read, so that has to be judged from its source.
 */
#ifndef PROTO_FIELD_TOLL_H
#define PROTO_FIELD_TOLL_H

#include "core/base.h"

struct toll {
    uint32_t reach;    /* characters that it may read and still fail */
    uint16_t per_byte; /* 1, or more where each character is looked up */
    bool rereads;      /* a back reference: `reach` counts copies of a group */
};

/* For the step that PCRE2 reports at `offset` in the source. */
struct toll toll_of(struct span source, size_t offset, size_t length);

#endif
