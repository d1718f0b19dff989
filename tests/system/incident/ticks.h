/* Small logs with stamps, whose every count is plain from their arguments. */
#ifndef TESTS_SYSTEM_INCIDENT_TICKS_H
#define TESTS_SYSTEM_INCIDENT_TICKS_H

#include "tests/support/harness/harness.h"

/* A time on their day, as a request may give it and as a reply does. */
#define AT(clock) "'2025-03-04T" clock "Z'"

/* A figure that is exact. */
#define EXACTLY(count) "{'estimate':" #count ",'low':" #count ",'high':" #count "}"

struct ticks {
    const char *host;
    uint64_t first_ms; /* after midnight */
    uint64_t gap_ms;
    uint64_t count;
};

/* Each has its number from 0 in `n`, and every tenth is an error. It pushes them to "s". */
void ticks_push(struct client *client, struct ticks ticks, const char *settings);

#endif
