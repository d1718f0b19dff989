#include "daemon/query/fields/scan.h"

#include "core/random/rng.h"

#include <math.h>

static const char *const AT_NAMES[] = {"@pattern", "@level", "@status", "@time"};

static const double GOLDEN_RATIO = 1.618033988749895;

enum {
    AT_NAME_COUNT = COUNT_OF(AT_NAMES),
    SHARE_DIGITS = 6,
};

struct scan_progress {
    struct field_scan *scan;
    bool is_pilot;
    bool failed;
    bool is_full; /* a name was turned away */
    struct tally totals[SIDE_COUNT];
    struct table indexes; /* by name; the population is the field's index */
    struct scanned_field start;
    struct scanned_field *previous;
    struct selector at_selectors[AT_NAME_COUNT];
};

int span_order(struct span a, struct span b) {
    size_t shared = min_u64(a.length, b.length);
    int order = shared > 0 ? memcmp(a.data, b.data, shared) : 0;
    return order != 0 ? order : (a.length > b.length) - (a.length < b.length);
}

/* Returns NULL if there is no room for it, or no memory. */
static struct scanned_field *find_field(struct scan_progress *progress, struct span name) {
    struct field_scan *scan = progress->scan;
    struct cell_key key = {.group = name};
    struct table_cell *cell = table_find(&progress->indexes, key);
    if (cell)
        return &scan->fields[cell->population];
    if (scan->field_count == scan->max_fields) {
        progress->is_full = true;
        return NULL;
    }
    cell = table_cell(&progress->indexes, key, scan->arena);
    if (!cell) {
        progress->failed = true;
        return NULL;
    }
    size_t index = cell->population = scan->field_count++;
    scan->fields[index] = (struct scanned_field){.name = cell->key.group, .index = index};
    return &scan->fields[index];
}

static bool scan_field(void *context, struct span name, struct span value) {
    struct scan_progress *progress = context;
    struct field_scan *scan = progress->scan;
    struct scanned_field *field = progress->previous->follower;
    if (!field || span_order(field->name, name) != 0)
        field = find_field(progress, name);
    if (field) {
        progress->previous->follower = field;
        progress->previous = field;
        tally_add(&field->tallies[scan->side], scan->tally);
        progress->failed = !scan->visit(scan, field, value);
    }
    return !progress->failed;
}

static void scan_all_fields(struct scan_progress *progress, riffle_item item,
                            struct selector_scratch *scratch) {
    const struct selector *selectors[AT_NAME_COUNT];
    struct span values[AT_NAME_COUNT];
    size_t count = AT_NAME_COUNT - !progress->scan->wants_time;
    for (size_t i = 0; i < count; i++)
        selectors[i] = &progress->at_selectors[i];
    selector_extract_many(selectors, count, item, scratch, values);
    for (size_t i = 0; i < count; i++)
        if (values[i].data && !scan_field(progress, span_of(AT_NAMES[i]), values[i]))
            return;
    selector_visit_fields(item, scratch, scan_field, progress);
}

static bool scan_item(void *context, const struct held_item *item,
                      struct selector_scratch *scratch) {
    struct scan_progress *progress = context;
    struct field_scan *scan = progress->scan;
    scan->side = scan->side_of(item);
    if (scan->side == SIDE_COUNT)
        return true;
    scan->tally = progress->is_pilot ? (struct tally){0} : tally_of(item->weight, false);
    tally_add(&progress->totals[scan->side], scan->tally);
    progress->previous = &progress->start;
    struct span value;
    if (!scan->only)
        scan_all_fields(progress, item->pick.item, scratch);
    else if (selector_extract(scan->only, item->pick.item, scratch, &value))
        scan_field(progress, buffer_span(&scan->examiner->query->fields->field), value);
    return !progress->failed;
}

/*
 * Lays the side's items end to end, and takes one from each of PILOT_ITEMS equal stretches. Half
 * of an item's length is by its weight, so that neither old items nor rare keys are passed over.
 * The place in the stretch varies, so as not to fall in step with a rhythm in the log.
 */
