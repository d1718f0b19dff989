/* The commonest values, counted exactly in an open-addressed table. */
#include "core/questions/estimate.h"

/* A slot of the hash table, which is free while `hits` is 0. 32 bits suffice for any sample. */
struct counted {
    uint32_t index; /* of the value's first appearance */
    uint32_t hits;
};

static uint64_t mix(uint64_t word) {
    uint128 product = (uint128)word * UINT64_C(0x9e3779b97f4a7c15);
    return (uint64_t)product ^ (uint64_t)(product >> 64);
}

static uint64_t hash_of(struct span text, uint64_t salt) {
    uint64_t hash = mix(salt ^ text.length);
    for (size_t at = 0; at < text.length; at += sizeof hash) {
        uint64_t word = 0;
        memcpy(&word, text.data + at, min_u64(sizeof word, text.length - at));
        hash = mix(hash ^ word);
    }
    return mix(hash);
}

static int compare_bytes(struct span a, struct span b) {
    size_t common = min_u64(a.length, b.length);
    int order = common > 0 ? memcmp(a.data, b.data, common) : 0;
    return order != 0 ? order : (a.length > b.length) - (a.length < b.length);
}

static void count_values(struct counted *table, size_t slots, const struct span *values, size_t count,
                         uint64_t salt) {
    memset(table, 0, slots * sizeof *table);
    for (size_t i = 0; i < count; i++) {
        size_t slot = (size_t)((uint128)hash_of(values[i], salt) * slots >> 64);
        while (table[slot].hits > 0 && compare_bytes(values[table[slot].index], values[i]) != 0)
            slot = slot + 1 < slots ? slot + 1 : 0;
        if (table[slot].hits++ == 0)
            table[slot].index = (uint32_t)i;
    }
}

static bool outranks(const struct top_value *a, const struct top_value *b) {
    return a->hits != b->hits ? a->hits > b->hits : compare_bytes(a->text, b->text) < 0;
}

static void offer(struct top *top, struct top_value value) {
    top->distinct++;
    if (top->count < TOP_MAX_VALUES)
        top->count++;
    else if (!outranks(&value, &top->values[TOP_MAX_VALUES - 1]))
        return;
    size_t place = top->count - 1;
    for (; place > 0 && outranks(&value, &top->values[place - 1]); place--)
        top->values[place] = top->values[place - 1];
    top->values[place] = value;
}

bool estimate_top(const struct survey *survey, const struct span *values, size_t count,
                  uint64_t salt, const riffle_allocator *allocator, struct top *top) {
    size_t slots = count + count / 2 + 1;
    struct counted *table = allocator_alloc(allocator, slots * sizeof *table);
    if (!table)
        return false;
    count_values(table, slots, values, count, salt);
    *top = (struct top){0};
    for (size_t i = 0; i < slots; i++)
        if (table[i].hits > 0)
            offer(top, (struct top_value){.text = values[table[i].index], .hits = table[i].hits});
    allocator_free(allocator, table, slots * sizeof *table);
    for (size_t i = 0; i < top->count; i++)
        top->values[i].count = estimate_count_of_commonest(survey, top->values[i].hits);
    return true;
}
