/* What a field's numbers stand for, and how to write one. */
#ifndef CLI_SHOW_SCALE_H
#define CLI_SHOW_SCALE_H

#include "proto/buffer.h"

struct scale {
    enum scale_kind {
        SCALE_PLAIN,
        SCALE_TIME,
        SCALE_SIZE,
        SCALE_CODE, /* statuses, ports, ids: a mean of them says nothing */
    } kind;
    double factor; /* turns a time into seconds */
};

/* By the `unit` of `figures`, an estimate or a difference; else by the name, or the top values. */
struct scale scale_find(struct span field, struct span figures);

/* To about three digits: 12.5ms, 3.1 MiB, 63.3, 6,326,683. A figure that is null is "?". */
void scale_add(struct buffer *cells, struct scale scale, struct span figure);

#endif
