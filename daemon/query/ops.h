/*
 * The ops that look at held items. Each has two halves. A shard reduces the items to findings, and
 * the asker adds the findings of all shards, as members, to the reply. Both return false only with
 * the error set.
 */
#ifndef DAEMON_QUERY_OPS_H
#define DAEMON_QUERY_OPS_H

#include "daemon/query/answer.h"
#include "daemon/query/examiner.h"

/* The items have been through the filter, and include those that did not pass. */
bool compare_reduce(struct findings *findings, struct held_items items, struct examiner *examiner);
bool compare_write(struct answer *answer, const struct findings *findings);

bool field_list_reduce(struct findings *findings, struct held_items items,
                       struct examiner *examiner);
bool field_list_write(struct answer *answer, const struct findings *findings);

#endif