static void add_pilot(const struct field_scan *scan, enum item_side side, struct held_items items,
                      struct held_items *pilot) {
    double count = 0;
    double weight = 0;
    for (const struct held_item *item = items.list; item < items.list + items.count; item++) {
        if (scan->side_of(item) == side) {
            count++;
            weight += item->weight;
        }
    }
    double reached = 0;
    double point = 0;
    for (size_t i = 0, stretch = 0; i < items.count && stretch < PILOT_ITEMS; i++) {
        if (scan->side_of(&items.list[i]) != side)
            continue;
        reached += PILOT_ITEMS * (1 / count + items.list[i].weight / weight) / 2;
        if (reached > point)
            pilot->list[pilot->count++] = items.list[i];
        while (reached > point) {
            stretch++;
            point = (double)stretch + fmod((double)stretch * GOLDEN_RATIO, 1);
        }
    }
}

/* Room may run out during the pilot, which must then have favoured no side and no time. */
static void shuffle(struct held_items items) {
    struct rng rng = rng_keyed(&(riffle_seed){0}, 0, 0, 0, 0);
    for (size_t left = items.count; left > 1; left--) {
        struct held_item *chosen = &items.list[rng_below(&rng, left)];
        struct held_item last = items.list[left - 1];
        items.list[left - 1] = *chosen;
        *chosen = last;
    }
}

static bool add_sides(struct scan_progress *progress, struct table *cells, enum cell_kind kind,
                      const struct scanned_field *field) {
    for (enum item_side side = 0; side < SIDE_COUNT; side++) {
        struct table_cell counts = {.tally = field->tallies[side], .population = progress->is_full};
        struct cell_key key = {.period = cell_period(kind, side, 0), .group = field->name};
        if (!table_add(cells, key, &counts, progress->scan->examiner->arena))
            return false;
    }
    return true;
}

static bool add_cells(struct scan_progress *progress, struct table *cells) {
    struct scanned_field all = {0};
    memcpy(all.tallies, progress->totals, sizeof all.tallies);
    bool added = add_sides(progress, cells, CELL_ITEMS, &all);
    for (size_t i = 0; added && i < progress->scan->field_count; i++)
        added = add_sides(progress, cells, CELL_FIELD, &progress->scan->fields[i]);
    return added;
}

bool field_scan_run(struct field_scan *scan, struct held_items items, struct table *cells) {
    struct scan_progress progress = {.scan = scan, .is_pilot = true};
    for (size_t i = 0; i < AT_NAME_COUNT; i++)
        if (!selector_parse(&progress.at_selectors[i], span_of(AT_NAMES[i]), "field",
                            scan->arena->error))
            return false;
    struct held_items pilot = {
        .list = arena_alloc(scan->arena, (size_t)SIDE_COUNT * PILOT_ITEMS, sizeof *pilot.list)};
    scan->fields = arena_alloc(scan->arena, scan->max_fields, sizeof *scan->fields);
    if (!pilot.list || !scan->fields)
        return false;
    for (enum item_side side = 0; items.count > 0 && side < SIDE_COUNT; side++)
        add_pilot(scan, side, items, &pilot);
    shuffle(pilot);
    if (!examiner_each(scan->examiner, pilot, scan_item, &progress))
        return false;
    progress.is_pilot = false;
    return examiner_each(scan->examiner, items, scan_item, &progress) &&
           add_cells(&progress, cells);
}

struct table_cell cell_counts(const struct table *cells, uint64_t period, struct span name) {
    const struct table_cell *cell =
        table_find(cells, (struct cell_key){.period = period, .group = name});
    return cell ? (struct table_cell){.tally = cell_tally(cell), .population = cell->population}
                : (struct table_cell){0};
}

bool cell_is_whole_field(const struct table *cells, const struct table_cell *cell) {
    if (cell->key.period != cell_period(CELL_FIELD, SIDE_SELECTION, 0) || !cell->key.group.data ||
        cell->key.value.data)
        return false;
    uint64_t head = cell_period(CELL_ITEMS, SIDE_SELECTION, 0);
    return cell->population == cell_counts(cells, head, (struct span){0}).population;
}

double rounded_share(double part, double whole) {
    if (part >= whole || part <= 0)
        return part > 0;
    double scale = pow(10, SHARE_DIGITS - ceil(log10(part / whole)));
    return round(part / whole * scale) / scale;
}
