/* The op `fields`: which names the items have, how often, and of what type. */
#include "daemon/query/fields/meaning.h"
#include "daemon/query/fields/scan.h"
#include "daemon/query/ops.h"
#include "proto/json/write.h"
#include "proto/value/quantity.h"

#include <stdlib.h>

enum {
    MAX_LISTED_FIELDS = 2000,
    DEFAULT_LIMIT = 200,
    MAX_EXAMPLE_BYTES = 100,
};

/* The first ones are numbers, one type for each dimension. These values go between daemons. */
enum listed_type {
    TYPE_TEXT = DIMENSION_COUNT,
    TYPE_TIME,
    TYPE_BOOLEAN,
    TYPE_BLANK, /* what logs write for no value */
    TYPE_COUNT,
};

struct typed_field {
    bool is_met;
    bool may_be_epoch;
    struct table_cell *types[TYPE_COUNT];
};

struct type_census {
    struct field_scan scan;
    struct table *cells;
    struct typed_field *fields;
};

struct listed_field {
    struct span name;
    double size;
    enum listed_type type;
    double type_size;
    struct span example;
};

static enum listed_type type_of(struct span value, bool may_be_epoch) {
    struct quantity quantity;
    if (value.length == 0 || span_is(value, "null") || span_is(value, "-"))
        return TYPE_BLANK;
    if (span_is(value, "true") || span_is(value, "false"))
        return TYPE_BOOLEAN;
    if (!quantity_read(value, &quantity))
        return value_is_time(value, false) ? TYPE_TIME : TYPE_TEXT;
    return may_be_epoch && value_is_time(value, true) ? TYPE_TIME
                                                      : (enum listed_type)quantity.dimension;
}

/* Does not cut within a character. */
static struct span shortened(struct span value) {
    size_t length = min_u64(value.length, MAX_EXAMPLE_BYTES);
    while (length > 0 && length < value.length && (value.data[length] & 0xc0) == 0x80)
        length--;
    return (struct span){value.data, length};
}

static bool count_type(struct field_scan *scan, const struct scanned_field *field,
                       struct span value) {
    struct type_census *census = CONTAINER_OF(scan, struct type_census, scan);
    struct typed_field *typed = &census->fields[field->index];
    if (!typed->is_met)
        *typed = (struct typed_field){.is_met = true, .may_be_epoch = name_is_of_time(field->name)};
    enum listed_type type = type_of(value, typed->may_be_epoch);
    if (!typed->types[type]) {
        struct cell_key key = {cell_period(CELL_TYPE, SIDE_SELECTION, type), field->name,
                               shortened(value)};
        typed->types[type] = table_cell(census->cells, key, scan->examiner->arena);
        if (!typed->types[type])
            return false;
    }
    tally_add(&typed->types[type]->tally, scan->tally);
    return true;
}

static enum item_side side_of(const struct held_item *item) {
    return item->passes ? SIDE_SELECTION : SIDE_COUNT;
}

bool field_list_reduce(struct findings *findings, struct held_items items,
                       struct examiner *examiner) {
    struct arena arena = {.allocator = examiner->arena->allocator, .error = examiner->arena->error};
    struct type_census census = {
        .scan = {.examiner = examiner,
                 .arena = &arena,
                 .max_fields = MAX_LISTED_FIELDS,
                 .wants_time = true,
                 .side_of = side_of,
                 .visit = count_type},
        .cells = &findings->values,
        .fields = arena_alloc_zeroed(&arena, MAX_LISTED_FIELDS, sizeof *census.fields),
    };
    bool reduced = census.fields && field_scan_run(&census.scan, items, census.cells);
    arena_free(&arena);
    return reduced;
}

/* Shards have examples of their own, so a type has several cells. This adds them, with none. */
static bool add_up_types(const struct table *cells, struct table *types, struct arena *arena) {
    for (const struct table_cell *cell = cells->first; cell; cell = cell->next) {
        struct cell_key key = {.period = cell->key.period, .group = cell->key.group};
        if (cell_is(cell, CELL_TYPE) && !table_add(types, key, cell, arena))
            return false;
    }
    return true;
}

static int by_name(const void *left, const void *right) {
    return span_order(((const struct listed_field *)left)->name,
                      ((const struct listed_field *)right)->name);
}

