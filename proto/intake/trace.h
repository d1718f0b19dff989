/* The rules of multiline=auto: which lines go on with an event, as those of a stack trace do. */
#ifndef PROTO_INTAKE_TRACE_H
#define PROTO_INTAKE_TRACE_H

#include "core/base.h"

/* What the latest lines were. */
enum trace_state {
    TRACE_NONE,
    TRACE_INDENTED,
    TRACE_EXCEPTION, /* its name and message, with no frames yet */
    TRACE_FRAMES,    /* of Java, .NET or Node, or a whole traceback of Python */
    TRACE_PYTHON,    /* a traceback that still lacks its exception */
    TRACE_GO,
};

enum line_role {
    LINE_STARTS,
    LINE_CONTINUES,
    LINE_MAY_CONTINUE, /* it does if the next line is a frame */
};

/* Judges a line that is not empty. `event` is the text that it would continue, if any. */
enum line_role trace_follow(enum trace_state *state, struct span event, struct span line);

/* Whether the line is an indented frame of a stack trace. */
bool trace_is_frame(struct span line);

#endif
