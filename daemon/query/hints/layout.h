/* Guesses at how a line of text is laid out, for hints. None of them decides how it is read. */
#ifndef DAEMON_QUERY_HINTS_LAYOUT_H
#define DAEMON_QUERY_HINTS_LAYOUT_H

#include "core/base.h"

enum layout {
    LAYOUT_OTHER,
    LAYOUT_COMMAS, /* or semicolons */
    LAYOUT_TABS,
    LAYOUT_CONTAINER, /* a line of a Docker or CRI log file */
    LAYOUT_COUNT,
};

enum layout layout_of(struct span line);

/* How many cells end within `text`: at tabs with LAYOUT_TABS, or else at blanks outside quotes. */
size_t layout_count_cells(struct span text, enum layout layout);

#endif
