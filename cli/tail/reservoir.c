#include "cli/tail/reservoir.h"

#include "cli/show/show.h"
#include "proto/number.h"

#include <stdlib.h>

struct tail_slot {
    uint64_t position;
    struct buffer text;
};

static struct tail_slot *slots_of(const struct tail_reservoir *reservoir) {
    return (void *)reservoir->slots.data;
}

/* The nth item takes a random slot with chance size/n. Returns NULL if it gets none. */
static struct tail_slot *choose_slot(struct tail_reservoir *reservoir) {
    uint64_t index = reservoir->offered++;
    if (index < reservoir->size)
        buffer_add(&reservoir->slots, &(struct tail_slot){.text.allocator = &HEAP},
                   sizeof(struct tail_slot));
    else
        index = rng_below(&reservoir->rng, reservoir->offered);
    return index < reservoir->size ? &slots_of(reservoir)[index] : NULL;
}

void tail_reservoir_offer(struct tail_reservoir *reservoir, struct span reply) {
    struct walk positions = walk_open(value_member(reply, "positions"));
    for (struct item_walk items = item_walk_open(reply); item_walk_next(&items);) {
        walk_next(&positions);
        struct tail_slot *slot = choose_slot(reservoir);
        if (!slot)
            continue;
        number_read_count(positions.value, &slot->position);
        slot->text.length = 0;
        item_walk_show(&items, &slot->text);
    }
}

static int compare_positions(const void *left, const void *right) {
    const struct tail_slot *a = left;
    const struct tail_slot *b = right;
    return (a->position > b->position) - (a->position < b->position);
}

size_t tail_reservoir_drain(struct tail_reservoir *reservoir, struct buffer *out) {
    struct tail_slot *slots = slots_of(reservoir);
    size_t count = reservoir->slots.length / sizeof *slots;
    if (count > 0)
        qsort(slots, count, sizeof *slots, compare_positions);
    for (size_t i = 0; i < count; i++) {
        buffer_add_span(out, buffer_span(&slots[i].text));
        buffer_free(&slots[i].text);
    }
    buffer_free(&reservoir->slots);
    reservoir->offered = 0;
    return count;
}
