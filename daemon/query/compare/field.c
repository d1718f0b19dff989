/*
 * Finds the differences in one field. Two shares differ if their intervals do not overlap.
 *
 * The field's risk is split in three: for its presence, its numbers, and its values. A value's part
 * is in proportion to the held items that have it, on both sides together. These parts add up to
 * one over all the values that there are, so it does no harm that the data chose which to test.
 */
#include "daemon/query/compare/compare.h"
#include "daemon/query/fields/meaning.h"

#include <math.h>
#include <stdlib.h>

enum {
    TESTS_PER_FIELD = 3,
    BOUNDS_PER_TEST = 4,
    MAX_FEW_VALUES = 32,  /* numbers with no more than this many are labels, not amounts */
    MIN_ID_EVIDENCE = 30, /* more than the lines of one request */
};

static const double MIN_BOUND_RISK = 1e-12;
static const double MIN_EXCESS_AMONG_MANY = 0.01;
static const double MIN_EXCESS_AMONG_AMOUNTS = 0.25;

static const double PRIORITY_OF_LOSS = 0.6;

struct field_trial {
    struct comparison *comparison;
    struct difference presence;
    uint64_t evidence; /* of that presence */
    uint64_t marks;    /* that a whole value has */
    bool has_many_values;
    bool has_amounts;               /* many values, most of which are numbers */
    struct tally named[SIDE_COUNT]; /* the items of the values that have been named */
};

static double share_at(const struct difference *difference, enum item_side side) {
    double whole = tally_size(difference->wholes[side]);
    return whole > 0 ? fmin(tally_size(difference->parts[side]) / whole, 1) : 0;
}

double difference_excess(const struct difference *difference) {
    return share_at(difference, SIDE_SELECTION) - share_at(difference, SIDE_BASELINE);
}

static uint64_t evidence_of(const struct difference *difference) {
    return tally_evidence(difference->parts[SIDE_SELECTION]) +
           tally_evidence(difference->parts[SIDE_BASELINE]);
}

/* A quick check that spares nearly all intervals: they need more than two standard errors. */
static bool may_differ(const struct difference *difference) {
    double variance = 0;
    for (enum item_side side = 0; side < SIDE_COUNT; side++) {
        struct tally part = difference->parts[side];
        struct tally rest = tally_without(difference->wholes[side], part);
        double share = share_at(difference, side);
        double whole = tally_size(difference->wholes[side]);
        if (whole == 0)
            return false;
        variance += ((tally_size(part) + part.variance) * (1 - share) * (1 - share) +
                     (tally_size(rest) + rest.variance) * share * share) /
                    (whole * whole);
    }
    return fabs(difference_excess(difference)) > 2 * sqrt(variance);
}

static bool test_shares(struct difference *difference, const struct comparison *comparison,
                        double risk) {
    if (!may_differ(difference))
        return false;
    struct interval shares[SIDE_COUNT];
    for (enum item_side side = 0; side < SIDE_COUNT; side++)
        shares[side] = interval_of_chance(difference->parts[side], difference->wholes[side],
                                          comparison->max_weights[side],
                                          fmax(risk / BOUNDS_PER_TEST, MIN_BOUND_RISK));
    difference->gap = fmax(shares[SIDE_SELECTION].low - shares[SIDE_BASELINE].high, 0) +
                      fmin(shares[SIDE_SELECTION].high - shares[SIDE_BASELINE].low, 0);
    return difference->gap != 0;
}

/*
 * When one value grows, all the others must shrink. So a difference is news only if it remains
 * among the items that have none of the named values, or if it replaces a value that was all.
 */
static bool is_news(const struct field_trial *trial, const struct difference *difference,
                    double risk) {
    struct difference among_rest = *difference;
    for (enum item_side side = 0; side < SIDE_COUNT; side++) {
        among_rest.wholes[side] = tally_without(difference->wholes[side], trial->named[side]);
        if (difference->kind == DIFFERENCE_PRESENCE)
            among_rest.parts[side] = tally_without(difference->parts[side], trial->named[side]);
    }
    if (tally_evidence(among_rest.wholes[SIDE_BASELINE]) == 0)
        return difference->kind == DIFFERENCE_VALUE && difference->gap > 0;
    return test_shares(&among_rest, trial->comparison, risk) &&
           among_rest.gap * difference->gap > 0;
}

static void try_share(struct field_trial *trial, struct difference *difference, double risk) {
    if (!test_shares(difference, trial->comparison, risk) || !is_news(trial, difference, risk))
        return;
    buffer_add(&trial->comparison->found, difference, sizeof *difference);
    for (enum item_side side = 0; side < SIDE_COUNT; side++)
        tally_add(&trial->named[side], difference->parts[side]);
}

/*
 * Of two values that mirror each other, the one that is tried first is named. That is one that has
 * doubled, or else the largest gain, unless a value has lost much more than that.
 */
static double priority_of(const struct difference *value) {
    double excess = difference_excess(value);
    if (excess < 0)
        return -excess * PRIORITY_OF_LOSS;
    return excess + (excess >= share_at(value, SIDE_BASELINE));
}

