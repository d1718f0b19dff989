/* The asker's half of `compare`: tests each field, and writes the differences in their order. */
#include "proto/json/write.h"
#include "daemon/query/compare/compare.h"
#include "daemon/query/fields/meaning.h"
#include "daemon/query/ops.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

enum {
    DEFAULT_LIMIT = 20,
    THIN_EVIDENCE = 30,
};

static const char *const SIDE_NAMES[SIDE_COUNT] = {"selection", "baseline"};

static bool is_compared(const struct table *cells, const struct table_cell *cell) {
    uint64_t ignored = cell_period(CELL_IGNORED, SIDE_SELECTION, 0);
    return cell_is_whole_field(cells, cell) &&
           cell_counts(cells, ignored, cell->key.group).population == 0;
}

static int by_field(const void *left, const void *right) {
    const struct table_cell *a = *(const struct table_cell *const *)left;
    const struct table_cell *b = *(const struct table_cell *const *)right;
    return span_order(a->key.group, b->key.group);
}

static bool compare_fields(struct comparison *comparison, const struct query *query) {
    const struct table *table = comparison->cells;
    const struct table_cell **cells = (const struct table_cell **)arena_alloc(
        comparison->arena, table->count, sizeof(struct table_cell *));
    if (!cells)
        return false;
    size_t count = 0;
    size_t field_count = 0;
    for (const struct table_cell *cell = table->first; cell; cell = cell->next) {
        cells[count++] = cell;
        field_count += is_compared(table, cell);
    }
    qsort((void *)cells, count, sizeof(struct table_cell *), by_field);
    comparison->field_risk = (1 - query->confidence) / (double)max_u64(field_count, 1);
    for (size_t start = 0, end = 0; start < count; start = end) {
        struct span name = cells[start]->key.group;
        bool is_wanted = false;
        for (; end < count && span_order(cells[end]->key.group, name) == 0; end++)
            is_wanted |= is_compared(table, cells[end]);
        if (is_wanted && (!interrupt_check(query->interrupt, comparison->arena->error) ||
                          !compare_field(comparison, name, cells + start, end - start)))
            return false;
    }
    return true;
}

/*
 * A reader who has picked out failures knows that they are slow and say "error", and wants to know
 * where they happen. So what describes an outcome counts for half, and so does what is missing.
 */
static double strength_of(const struct difference *difference) {
    bool is_outcome = difference->kind != DIFFERENCE_VALUE || difference->is_of_amounts ||
                      name_role(difference->field) != ROLE_COUNT;
    bool is_lack = difference->kind != DIFFERENCE_NUMBERS && difference->gap < 0;
    return fabs(difference->gap) / (is_outcome ? 2 : 1) / (is_lack ? 2 : 1);
}

/* Whether it is of @level or @status, and the log's own field shows the same items. */
static bool is_echo(const struct difference *difference, const struct difference *all,
                    size_t count) {
    if (!span_is(difference->field, "@level") && !span_is(difference->field, "@status"))
        return false;
    for (const struct difference *other = all; other < all + count; other++)
        if (difference_excess(other) == difference_excess(difference) &&
            !span_starts_with(other->field, "@") &&
            name_role(other->field) == name_role(difference->field))
            return true;
    return false;
}

static void write_shares(struct reply *reply, const struct difference *difference,
                         const char *const names[SIDE_COUNT]) {
    for (enum item_side side = 0; side < SIDE_COUNT; side++)
        reply_add_number(reply, names[side],
                         rounded_share(tally_size(difference->parts[side]),
                                       tally_size(difference->wholes[side])));
}

static void write_numbers(struct reply *reply, const struct difference *difference) {
    reply_add_number(reply, "median", difference->medians[SIDE_SELECTION]);
    reply_add_number(reply, "baseline_median", difference->medians[SIDE_BASELINE]);
    if (difference->dimension != DIMENSION_NONE)
        reply_add_text(reply, "unit", dimension_unit(difference->dimension));
    reply_add_number(reply, "threshold", difference->threshold);
    write_shares(reply, difference, (const char *[]){"share_above", "baseline_share_above"});
}

static void write_value(struct reply *reply, const struct difference *difference) {
    bool is_any = difference->kind == DIFFERENCE_PRESENCE;
    reply_add_name(reply, "value");
    if (!json_write_string(&reply->body, is_any ? span_of("*") : difference->value))
        reply_add_base64(reply, "raw", difference->value);
    if (is_any)
        reply_add_flag(reply, "any_value", true);
    write_shares(reply, difference, (const char *[]){"share", "baseline_share"});
}

static void write_difference(struct reply *reply, const struct difference *difference) {
    size_t start = reply_open(reply, NULL);
    reply_add_name(reply, "field");
    json_write_string(&reply->body, difference->field);
    if (difference->kind == DIFFERENCE_NUMBERS)
        write_numbers(reply, difference);
    else
        write_value(reply, difference);
    reply_enclose(reply, start, "{}");
}

