/*
 * `estimate`. Its findings count the items that pass by period, by group and by
 * the field's value.
 */
#include "daemon/query/estimate/figures.h"
#include "daemon/query/estimate/rows.h"
#include "daemon/query/ops.h"

struct tabulation {
    struct findings *findings;
    struct examiner *examiner;
    const struct selector *selectors[MAX_GROUP_FIELDS + 1]; /* the measured one comes last */
    size_t selector_count;
    struct buffer group;
};

static bool tabulate(void *context, const struct held_item *item,
                     struct selector_scratch *scratch) {
    if (!item->passes)
        return true;
    struct tabulation *tabulation = context;
    const struct query *query = tabulation->examiner->query;
    struct arena *arena = tabulation->examiner->arena;
    struct span texts[MAX_GROUP_FIELDS + 1] = {0};
    if (tabulation->selector_count > 0)
        selector_extract_many(tabulation->selectors, tabulation->selector_count, item->pick.item,
                              scratch, texts);
    struct cell_key key = {item->period,
                           group_write(&tabulation->group, texts, query->group_field_count),
                           texts[query->group_field_count]};
    struct table_cell *cell = table_cell(&tabulation->findings->values, key, arena);
    if (!cell || tabulation->group.failed)
        return error_no_memory(arena->error);
    tally_add(&cell->tally, tally_of(item->weight, query->replace));
    tabulation->findings->found += !query->measured || key.value.data;
    return true;
}

bool estimate_reduce(struct findings *findings, struct held_items items,
                     struct examiner *examiner) {
    const struct query *query = examiner->query;
    struct tabulation tabulation = {findings, examiner,
                                    .group.allocator = examiner->arena->allocator};
    for (size_t i = 0; i < query->group_field_count; i++)
        tabulation.selectors[tabulation.selector_count++] = &query->group_by[i].selector;
    if (query->measured)
        tabulation.selectors[tabulation.selector_count++] = query->measured;
    bool reduced = examiner_each(examiner, items, tabulate, &tabulation);
    buffer_free(&tabulation.group);
    return reduced;
}

/* With no scan, the sample is all the evidence that there is. */
static bool find_in_sample(struct findings *findings, struct held_items items, uint64_t population,
                           struct examiner *examiner) {
    struct cell_key key = {.group = group_write(NULL, NULL, 0)};
    findings->evidence = items.count > 0 ? items.count : population;
    if (items.count == 0)
        return table_add(&findings->values, key, &(struct table_cell){.tally.exact = population},
                         examiner->arena);
    struct table_cell *stratum = table_cell(&findings->strata, key, examiner->arena);
    if (!stratum)
        return false;
    stratum->population = population;
    stratum->max_weight = items.list->weight;
    for (size_t i = 0; i < items.count; i++)
        stratum_cell_count(stratum, items.list[i].weight, examiner->query->replace);
    return estimate_reduce(findings, items, examiner);
}

bool estimate_examine(struct findings *findings, const struct draw *draw,
                      struct examiner *examiner) {
    double weight = (double)draw->population / (double)max_u64(draw->count, 1);
    struct held_items items = examiner_filter_picks(examiner, draw->picks, draw->count, weight);
    if (!items.list)
        return false;
    findings->sample = (struct thinned_sample){items.count, held_items_passing(items), weight};
    findings->examples = draw->picks;
    findings->example_count = draw->count;
    return draw->findings || find_in_sample(findings, items, draw->population, examiner);
}

bool estimate_write(struct answer *answer, const struct findings *findings) {
    const struct query *query = answer->query;
    struct reply *reply = answer->reply;
    reply_add_count(reply, "examined", findings->sample.examined);
    reply_add_number(reply, "confidence", query->confidence);
    if (query->filter)
        reply_add_count(reply, "matched", findings->sample.matched);

    struct cell_list cells = table_list(&findings->values, answer->arena);
    struct row all = {.cells = cells, .stratum.replace = query->replace};
    if (!cells.list)
        return false;
    for (const struct table_cell *cell = findings->strata.first; cell; cell = cell->next)
        stratum_add_cell(&all.stratum, cell);
    all.dimension = values_choose_dimension(cells, answer);
    return figures_write(answer, &all) &&
           ((!query->fields->every_ms && !query->group_by) || rows_write(answer, findings, &all));
}
