#include "daemon/query/table.h"

#include "daemon/base/entropy.h"

#include <math.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

enum {
    FIRST_SLOT_COUNT = 16,
    MIN_CELL_BYTES = 58,
};

/* Open addressing. The hash is seeded, as clients choose the values. */
struct table_slot {
    uint64_t hash;
    struct table_cell *cell;
};

static uint64_t hash_of(const struct table *table, struct cell_key key) {
    uint64_t hash = XXH3_64bits_withSeed(&key.period, sizeof key.period, table->seed);
    hash = XXH3_64bits_withSeed(key.group.data, key.group.length, hash);
    return XXH3_64bits_withSeed(key.value.data, key.value.length, hash);
}

/* The key's slot, or the empty one where it belongs. */
static struct table_slot *find_slot(const struct table *table, struct cell_key key, uint64_t hash) {
    for (uint64_t i = hash;; i++) {
        struct table_slot *slot = &table->slots[i & (table->slot_count - 1)];
        if (!slot->cell || (slot->hash == hash && slot->cell->key.period == key.period &&
                            cell_text_equals(slot->cell->key.group, key.group) &&
                            cell_text_equals(slot->cell->key.value, key.value)))
            return slot;
    }
}

static bool grow(struct table *table, struct arena *arena) {
    struct table old = *table;
    size_t slot_count = max_u64(2 * old.slot_count, FIRST_SLOT_COUNT);
    struct table_slot *slots = arena_alloc_zeroed(arena, slot_count, sizeof *slots);
    if (!slots)
        return false;
    table->slots = slots;
    table->slot_count = slot_count;
    if (!old.slots)
        table->seed = entropy_seed().words[0];
    for (size_t i = 0; old.slots && i < old.slot_count; i++)
        if (old.slots[i].cell)
            *find_slot(table, old.slots[i].cell->key, old.slots[i].hash) = old.slots[i];
    return true;
}

static struct span keep(struct span text, char *place) {
    return text.data ? (struct span){memcpy(place, text.data, text.length), text.length} : text;
}

struct table_cell *table_cell(struct table *table, struct cell_key key, struct arena *arena) {
    if (4 * table->count >= 3 * table->slot_count && !grow(table, arena))
        return NULL;
    uint64_t hash = hash_of(table, key);
    struct table_slot *slot = find_slot(table, key, hash);
    if (slot->cell)
        return slot->cell;
    struct table_cell *cell =
        arena_alloc(arena, sizeof *cell + key.group.length + key.value.length, 1);
    if (!cell)
        return NULL;
    char *texts = (char *)(cell + 1);
    *cell = (struct table_cell){
        .key = {key.period, keep(key.group, texts), keep(key.value, texts + key.group.length)}};
    *slot = (struct table_slot){hash, cell};
    *(table->last ? &table->last->next : &table->first) = cell;
    table->last = cell;
    table->count++;
    return cell;
}

struct table_cell *table_find(const struct table *table, struct cell_key key) {
    return table->slots ? find_slot(table, key, hash_of(table, key))->cell : NULL;
}

bool table_add(struct table *table, struct cell_key key, const struct table_cell *counts,
               struct arena *arena) {
    struct table_cell *cell = table_cell(table, key, arena);
    if (!cell)
        return false;
    tally_add(&cell->tally, counts->tally);
    cell->population += counts->population;
    cell->max_weight = fmax(cell->max_weight, counts->max_weight);
    return true;
}

struct cell_list table_list(const struct table *table, struct arena *arena) {
    struct cell_list cells = {arena_alloc(arena, table->count, sizeof(struct table_cell *)), 0};
    for (const struct table_cell *cell = table->first; cells.list && cell; cell = cell->next)
        cells.list[cells.count++] = cell;
    return cells;
}

static void encode_optional(struct encoder *out, struct span text) {
    encode_u8(out, text.data != NULL);
    if (text.data)
        encode_text(out, text);
}

static struct span decode_optional(struct decoder *in) {
    return decode_flag(in) ? decode_text(in) : (struct span){NULL, 0};
}

void table_encode(const struct table *table, struct encoder *out) {
    encode_u64(out, table->count);
    for (const struct table_cell *cell = table->first; cell; cell = cell->next) {
        encode_u64(out, cell->key.period);
        encode_optional(out, cell->key.group);
        encode_optional(out, cell->key.value);
        encode_u64(out, cell->tally.exact);
        encode_u64(out, cell->tally.sampled);
        encode_double(out, cell->tally.weight);
        encode_double(out, cell->tally.variance);
        encode_u64(out, cell->population);
        encode_double(out, cell->max_weight);
    }
}

void table_decode(struct table *table, struct decoder *in, struct arena *arena) {
    for (uint64_t left = decode_count(in, MIN_CELL_BYTES); left > 0 && !in->failed; left--) {
        struct table_cell cell = {.key.period = decode_u64(in)};
        cell.key.group = decode_optional(in);
        cell.key.value = decode_optional(in);
        cell.tally.exact = decode_u64(in);
        cell.tally.sampled = decode_u64(in);
        cell.tally.weight = decode_double(in);
        cell.tally.variance = decode_double(in);
        cell.population = decode_u64(in);
        cell.max_weight = decode_double(in);
        bool is_valid = max_u64(max_u64(cell.tally.exact, cell.tally.sampled), cell.population) <=
                            RIFFLE_MAX_SEEN &&
                        cell.tally.weight >= 0 && cell.tally.variance >= 0 && cell.max_weight >= 0;
        if (decoder_require(in, is_valid))
            decoder_require(in, table_add(table, cell.key, &cell, arena));
    }
}
