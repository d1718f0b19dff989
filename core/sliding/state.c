/* The sliding sampler's part of the saved state. See docs/state.md. */
#include "core/sliding/sliding.h"

enum {
    BAND_MIN_BYTES = 3 * sizeof(uint64_t),
    ENTRY_MIN_BYTES = sizeof(uint32_t) + 2 * sizeof(uint64_t) + ENCODED_ITEM_MIN_BYTES,
};

static void save_band(const struct band *band, const struct sliding_params *params,
                      struct encoder *out) {
    encode_u64(out, band->first);
    encode_u64(out, band->last);
    encode_u64(out, band_entries(band, params));
    for (size_t i = 0; i < stripe_total(params) && !out->failed; i++) {
        const struct stripe *stripe = &band->stripes[i];
        for (size_t j = 0; j < stripe->entry_count; j++) {
            const struct band_entry *entry = &stripe->entries[j];
            encode_u32(out, stripe_first(params, i) + entry_slot(entry));
            encode_u64(out, entry->position);
            encode_u64(out, entry->last_seen);
            encode_item(out, stripe_item(stripe, entry));
        }
    }
}

void sliding_save(const riffle_sampler *sampler, struct encoder *out) {
    const struct sliding *sliding = const_sliding_of(sampler);
    const struct head *head = &sliding->head;
    encode_u64(out, head->bytes);
    encode_u64(out, head_length(head));
    for (uint64_t position = head->first; position < head->end && !out->failed; position++)
        encode_item(out, head_item(head, position));
    encode_u64(out, sliding->tail.count);
    for (size_t i = 0; i < sliding->tail.count; i++)
        save_band(sliding->tail.bands[i], &sliding->params, out);
}

static riffle_status load_head(struct sliding *sliding, struct decoder *in) {
    uint64_t seen = sliding->sampler.seen;
    uint64_t bytes = decode_u64(in);
    uint64_t length = decode_count(in, ENCODED_ITEM_MIN_BYTES);
    if (!decoder_require(in, bytes <= INT64_MAX && length <= seen &&
                                 length >= min_u64(sliding->params.head_min_items, seen)))
        return RIFFLE_DAMAGED;

    uint64_t first = seen - length + 1;
    sliding->head = (struct head){.first = first, .end = first, .bytes = bytes};
    struct head_edit edit = {&(struct head){0}, &sliding->head, &sliding->sampler.allocator, NULL};
    for (uint64_t i = 0; i < length && !in->failed; i++)
        if (!head_add_items(&edit, (riffle_item[]){decode_item(in)}, 1))
            return RIFFLE_NO_MEMORY;
    return RIFFLE_OK;
}

struct saved_entry {
    uint32_t slot;
    uint64_t position;
    uint64_t last_seen;
    riffle_item item;
};

static struct saved_entry decode_entry(struct decoder *in) {
    struct saved_entry entry;
    entry.slot = decode_u32(in);
    entry.position = decode_u64(in);
    entry.last_seen = decode_u64(in);
    entry.item = decode_item(in);
    return entry;
}

/* The band being loaded, and how many of its entries are left to read. */
struct band_input {
    struct decoder *in;
    struct band *band;
    uint64_t left;
};

/*
 * Looks ahead, without consuming input, at the valid entries that belong to this stripe. Counts
 * them into their slots, adds their spilled bytes to *bytes, and returns how many there are.
 */
static uint64_t count_entries(const struct band_input *input, uint64_t window,
                              const struct stripe_builder *builder, size_t *bytes) {
    struct decoder ahead = *input->in;
    uint32_t slot = builder->first_slot;
    uint64_t count = 0;
    for (; count < input->left; count++) {
        struct saved_entry entry = decode_entry(&ahead);
        if (ahead.failed || entry.slot < slot ||
            entry.slot - builder->first_slot >= builder->width ||
            entry.position < input->band->first || entry.position > input->band->last ||
            entry.last_seen - entry.position >= window)
            break;
        slot = entry.slot;
        stripe_count(builder, slot);
        *bytes += spilled_bytes(entry.item.length);
    }
    return count;
}

