/* An item's first members: those that come from a record's own fields, such as its time. */
#ifndef PROTO_OTLP_HEADING_H
#define PROTO_OTLP_HEADING_H

#include "proto/otlp/object.h"

enum heading_member {
    HEADING_TIME,
    HEADING_LEVEL,
    HEADING_MESSAGE,
    HEADING_SEVERITY_TEXT,
    HEADING_SEVERITY_NUMBER,
    HEADING_EVENT_NAME,
    HEADING_TRACE_ID,
    HEADING_SPAN_ID,
    HEADING_MEMBERS,
};

/* What need not be worked out for each record. */
struct otlp_heading {
    uint64_t hashes[HEADING_MEMBERS];
    uint64_t minute; /* since 1970, of `clock` */
    char clock[sizeof "'1970-01-01T00:00"];
};

void otlp_heading_init(struct otlp_heading *heading, const struct member_names *names);

/* The item must be empty. `body` may be NULL. */
void otlp_heading_write(struct otlp_heading *heading, struct otlp_object *item,
                        const struct otlp_record *record, const struct otlp_value *body);

#endif
