/* A shard's half of `compare`: for each field, the tallies of its values and of its numbers. */
#include "daemon/query/compare/compare.h"
#include "daemon/query/fields/meaning.h"
#include "daemon/query/ops.h"

#include <math.h>

enum {
    MAX_VALUES = SIDE_COUNT * PILOT_ITEMS + 200,
    MAX_VALUE_BYTES = 256,
    MAX_BUCKETS = 8192,
    MIN_SENT_EVIDENCE = 2, /* of a value, in a field that has too many */
};

struct counted_field {
    bool is_met;
    bool is_ignored;
    bool may_be_epoch;
    bool has_amounts;

    struct table values; /* a cell of the selection is followed by that of the baseline */
    size_t time_count;   /* of those values */
    bool has_more_values;
    struct table buckets;
    bool has_more_buckets;
};

struct value_census {
    struct field_scan scan;
    struct counted_field *fields;
};

/* A pointer gives the name with the same steps. */
static struct span dotted_name(const struct selector *selector, char name[SELECTOR_MAX_LENGTH]) {
    if (selector->kind == SELECTOR_NAME)
        return (struct span){selector->names, selector->name_length};
    size_t length = 0;
    for (size_t i = 0; selector->kind == SELECTOR_POINTER && i < selector->step_count; i++) {
        struct span step = selector_step_name(selector, &selector->steps[i]);
        if (i > 0)
            name[length++] = '.';
        memcpy(name + length, step.data, step.length);
        length += step.length;
    }
    return (struct span){name, length};
}

static enum field_role selector_role(const struct selector *selector, struct span name) {
    switch (selector->kind) {
    case SELECTOR_LEVEL:
        return ROLE_LEVEL;
    case SELECTOR_STATUS:
        return ROLE_STATUS;
    case SELECTOR_PATTERN:
        return ROLE_MESSAGE;
    default:
        return name_role(name);
    }
}

/* Ignores the field of this name, and any other that has this role. */
static void ignore_field(struct value_census *census, struct span name, enum field_role role) {
    for (size_t i = 0; i < census->scan.field_count; i++) {
        struct span other = census->scan.fields[i].name;
        census->fields[i].is_ignored |=
            span_order(name, other) == 0 || (role != ROLE_COUNT && role == name_role(other));
    }
}

struct column_search {
    struct value_census *census;
    const struct selector *selector;
    struct span column;
};

static bool ignore_if_in_column(void *context, struct span name, struct span value) {
    struct column_search *search = context;
    if ((uintptr_t)value.data - (uintptr_t)search->column.data < search->column.length)
        ignore_field(search->census, name, name_role(name));
    return true;
}

static bool ignore_column(void *context, const struct held_item *item,
                          struct selector_scratch *scratch) {
    struct column_search *search = context;
    if (selector_extract(search->selector, item->pick.item, scratch, &search->column))
        selector_visit_fields(item->pick.item, scratch, ignore_if_in_column, search);
    return true;
}

/* A column's name is found by its place in an example. */
static bool ignore_selected(struct value_census *census, const struct selector *selector,
                            struct held_items example) {
    if (selector->kind == SELECTOR_COLUMN)
        return examiner_each(census->scan.examiner, example, ignore_column,
                             &(struct column_search){.census = census, .selector = selector});
    char bytes[SELECTOR_MAX_LENGTH];
    struct span name = dotted_name(selector, bytes);
    ignore_field(census, name, selector_role(selector, name));
    return true;
}

static bool ignore_filtered(struct value_census *census, struct held_items items) {
    const struct query *query = census->scan.examiner->query;
    struct held_items example = {0};
    for (size_t i = 0; i < items.count && example.count == 0; i++)
        if (items.list[i].passes)
            example = (struct held_items){&items.list[i], 1};
    size_t count = 0;
    const struct filter_field *fields = query->filter ? filter_fields(query->filter, &count) : NULL;
    for (size_t i = 0; i < count; i++)
        if (!ignore_selected(census, fields[i].selector, example))
            return false;
    return !query->selector || ignore_selected(census, query->selector, example);
}

static void meet_field(struct counted_field *counted, struct span name, bool was_asked_for) {
    enum field_role role = name_role(name);
    counted->is_met = true;
    counted->is_ignored = role == ROLE_MESSAGE && !span_is(name, "@pattern") && !was_asked_for;
    counted->may_be_epoch = name_is_of_time(name);
    counted->has_amounts = role != ROLE_STATUS && role != ROLE_LEVEL && !name_is_of_id(name);
}

static bool count_value(struct field_scan *scan, struct counted_field *counted, struct span value) {
    struct cell_key key = {.period = SIDE_SELECTION, .value = value};
    struct table_cell *cell = table_find(&counted->values, key);
    if (!cell && counted->values.count == (size_t)SIDE_COUNT * MAX_VALUES) {
        counted->has_more_values = true;
        return true;
    }
    if (!cell) {
        cell = table_cell(&counted->values, key, scan->arena);
        key.period = SIDE_BASELINE;
        if (!cell || !table_cell(&counted->values, key, scan->arena))
            return false;
        counted->time_count += value_is_time(value, counted->may_be_epoch);
    }
    tally_add(&(scan->side == SIDE_SELECTION ? cell : cell->next)->tally, scan->tally);
    return true;
}

