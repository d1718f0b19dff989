/* Bounds of a range that are given in local time: 13:00, 13:00:30, 2026-03-03 13:00. */
#ifndef CLI_WHEN_H
#define CLI_WHEN_H

#include "cli/net/exchange.h"

enum {
    WHEN_BOUNDS = 4, /* since and until, and the baseline's */
    WHEN_SIZE = 32,
};

struct when_texts {
    char texts[WHEN_BOUNDS][WHEN_SIZE];
};

/* Puts some valid time in place of each local one, so that the rest of a request can be checked. */
void when_stand_in(const char **values);

/*
 * Replaces the local times among `values` with RFC 3339, which it keeps in `texts`. It may ask the
 * daemon for the time of the newest item. It reports a failure.
 */
enum status when_resolve(struct exchange *exchange, const char **values, struct when_texts *texts);

#endif
