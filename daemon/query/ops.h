/*
 * The questions. Each has two halves. A shard reduces its held items to findings, and the asker
 * adds the findings of all shards, as members, to the reply. Both return false only with the error
 * set. The items have been through the filter, and include those that did not pass.
 */
#ifndef DAEMON_QUERY_OPS_H
#define DAEMON_QUERY_OPS_H

#include "daemon/query/answer.h"

/* Completes the findings of draws that have been scanned. It needs no lock. */
bool draws_reduce(struct draws *draws, const struct query *query, riffle_workers workers,
                  struct arena *arena);

/* Adds all that comes after a draw's window to the reply. */
bool draw_write(struct answer *answer, struct draw *draw);

/* Both `sample` and `search`. */
bool items_reduce(struct findings *findings, struct held_items items, struct examiner *examiner);
bool items_write(struct answer *answer, const struct findings *findings);

bool estimate_reduce(struct findings *findings, struct held_items items, struct examiner *examiner);
bool estimate_write(struct answer *answer, const struct findings *findings);

bool compare_reduce(struct findings *findings, struct held_items items, struct examiner *examiner);
bool compare_write(struct answer *answer, const struct findings *findings);

bool field_list_reduce(struct findings *findings, struct held_items items,
                       struct examiner *examiner);
bool field_list_write(struct answer *answer, const struct findings *findings);

/* For a draw that the asker examines itself: a sample's reply, and an estimate's findings. */
bool picks_write(struct answer *answer, struct draw *draw);
bool estimate_examine(struct findings *findings, const struct draw *draw,
                      struct examiner *examiner);

#endif