static void write_differences(struct answer *answer, struct difference *all, size_t count) {
    for (size_t i = 0; i < count; i++)
        all[i].strength = strength_of(&all[i]);
    if (count > 0)
        qsort(all, count, sizeof *all, difference_order);
    uint64_t limit = answer->query->fields->limit ? answer->query->fields->limit : DEFAULT_LIMIT;
    uint64_t distinct = 0;
    size_t start = reply_open(answer->reply, "differences");
    for (size_t i = 0; i < count; i++)
        if (!is_echo(&all[i], all, count) && distinct++ < limit)
            write_difference(answer->reply, &all[i]);
    reply_enclose(answer->reply, start, "[]");
    if (distinct > limit)
        reply_add_count(answer->reply, "omitted", distinct - limit);
}

static uint64_t population_of(const struct findings *findings, uint64_t period) {
    const struct table_cell *cell =
        table_find(&findings->periods, (struct cell_key){.period = period});
    return cell ? cell->population : 0;
}

/* Sums of weights are only estimates, so the exact populations settle all that they can. */
static void write_sides(struct answer *answer, const struct findings *findings,
                        const struct tally totals[SIDE_COUNT]) {
    uint64_t range_only = population_of(findings, PERIOD_IN_RANGE);
    uint64_t baseline_only = population_of(findings, PERIOD_IN_BASELINE);
    uint64_t both = population_of(findings, PERIOD_IN_RANGE | PERIOD_IN_BASELINE);
    uint64_t sizes[SIDE_COUNT] = {range_only + both, baseline_only};
    if (answer->query->filter) {
        double selected = round(tally_size(totals[SIDE_SELECTION]));
        double others = round(tally_size(totals[SIDE_BASELINE]));
        double unselected = range_only == 0 ? fmax((double)both - selected, 0)
                                            : fmax(others - (double)baseline_only, 0);
        sizes[SIDE_SELECTION] = min_u64(sizes[SIDE_SELECTION], (uint64_t)fmin(selected, 0x1p63));
        sizes[SIDE_BASELINE] += min_u64(both, (uint64_t)fmin(unselected, 0x1p63));
    }
    for (enum item_side side = 0; side < SIDE_COUNT; side++) {
        uint64_t evidence = tally_evidence(totals[side]);
        size_t start = reply_open(answer->reply, SIDE_NAMES[side]);
        reply_add_count(answer->reply, "estimate",
                        answer->query->replace ? sizes[side] : max_u64(sizes[side], evidence));
        reply_add_count(answer->reply, "evidence", evidence);
        reply_enclose(answer->reply, start, "{}");
    }
}

static void hint_at_sides(struct answer *answer, const struct comparison *comparison) {
    uint64_t selected = tally_evidence(comparison->totals[SIDE_SELECTION]);
    uint64_t others = tally_evidence(comparison->totals[SIDE_BASELINE]);
    if (selected == 0)
        buffer_add_text(answer_hint(answer),
                        "no held item is in the selection, so there is nothing to compare");
    else if (others == 0)
        buffer_add_text(answer_hint(answer),
                        "no held item is left for the baseline; select fewer with `where`, `since` "
                        "or `until`, or widen `baseline_since` and `baseline_until`");
    else if (min_u64(selected, others) < THIN_EVIDENCE)
        buffer_add_format(answer_hint(answer),
                          "the %s has few held items (%" PRIu64
                          "), so only a very large difference can show",
                          SIDE_NAMES[others < selected], min_u64(selected, others));
}

static void hint_at_fields(struct answer *answer, const struct comparison *comparison) {
    const struct table *cells = comparison->cells;
    uint64_t head = cell_period(CELL_ITEMS, SIDE_SELECTION, 0);
    bool has_fields = false;
    for (const struct table_cell *cell = cells->first; cell && !has_fields; cell = cell->next)
        has_fields = cell_is(cell, CELL_FIELD);
    if (cell_counts(cells, head, (struct span){0}).population > 0)
        buffer_add_format(
            answer_hint(answer),
            "the items have over %d names, and not all were compared; name one with `field`",
            MAX_COMPARED_FIELDS);
    if (!has_fields && answer->query->selector &&
        tally_size(comparison->totals[SIDE_SELECTION]) > 0)
        buffer_add_text(answer_hint(answer),
                        "no held item has that field; the op fields lists the names");
}

bool compare_write(struct answer *answer, const struct findings *findings) {
    struct comparison comparison = {
        .cells = &findings->values,
        .arena = answer->arena,
        .max_weights = {fmax(findings->max_weight, 1), fmax(findings->baseline_max_weight, 1)},
        .found.allocator = answer->arena->allocator,
    };
    reply_add_number(answer->reply, "confidence", answer->query->confidence);
    for (enum item_side side = 0; side < SIDE_COUNT; side++)
        comparison.totals[side] =
            cell_counts(comparison.cells, cell_period(CELL_ITEMS, side, 0), (struct span){0}).tally;
    write_sides(answer, findings, comparison.totals);
    bool compared = compare_fields(&comparison, answer->query);
    if (compared) {
        write_differences(answer, (void *)comparison.found.data,
                          comparison.found.length / sizeof(struct difference));
        hint_at_sides(answer, &comparison);
        hint_at_fields(answer, &comparison);
    }
    buffer_free(&comparison.found);
    return compared;
}