static bool load_stripe(const struct sliding *sliding, struct band_input *input, size_t stripe) {
    struct stripe_builder builder;
    if (!stripe_open(&builder, input->band, stripe, &sliding->params, &sliding->sampler.allocator))
        return false;
    size_t bytes = 0;
    uint64_t count = count_entries(input, sliding->params.window, &builder, &bytes);
    input->left -= count;
    bool added = stripe_reserve(&builder, bytes);
    for (uint64_t i = 0; added && i < count; i++) {
        struct saved_entry entry = decode_entry(input->in);
        added = stripe_add(&builder, entry.slot, entry.position, entry.last_seen, entry.item);
    }
    return added && stripe_close(&builder, input->band);
}

/* Adds a position to a hash set that has room. Returns false if it was there already. */
static bool add_position(uint64_t *set, size_t buckets, uint64_t position) {
    uint64_t hash = position * UINT64_C(0x9e3779b97f4a7c15);
    size_t index = (size_t)((uint128)hash * buckets >> 64);
    while (set[index] != 0 && set[index] != position)
        index = index + 1 < buckets ? index + 1 : 0;
    bool is_new = set[index] == 0;
    set[index] = position;
    return is_new;
}

/* Refuses a band that has a position twice, since one sample could then give that item twice. */
static riffle_status check_distinct(const struct sliding *sliding, const struct band *band) {
    size_t buckets = 2 * band_entries(band, &sliding->params) + 1;
    uint64_t *set = allocator_alloc(&sliding->sampler.allocator, buckets * sizeof *set);
    if (!set)
        return RIFFLE_NO_MEMORY;
    memset(set, 0, buckets * sizeof *set);
    bool distinct = true;
    for (size_t i = 0; i < stripe_total(&sliding->params); i++)
        for (size_t j = 0; distinct && j < band->stripes[i].entry_count; j++)
            distinct = add_position(set, buckets, band->stripes[i].entries[j].position);
    allocator_free(&sliding->sampler.allocator, set, buckets * sizeof *set);
    return distinct ? RIFFLE_OK : RIFFLE_DAMAGED;
}

static uint64_t oldest_position(const struct sliding *sliding) {
    const struct tail *tail = &sliding->tail;
    return tail->count > 0 ? tail->bands[tail->count - 1]->first : sliding->head.first;
}

/* No stripe accepts an invalid entry, so damage shows as entries left over at the end. */
static riffle_status load_band(struct sliding *sliding, struct decoder *in) {
    struct tail *tail = &sliding->tail;
    uint64_t first = decode_u64(in);
    uint64_t last = decode_u64(in);
    struct band_input input = {in, NULL, decode_count(in, ENTRY_MIN_BYTES)};
    if (!decoder_require(in, first >= 1 && first <= last && last == oldest_position(sliding) - 1 &&
                                 input.left <= min_u64(last - first + 1, UINT32_MAX)))
        return RIFFLE_DAMAGED;

    input.band = band_create(&sliding->params, first, last, &sliding->sampler.allocator);
    if (!input.band)
        return RIFFLE_NO_MEMORY;
    tail->bands[tail->count++] = input.band;
    for (size_t i = 0; i < stripe_total(&sliding->params); i++)
        if (!load_stripe(sliding, &input, i))
            return RIFFLE_NO_MEMORY;
    return input.left == 0 ? check_distinct(sliding, input.band) : RIFFLE_DAMAGED;
}

riffle_status sliding_load(riffle_sampler *sampler, struct decoder *in) {
    struct sliding *sliding = sliding_of(sampler);
    riffle_status status = load_head(sliding, in);
    if (status != RIFFLE_OK)
        return status;

    /*
     * Each band allocates an index of `size` slots. Bands are accepted only behind a head of at
     * least `size` items, so that a short input cannot claim a huge size and exhaust memory.
     */
    uint64_t count = decode_count(in, BAND_MIN_BYTES);
    bool has_full_head = head_length(&sliding->head) >= sliding->params.size;
    if (!decoder_require(in, count <= (has_full_head ? MAX_BANDS : 0)))
        return RIFFLE_DAMAGED;
    if (!tail_reserve(&sliding->tail, count, &sampler->allocator))
        return RIFFLE_NO_MEMORY;
    for (uint64_t i = 0; status == RIFFLE_OK && i < count; i++)
        status = load_band(sliding, in);
    tail_count_entries(&sliding->tail, &sliding->params);
    uint64_t covered = sampler->seen + 1 - oldest_position(sliding);
    decoder_require(in, covered >= min_u64(sampler->seen, sliding->params.window));
    return status;
}