static bool count_number(struct field_scan *scan, struct counted_field *counted,
                         struct quantity number) {
    uint64_t bits = 0;
    if (number.value != 0)
        memcpy(&bits, &number.value, sizeof bits);
    uint64_t bucket =
        (uint64_t)number.dimension << BUCKET_DIMENSION_SHIFT | bits >> BUCKET_DROPPED_BITS;
    struct cell_key key = {.period = cell_period(CELL_BUCKET, scan->side, bucket)};
    struct table_cell *cell = table_cell(&counted->buckets, key, scan->arena);
    if (!cell)
        return false;
    tally_add(&cell->tally, scan->tally);
    cell->max_weight = fmax(cell->max_weight, fabs(number.value));
    counted->has_more_buckets = counted->buckets.count > MAX_BUCKETS;
    return true;
}

static bool count_field(struct field_scan *scan, const struct scanned_field *field,
                        struct span value) {
    struct counted_field *counted =
        &CONTAINER_OF(scan, struct value_census, scan)->fields[field->index];
    if (!counted->is_met)
        meet_field(counted, field->name, scan->only != NULL);
    if (counted->is_ignored || value.length > MAX_VALUE_BYTES)
        return true;
    struct quantity number;
    bool is_amount =
        counted->has_amounts && !counted->has_more_buckets && quantity_read(value, &number);
    return count_value(scan, counted, value) && (!is_amount || count_number(scan, counted, number));
}

static bool add_mark(struct table *cells, enum cell_kind kind, struct span name,
                     struct arena *arena) {
    struct cell_key key = {.period = cell_period(kind, SIDE_SELECTION, 0), .group = name};
    return table_add(cells, key, &(struct table_cell){.population = 1}, arena);
}

static bool add_values(struct table *cells, const struct counted_field *counted, struct span name,
                       struct arena *arena) {
    for (const struct table_cell *pair = counted->values.first; pair; pair = pair->next->next) {
        struct tally tallies[SIDE_COUNT] = {pair->tally, pair->next->tally};
        if (counted->has_more_values &&
            tally_evidence(tallies[0]) + tally_evidence(tallies[1]) < MIN_SENT_EVIDENCE)
            continue;
        for (enum item_side side = 0; side < SIDE_COUNT; side++) {
            struct cell_key key = {cell_period(CELL_VALUE, side, 0), name, pair->key.value};
            struct table_cell counts = {.tally = tallies[side],
                                        .population = counted->has_more_values};
            if (!table_add(cells, key, &counts, arena))
                return false;
        }
    }
    return !counted->has_more_values || add_mark(cells, CELL_VALUES, name, arena);
}

static bool add_buckets(struct table *cells, const struct counted_field *counted, struct span name,
                        struct arena *arena) {
    if (counted->has_more_buckets)
        return add_mark(cells, CELL_NUMBERS, name, arena);
    for (const struct table_cell *cell = counted->buckets.first; cell; cell = cell->next)
        if (!table_add(cells, (struct cell_key){.period = cell->key.period, .group = name}, cell,
                       arena))
            return false;
    return true;
}

static bool add_fields(struct table *cells, const struct value_census *census) {
    struct arena *arena = census->scan.examiner->arena;
    bool added = true;
    for (size_t i = 0; added && i < census->scan.field_count; i++) {
        const struct counted_field *counted = &census->fields[i];
        struct span name = census->scan.fields[i].name;
        bool is_time = 2 * counted->time_count > counted->values.count / SIDE_COUNT;
        if (counted->is_ignored || (is_time && !census->scan.only))
            added = add_mark(cells, CELL_IGNORED, name, arena);
        else
            added =
                add_values(cells, counted, name, arena) && add_buckets(cells, counted, name, arena);
    }
    return added;
}

static enum item_side side_of(const struct held_item *item) {
    if (item->period & PERIOD_IN_RANGE && item->passes)
        return SIDE_SELECTION;
    return item->period & PERIOD_IN_BASELINE ? SIDE_BASELINE : SIDE_COUNT;
}

bool compare_reduce(struct findings *findings, struct held_items items, struct examiner *examiner) {
    const struct query *query = examiner->query;
    struct arena arena = {.allocator = examiner->arena->allocator, .error = examiner->arena->error};
    struct value_census census = {
        .scan = {.examiner = examiner,
                 .arena = &arena,
                 .max_fields = MAX_COMPARED_FIELDS,
                 .only = query->pattern ? NULL : query->selector, /* else it is for `match` */
                 .side_of = side_of,
                 .visit = count_field},
        .fields = arena_alloc_zeroed(&arena, MAX_COMPARED_FIELDS, sizeof *census.fields),
    };
    bool reduced = census.fields && field_scan_run(&census.scan, items, &findings->values) &&
                   (census.scan.only || ignore_filtered(&census, items)) &&
                   add_fields(&findings->values, &census);
    arena_free(&arena);
    return reduced;
}
