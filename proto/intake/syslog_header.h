/* The first bytes of a syslog message, by which its framing is recognised. */
#ifndef PROTO_INTAKE_SYSLOG_HEADER_H
#define PROTO_INTAKE_SYSLOG_HEADER_H

#include "core/base.h"

enum header_match {
    HEADER_ABSENT,
    HEADER_PRESENT,
    HEADER_UNDECIDED, /* the text ends too soon to tell */
};

struct octet_count {
    uint64_t message_length;
    size_t length; /* of the number and its blank */
};

/* Whether the text starts with a priority, such as "<13>". */
enum header_match syslog_find_priority(struct span text);

/* Whether it starts with a count and a priority, such as "57 <13>" (RFC 6587). */
enum header_match syslog_find_count(struct span text, struct octet_count *count);

#endif
