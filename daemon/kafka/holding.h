/*
 * One partition on the loop's side, from restoring its snapshot to saving it for the last time. It
 * acts on its notes one at a time and in order, and tries one that fails again. For the loop only.
 */
#ifndef DAEMON_KAFKA_HOLDING_H
#define DAEMON_KAFKA_HOLDING_H

#include "daemon/kafka/channel.h"
#include "daemon/service.h"

/* What the holdings of one source share. */
struct estate {
    struct service *service;
    struct sampler *parent;
    struct channel *channel;
    struct list holdings;
    char problem[PROBLEM_SIZE]; /* the latest failure */
};

/* Takes the note, unless memory ran out. */
bool holdings_take(struct estate *estate, struct note *note);

/* Tries again what has failed, ever less often. */
void holdings_retry(struct estate *estate);

/* Lends the reason why a partition waits, or "". */
const char *holdings_problem(const struct estate *estate);

/* Saves and frees each, now or later. No note may follow. */
void holdings_lose_all(struct estate *estate);

#endif
