#include "daemon/query/estimate/groups.h"

#include "proto/json/scan.h"

#include <stdlib.h>

enum {
    DEFAULT_LIMIT = 20
};

struct stratum stratum_of_group(const struct table *strata, uint64_t period, struct span group,
                                const struct query *query) {
    struct stratum stratum = {.replace = query->replace};
    stratum_add_cell(&stratum, table_find(strata, (struct cell_key){.period = period}));
    stratum_add_cell(&stratum,
                     table_find(strata, (struct cell_key){.period = period, .group = group}));
    return stratum;
}

static int compare_periods(const void *left, const void *right) {
    uint64_t a = (*(const struct table_cell *const *)left)->key.period;
    uint64_t b = (*(const struct table_cell *const *)right)->key.period;
    return (a > b) - (a < b);
}

static int compare_cells(const void *left, const void *right) {
    int order = span_compare((*(const struct table_cell *const *)left)->key.group,
                             (*(const struct table_cell *const *)right)->key.group);
    return order != 0 ? order : compare_periods(left, right);
}

static int compare_largest_first(const void *left, const void *right) {
    const struct row_group *a = left;
    const struct row_group *b = right;
    if (a->size > b->size || a->size < b->size)
        return a->size > b->size ? -1 : 1;
    return span_compare(a->text, b->text);
}

static double size_of(const struct row_group *group, const struct table *strata,
                      enum dimension dimension, const struct query *query) {
    struct stratum stratum = stratum_of_group(strata, 0, group->text, query);
    double size = 0;
    for (size_t i = 0; i < group->cells.count; i++) {
        const struct table_cell *cell = group->cells.list[i];
        double each = 1;
        if (query->fields->order == ORDER_SUM ? value_read_number(cell->key.value, dimension, &each)
                                              : !query->measured || cell->key.value.data)
            size += each * estimate_of_count(cell->tally, &stratum);
    }
    return size;
}

/* A peer's groups go into the reply as they are. */
static bool check_text(struct span text, struct error *error) {
    return (span_starts_with(text, "[") && json_is_valid(text) &&
            !memchr(text.data, '\n', text.length)) ||
           error_set(error, ERROR_UNAVAILABLE, "a shard's groups are not those that riffled gives");
}

static bool list_groups(struct row_groups *groups, struct cell_list cells, struct arena *arena) {
    qsort((void *)cells.list, cells.count, sizeof(struct table_cell *), compare_cells);
    *groups =
        (struct row_groups){.list = arena_alloc(arena, cells.count + 1, sizeof *groups->list)};
    for (size_t first = 0, end = 0; groups->list && first < cells.count; first = end) {
        struct span text = cells.list[first]->key.group;
        if (!check_text(text, arena->error))
            return false;
        while (end < cells.count && cell_text_equals(cells.list[end]->key.group, text))
            end++;
        groups->list[groups->count++] =
            (struct row_group){text, {cells.list + first, end - first}, 0};
    }
    return groups->list != NULL;
}

static bool join_the_rest(struct row_groups *groups, size_t limit, size_t cell_count,
                          struct arena *arena) {
    struct cell_list rest = {arena_alloc(arena, cell_count, sizeof(struct table_cell *)), 0};
    if (!rest.list)
        return false;
    for (size_t i = limit; i < groups->count; i++)
        for (size_t j = 0; j < groups->list[i].cells.count; j++)
            rest.list[rest.count++] = groups->list[i].cells.list[j];
    qsort((void *)rest.list, rest.count, sizeof(struct table_cell *), compare_periods);
    groups->list[limit] = (struct row_group){span_of(GROUP_OF_THE_REST), rest, 0};
    groups->count = limit + 1;
    groups->has_rest = true;
    return true;
}

bool groups_find(struct row_groups *groups, const struct findings *findings, const struct row *all,
                 const struct answer *answer) {
    const struct query *query = answer->query;
    if (!list_groups(groups, all->cells, answer->arena))
        return false;
    if (!query->group_by && groups->count == 0)
        groups->list[groups->count++] =
            (struct row_group){group_write(NULL, NULL, 0), all->cells, 0};
    struct table strata = {0};
    for (const struct table_cell *cell = findings->strata.first; cell; cell = cell->next)
        if (cell->population > 0 &&
            !table_add(&strata, (struct cell_key){.group = cell->key.group}, cell, answer->arena))
            return false;
    for (size_t i = 0; i < groups->count; i++)
        groups->list[i].size = size_of(&groups->list[i], &strata, all->dimension, query);
    qsort(groups->list, groups->count, sizeof *groups->list, compare_largest_first);
    size_t limit = query->fields->limit > 0 ? query->fields->limit : DEFAULT_LIMIT;
    return groups->count <= limit || join_the_rest(groups, limit, all->cells.count, answer->arena);
}
