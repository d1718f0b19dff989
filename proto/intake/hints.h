/* Notices lines that are acceptable, but probably not what the sender meant. */
#ifndef PROTO_INTAKE_HINTS_H
#define PROTO_INTAKE_HINTS_H

#include "core/base.h"

enum {
    HINTS_OPENING_SIZE = 264, /* reaches past the mark in a tar header */
    HINTS_EXCERPT_SIZE = 41,
};

struct hints {
    bool saw_newline;
    bool saw_inner_return; /* a CR with more text after it, before any LF */
    bool ends_with_return;
    bool saw_nul;      /* near the start of text that starts like syslog */
    uint64_t observed; /* bytes */
    size_t opening_length;
    char opening[HINTS_OPENING_SIZE];
};

void hints_init(struct hints *hints);

/* Give it all the text, in order. It reads no further than the first line or the first few KiB. */
void hints_observe(struct hints *hints, struct span text);

/* Static text, or NULL. The text so far may be `complete`, or more may follow. */
const char *hints_warning(const struct hints *hints, bool complete);

/* The start of `text` as a string that is safe in a message or a log. */
void hints_excerpt(struct span text, char excerpt[HINTS_EXCERPT_SIZE]);

#endif
