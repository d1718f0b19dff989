#include "daemon/query/estimate/rows.h"

#include "daemon/query/estimate/groups.h"
#include "daemon/query/scan/periods.h"
#include "proto/json/scan.h"

#include <inttypes.h>

enum {
    MAX_ROWS = 20000
};

/*
 * Shards may have chosen shorter periods, and know nothing of the rest. Here
 * that is made up for.
 */
struct row_table {
    struct row_times times; /* without `every`, one period that is as long as can be */
    struct row_groups groups;
    struct table periods;
    struct table strata;
    uint64_t since_ms; /* no row goes beyond these; 0 if they are not known */
    uint64_t until_ms;
    uint64_t cut_ms; /* the findings' */
};

/* Rows go as far as the question's own bounds, so that a silence shows. */
static bool find_times(struct row_table *table, const struct findings *findings,
                       const struct answer *answer) {
    const struct query_fields *fields = answer->query->fields;
    const struct draw *draw = answer->draw;
    uint64_t first_ms = earliest_known_ms(draw->since_ms, findings->first_ms);
    uint64_t last_ms = findings->last_ms;
    if (draw->until_ms > 0)
        last_ms = max_u64(last_ms, draw->until_ms - 1);
    else if (fields->last_ms > 0 || fields->since.kind == MOMENT_AGO)
        last_ms = max_u64(last_ms, clock_wall_ms(answer->clock));
    if (!fields->every_ms) {
        table->times = (struct row_times){0, UINT64_MAX, 1};
        table->since_ms = first_ms;
        table->until_ms = last_ms > 0 ? last_ms + 1 : 0;
        return true;
    }
    table->cut_ms = findings->cut_ms;
    table->since_ms = findings->cut_ms > 0 ? first_ms : draw->since_ms;
    table->until_ms = draw->until_ms;
    bool found = row_times_find(&table->times, first_ms, first_ms > 0 ? last_ms : 0,
                                fields->every_ms, findings->every_ms, answer->arena->error);
    if (first_ms == 0 || first_ms == draw->until_ms)
        table->times.count = 0;
    return found;
}

static bool regroup(struct row_table *table, const struct findings *findings, struct arena *arena) {
    struct table shown = {0};
    for (size_t i = 0; i < table->groups.count; i++)
        if (!table_cell(&shown, (struct cell_key){.group = table->groups.list[i].text}, arena))
            return false;
    uint64_t every_ms = table->times.every_ms;
    for (const struct table_cell *cell = findings->strata.first; cell; cell = cell->next) {
        struct cell_key key = {.group = cell->key.group};
        if (key.group.data && !table_find(&shown, key))
            key.group = span_of(GROUP_OF_THE_REST);
        key.period = cell->key.period / every_ms * every_ms;
        if (cell->population > 0 && !table_add(&table->strata, key, cell, arena))
            return false;
    }
    for (const struct table_cell *cell = findings->periods.first; cell; cell = cell->next)
        if (!table_add(&table->periods,
                       (struct cell_key){.period = cell->key.period / every_ms * every_ms}, cell,
                       arena))
            return false;
    return true;
}

static void write_heading(struct reply *reply, const struct row_table *table, uint64_t period,
                          struct span group) {
    reply_add_name(reply, "group");
    buffer_add_span(&reply->body, group);
    if (span_is(group, GROUP_OF_THE_REST))
        reply_add_flag(reply, "rest", true);
    uint64_t since_ms = max_u64(period, table->since_ms);
    uint64_t until_ms =
        earliest_known_ms(period > 0 ? period + table->times.every_ms : 0, table->until_ms);
    if (since_ms > 0 && until_ms > 0) {
        reply_add_time(reply, "since", since_ms);
        reply_add_time(reply, "until", until_ms);
    }
    if (period < table->cut_ms)
        reply_add_flag(reply, "truncated", true);
    const struct table_cell *cell =
        table_find(&table->periods, (struct cell_key){.period = period});
    reply_add_count(reply, "population", cell ? cell->population : 0);
}

/* Takes the period's cells off the front of the group's. */
static bool write_row(struct answer *answer, const struct row_table *table, uint64_t period,
                      struct row_group *group, enum dimension dimension) {
    struct row row = {{group->cells.list, 0},
                      stratum_of_group(&table->strata, period, group->text, answer->query),
                      dimension,
                      table->groups.has_rest && !span_is(group->text, GROUP_OF_THE_REST)};
    while (row.cells.count < group->cells.count &&
           row.cells.list[row.cells.count]->key.period / table->times.every_ms <=
               period / table->times.every_ms)
        row.cells.count++;
    group->cells = (struct cell_list){group->cells.list + row.cells.count,
                                      group->cells.count - row.cells.count};

    size_t start = reply_open(answer->reply, NULL);
    write_heading(answer->reply, table, period, group->text);
    if (!interrupt_check(answer->query->interrupt, answer->arena->error) ||
        !figures_write(answer, &row))
        return false;
    reply_enclose(answer->reply, start, "{}");
    return answer_fits(answer, 0);
}

static bool has_value(struct span group, size_t field) {
    struct json_cursor cursor = json_open(group, JSON_DEFAULT_MAX_DEPTH);
    struct span value = {NULL, 0};
    json_enter(&cursor);
    for (size_t i = 0; i <= field; i++)
        if (!json_next_element(&cursor) || !json_value(&cursor, &value))
            return true;
    return json_type_of(value) != JSON_NULL;
}

static void add_hints(struct answer *answer, const struct row_groups *groups, uint64_t blur_ms) {
    const struct query *query = answer->query;
    for (size_t field = 0; field < query->group_field_count; field++) {
        bool is_found = groups->count == 0 || groups->has_rest;
        for (size_t i = 0; i < groups->count && !is_found; i++)
            is_found = has_value(groups->list[i].text, field);
        if (!is_found)
            buffer_add_format(answer_hint(answer),
                              "no examined item has the field %s; the op fields lists their names",
                              query->group_by[field].name);
    }
    if (blur_ms > 0)
        buffer_add_format(answer_hint(answer),
                          "some items' times were not kept on round times, so a row may hold items "
                          "from up to %" PRIu64 " ms before its start",
                          blur_ms);
}

bool rows_write(struct answer *answer, const struct findings *findings, const struct row *all) {
    struct row_table table = {0};
    if (!find_times(&table, findings, answer) ||
        !groups_find(&table.groups, findings, all, answer) ||
        !regroup(&table, findings, answer->arena))
        return false;
    if (table.times.count * table.groups.count > MAX_ROWS)
        return error_set(answer->arena->error, ERROR_TOO_LARGE,
                         "%" PRIu64 " periods of %zu groups would make over %d rows; make "
                         "\"every\" longer or \"limit\" lower",
                         table.times.count, table.groups.count, MAX_ROWS);
    add_hints(answer, &table.groups, findings->blur_ms);
    if (answer->query->fields->every_ms)
        reply_add_count(answer->reply, "every_ms", table.times.every_ms);
    size_t start = reply_open(answer->reply, "rows");
    for (uint64_t i = 0; i < table.times.count; i++)
        for (size_t j = 0; j < table.groups.count; j++)
            if (!write_row(answer, &table, table.times.first_ms + i * table.times.every_ms,
                           &table.groups.list[j], all->dimension))
                return false;
    reply_enclose(answer->reply, start, "[]");
    return true;
}
