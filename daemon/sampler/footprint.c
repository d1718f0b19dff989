#include "daemon/sampler/footprint.h"

#include <math.h>

/* These follow core/sliding, for the shortest head that it allows. */
enum {
    PART_BYTES = 2048,
    HEAD_ITEMS_PER_SLOT = 4,
    HEAD_MIN_ITEMS = 128,
    HEAD_USUAL_MIN_ITEMS = 256,
    HEAD_ITEM_BYTES = 16,  /* its prefix, and its place in a block */
    TAIL_ENTRY_BYTES = 48, /* its prefix, its entry, and its share of the bands' indexes */
};

static const double HEAD_SLACK = 1.15;  /* the blocks at both ends are partly unused */
static const double TAIL_SLACK = 1.3;   /* entries stay for a while after they expire */
static const double MARKS_SLACK = 1.25; /* a timeline keeps room to grow */

static uint64_t head_limit(uint64_t size) {
    uint64_t limit = HEAD_ITEMS_PER_SLOT * size;
    return max_u64(max_u64(limit, HEAD_MIN_ITEMS), min_u64(2 * limit, HEAD_USUAL_MIN_ITEMS));
}

/* In few steps, so that the sizes in a seeded sampler do not depend on timing. */
static uint64_t most_marks(uint64_t span_ms) {
    static const uint64_t HOUR_MS = UINT64_C(3600000);
    static const struct {
        uint64_t hours;
        uint64_t marks;
    } STEPS[] = {{3, 1600}, {12, 2200}, {240, 4600}, {UINT64_MAX, 7000}};
    size_t i = 0;
    while (span_ms / HOUR_MS >= STEPS[i].hours)
        i++;
    return STEPS[i].marks;
}

struct offered footprint_offer(const struct part *part, const struct minibatch *minibatch) {
    struct offered offered = part->offered;
    if (minibatch->count == 0)
        return offered;
    uint64_t seen = riffle_get_stats(part->core).seen + minibatch->count;
    uint64_t recent = min_u64(seen, head_limit(riffle_get_size(part->core)));
    double share = fmin((double)minibatch->count / (double)recent, 1);
    offered.bytes += minibatch->bytes;
    offered.recent_length +=
        share * ((double)minibatch->bytes / (double)minibatch->count - offered.recent_length);
    return offered;
}

/* The newest items are held most densely, so their length counts if it is the greater. */
struct footprint footprint_of(const struct sampler_state *state, const struct part *part,
                              const struct minibatch *minibatch, uint64_t span_ms) {
    struct offered offered = footprint_offer(part, minibatch);
    uint64_t seen = riffle_get_stats(part->core).seen + minibatch->count;
    /* A head may hold twice the window. */
    uint64_t count = min_u64(seen, max_u64(2 * state->spec.window, HEAD_USUAL_MIN_ITEMS));
    return (struct footprint){
        .count = (double)count,
        .length = fmax((double)offered.bytes / (double)max_u64(seen, 1), offered.recent_length),
        .marks = (double)min_u64(count, most_marks(span_ms))};
}

/* A fold leaves half of the head. Beyond that, the item of age a is held with chance size/a. */
uint64_t footprint_bytes(const struct footprint *footprint, uint64_t size) {
    double limit = (double)head_limit(size);
    double head = fmin(footprint->count, limit);
    double tail =
        fmin((double)size * log(fmax(2 * footprint->count / limit, 1)), footprint->count - head);
    return PART_BYTES + (uint64_t)(HEAD_SLACK * head * (footprint->length + HEAD_ITEM_BYTES) +
                                   TAIL_SLACK * tail * (footprint->length + TAIL_ENTRY_BYTES) +
                                   MARKS_SLACK * footprint->marks * sizeof(struct timeline_mark));
}
