/*
 * One line of a container's log file, in Docker's json-file form or in that of CRI:
 *
 *     {"log":"hello\n","stream":"stdout","time":"2026-03-03T10:00:00Z"}
 *     2026-03-03T10:00:00Z stdout F hello
 */
#ifndef PROTO_INTAKE_CONTAINER_H
#define PROTO_INTAKE_CONTAINER_H

#include "proto/buffer.h"

struct container_line {
    struct span message; /* without its LF or CRLF */
    bool is_partial;     /* the message goes on in the next line of the same output */
    bool is_stderr;
    uint64_t time_ms; /* 0 if the stamp cannot be read */
};

/*
 * Returns false if the line, which has no LF at its end, is in neither form. The message borrows
 * from the line, or replaces the content of `scratch`; check that for `failed`.
 */
bool container_unwrap(struct span line, struct buffer *scratch, struct container_line *unwrapped);

/* Whether container_unwrap() would succeed. */
bool container_is_wrapped(struct span line);

#endif
