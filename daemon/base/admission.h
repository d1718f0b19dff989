/*
 * Decides who may take memory now, who has to wait, and who can never have it. For the loop only.
 *
 * Ingest is refused only if it could not fit even alone with what is stored. Otherwise it waits.
 * Waiters hold memory themselves, such as half of a push, and could wait for each other for ever.
 * So one reader and one insert at a time get *the turn*, which lets them go ahead as if they were
 * alone. To limit how far that overshoots, other readers stop well before memory is full.
 *
 * Queries go in order, each once its estimate fits. One whose estimate never would waits until it
 * is the only one, and then tries, as the estimate may be too high.
 */
#ifndef DAEMON_BASE_ADMISSION_H
#define DAEMON_BASE_ADMISSION_H

#include "daemon/base/list.h"
#include "daemon/base/memory.h"
#include "proto/interrupt.h"

#include <uv.h>

enum activity {
    ACTIVITY_INSERT,
    ACTIVITY_READ,
    ACTIVITY_QUERY,
    ACTIVITY_COUNT,
};

enum verdict {
    VERDICT_GO,
    VERDICT_WAIT,
    VERDICT_NEVER,
};

/* Set the members above `link`, and zero the rest. */
struct claim {
    enum activity activity;
    struct account *account;
    size_t need; /* for a query, how much more; otherwise, what the account is to hold in all */
    void (*wake)(struct claim *claim); /* after VERDICT_WAIT, once it is worth asking again */
    const struct interrupt *interrupt; /* ends the wait with VERDICT_NEVER; may be NULL */
    bool causes_offers; /* fleet queries take only half of the room, as offers need the rest */
    struct list link;
    bool is_waiting;
};

struct admission_control {
    struct memory *memory;
    struct account *turns[ACTIVITY_COUNT]; /* a query's turn lets it pass a larger one */
    struct list waiting[ACTIVITY_COUNT];
    uv_timer_t timer; /* any thread may free memory, so the waiters are polled */
};

void admission_init(struct admission_control *control, struct memory *memory, uv_loop_t *loop);

/* Nothing may be waiting. The loop must run once more. */
void admission_close(struct admission_control *control);

/* VERDICT_GO may come with the turn, and gives a query its reservation. */
enum verdict admission_ask(struct admission_control *control, struct claim *claim);

/* Each does nothing if it does not apply. */
void admission_stop_waiting(struct claim *claim);
void admission_end_turn(struct admission_control *control, struct account *account);

/* Whether sources should hold as little input as they can. */
bool admission_is_tight(const struct admission_control *control);

/* How much a query can count on getting, if it waits. */
size_t admission_query_room(const struct admission_control *control);

#endif