/* Fills in the value of a cell of the selection. Returns whether it is worth a test. */
static bool read_value(const struct field_trial *trial, const struct table_cell *cell,
                       struct difference *value) {
    if (cell->key.period != cell_period(CELL_VALUE, SIDE_SELECTION, 0) || !cell->key.value.data ||
        cell->population != trial->marks)
        return false;
    struct cell_key key = cell->key;
    key.period = cell_period(CELL_VALUE, SIDE_BASELINE, 0);
    const struct table_cell *baseline = table_find(trial->comparison->cells, key);
    if (!baseline)
        return false;
    *value = trial->presence;
    value->kind = DIFFERENCE_VALUE;
    value->value = key.value;
    value->parts[SIDE_SELECTION] = cell_tally(cell);
    value->parts[SIDE_BASELINE] = cell_tally(baseline);
    double excess = difference_excess(value);
    value->strength = priority_of(value);
    value->is_of_amounts = trial->has_amounts;
    bool is_mere_id = trial->has_many_values && evidence_of(value) < MIN_ID_EVIDENCE &&
                      name_is_of_id(value->field);
    bool is_large = trial->has_amounts ? excess >= MIN_EXCESS_AMONG_AMOUNTS
                                       : trial->marks == 0 || fabs(excess) >= MIN_EXCESS_AMONG_MANY;
    return is_large && !is_mere_id && may_differ(value);
}

int difference_order(const void *left, const void *right) {
    const struct difference *a = left;
    const struct difference *b = right;
    if (a->strength != b->strength)
        return a->strength < b->strength ? 1 : -1;
    int order = span_order(a->field, b->field);
    return order != 0 ? order : span_order(a->value, b->value);
}

static void try_values(struct field_trial *trial, const struct table_cell *const *cells,
                       size_t count) {
    struct buffer *found = &trial->comparison->found;
    struct buffer candidates = {.allocator = found->allocator};
    struct difference value;
    for (size_t i = 0; i < count; i++)
        if (read_value(trial, cells[i], &value))
            buffer_add(&candidates, &value, sizeof value);
    struct difference *values = (void *)candidates.data;
    count = candidates.length / sizeof value;
    if (count > 0)
        qsort(values, count, sizeof value, difference_order);
    double risk = trial->comparison->field_risk / TESTS_PER_FIELD;
    for (size_t i = 0; i < count; i++)
        try_share(trial, &values[i],
                  risk * fmin((double)evidence_of(&values[i]) / (double)trial->evidence, 1));
    found->failed |= candidates.failed;
    buffer_free(&candidates);
}

static bool try_numbers(struct field_trial *trial, const struct table_cell *const *cells,
                        size_t count) {
    struct comparison *comparison = trial->comparison;
    struct difference numbers = {.kind = DIFFERENCE_NUMBERS, .field = trial->presence.field};
    uint64_t head = cell_period(CELL_NUMBERS, SIDE_SELECTION, 0);
    size_t cut_count = 0;
    if (cell_counts(comparison->cells, head, numbers.field).population == 0 &&
        !compare_numbers(&numbers, &cut_count, cells, count, comparison->arena))
        return false;
    uint64_t evidence = tally_evidence(numbers.wholes[SIDE_SELECTION]) +
                        tally_evidence(numbers.wholes[SIDE_BASELINE]);
    trial->has_amounts = cut_count > 0 && evidence > trial->evidence / 2;
    if (trial->has_amounts &&
        test_shares(&numbers, comparison,
                    comparison->field_risk / TESTS_PER_FIELD / (double)cut_count))
        buffer_add(&comparison->found, &numbers, sizeof numbers);
    return true;
}

static struct field_trial open_trial(struct comparison *comparison, struct span name,
                                     const struct table_cell *const *cells, size_t count) {
    struct field_trial trial = {.comparison = comparison,
                                .presence = {.kind = DIFFERENCE_PRESENCE, .field = name}};
    for (enum item_side side = 0; side < SIDE_COUNT; side++) {
        trial.presence.parts[side] =
            cell_counts(comparison->cells, cell_period(CELL_FIELD, side, 0), name).tally;
        trial.presence.wholes[side] = comparison->totals[side];
    }
    trial.evidence = max_u64(evidence_of(&trial.presence), 1);
    trial.marks = cell_counts(comparison->cells, cell_period(CELL_VALUES, SIDE_SELECTION, 0), name)
                      .population;
    size_t value_cells = 0;
    for (size_t i = 0; i < count; i++)
        value_cells += cell_is(cells[i], CELL_VALUE);
    trial.has_many_values = trial.marks > 0 || value_cells / SIDE_COUNT > MAX_FEW_VALUES;
    return trial;
}

bool compare_field(struct comparison *comparison, struct span name,
                   const struct table_cell *const *cells, size_t count) {
    struct field_trial trial = open_trial(comparison, name, cells, count);
    if (trial.has_many_values && !try_numbers(&trial, cells, count))
        return false;
    try_values(&trial, cells, count);
    try_share(&trial, &trial.presence, comparison->field_risk / TESTS_PER_FIELD);
    return !comparison->found.failed || error_no_memory(comparison->arena->error);
}
