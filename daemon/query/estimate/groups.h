/* The groups of `group_by`: the largest ones, in order, and then one for the rest. */
#ifndef DAEMON_QUERY_ESTIMATE_GROUPS_H
#define DAEMON_QUERY_ESTIMATE_GROUPS_H

#include "daemon/query/estimate/figures.h"

#define GROUP_OF_THE_REST "null"

struct row_group {
    struct span text;       /* JSON */
    struct cell_list cells; /* in order of period */
    double size;            /* its count or its sum */
};

struct row_groups {
    struct row_group *list;
    size_t count;
    bool has_rest;
};

/*
 * Without `group_by` there is one. It reorders the cells of `all`, the row of
 * the whole estimate.
 */
bool groups_find(struct row_groups *groups, const struct findings *findings, const struct row *all,
                 const struct answer *answer);

/* The items that may be in a group: those of the keys that have only it, and of those that may have
 * any. */
struct stratum stratum_of_group(const struct table *strata, uint64_t period, struct span group,
                                const struct query *query);

#endif