static int by_size(const void *left, const void *right) {
    const struct listed_field *a = left;
    const struct listed_field *b = right;
    return a->size != b->size ? (a->size < b->size) - (a->size > b->size) : by_name(a, b);
}

/* Gives each field its commonest type, and is blank only if it has nothing else. */
static bool choose_types(const struct table *cells, struct listed_field *fields, size_t count,
                         struct arena *arena) {
    struct table types = {0};
    if (!add_up_types(cells, &types, arena))
        return false;
    qsort(fields, count, sizeof *fields, by_name);
    for (const struct table_cell *cell = cells->first; cell; cell = cell->next) {
        if (!cell_is(cell, CELL_TYPE) || cell_detail(cell) >= TYPE_COUNT || !cell->key.value.data)
            continue;
        struct listed_field wanted = {.name = cell->key.group};
        struct listed_field *field = bsearch(&wanted, fields, count, sizeof *fields, by_name);
        enum listed_type type = (enum listed_type)cell_detail(cell);
        double size = tally_size(cell_counts(&types, cell->key.period, wanted.name).tally);
        size = type == TYPE_BLANK ? 0 : size;
        if (field && size > field->type_size)
            *field = (struct listed_field){field->name, field->size, type, size, cell->key.value};
    }
    return true;
}

static void write_field(struct reply *reply, const struct listed_field *field, double total) {
    bool is_number = field->type < TYPE_TEXT;
    const char *type = field->type == TYPE_TIME ? "time" : "text";
    type = field->type == TYPE_BOOLEAN ? "boolean" : type;
    size_t start = reply_open(reply, NULL);
    reply_add_name(reply, "name");
    json_write_string(&reply->body, field->name);
    reply_add_number(reply, "share", rounded_share(field->size, total));
    reply_add_text(reply, "type", is_number ? "number" : type);
    if (is_number && dimension_unit((enum dimension)field->type))
        reply_add_text(reply, "unit", dimension_unit((enum dimension)field->type));
    reply_add_name(reply, "example");
    json_write_string(&reply->body, field->example);
    reply_enclose(reply, start, "{}");
}

static void write_hints(struct answer *answer, const struct table_cell *all,
                        const struct listed_field *fields, size_t count) {
    bool has_names = false;
    for (size_t i = 0; i < count; i++)
        has_names |= !span_starts_with(fields[i].name, "@");
    if (all->population > 0)
        buffer_add_format(answer_hint(answer),
                          "the items have over %d names, so rare ones are missing; narrow the "
                          "range, or add `where`",
                          MAX_LISTED_FIELDS);
    else if (tally_evidence(all->tally) == 0)
        buffer_add_text(answer_hint(answer), "there is no held item to take names from");
    else if (!has_names)
        buffer_add_text(
            answer_hint(answer),
            "the items have no names of their own; make some with `parse`, as in `parse=took "
            "(?<ms>\\d+)`, or give a column by its number, as in `field=3`");
}

bool field_list_write(struct answer *answer, const struct findings *findings) {
    const struct table *cells = &findings->values;
    struct listed_field *fields = arena_alloc(answer->arena, cells->count, sizeof *fields);
    if (!fields)
        return false;
    size_t count = 0;
    for (const struct table_cell *cell = cells->first; cell; cell = cell->next)
        if (cell_is_whole_field(cells, cell))
            fields[count++] = (struct listed_field){cell->key.group, tally_size(cell_tally(cell)),
                                                    TYPE_BLANK, -1, span_of("")};
    if (!choose_types(cells, fields, count, answer->arena))
        return false;
    qsort(fields, count, sizeof *fields, by_size);

    struct table_cell all =
        cell_counts(cells, cell_period(CELL_ITEMS, SIDE_SELECTION, 0), (struct span){0});
    uint64_t limit = answer->query->fields->limit;
    size_t shown = min_u64(count, limit > 0 ? limit : DEFAULT_LIMIT);
    size_t start = reply_open(answer->reply, "fields");
    for (size_t i = 0; i < shown; i++)
        write_field(answer->reply, &fields[i], tally_size(all.tally));
    reply_enclose(answer->reply, start, "[]");
    if (shown < count)
        reply_add_count(answer->reply, "omitted", count - shown);
    write_hints(answer, &all, fields, count);
    return true;
}
