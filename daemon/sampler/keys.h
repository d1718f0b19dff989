/*
 * What a question can learn from the keys of a sliding sampler.
 *
 * The parts in the state's `keys`, the hidden ones among them, hold each of the items after
 * `covered_after` in exactly one. Their items carry their positions in the whole stream.
 */
#ifndef DAEMON_SAMPLER_KEYS_H
#define DAEMON_SAMPLER_KEYS_H

#include "daemon/sampler/state.h"

/* A part for items that have no key of their own. `per_key` and `key` do not reach it. */
bool keyed_part_is_hidden(const struct keyed_part *keyed);

/*
 * Returns whether all of the key's items that come after this position of the whole stream have one
 * value of the field. If so, *value is that, or has NULL data if they all lack it; it borrows from
 * the key. That is the value as the sampler reads it, so not as a question's own `parse` might.
 */
bool key_decides(const struct sampler_state *state, const struct keyed_part *keyed,
                 const struct selector *selector, uint64_t after, struct span *value);

/* Takes a key's item as it was pushed. Returns its position in the whole, or 0 if it has none. */
static inline uint64_t keyed_item_unwrap(riffle_item *item) {
    uint64_t position = 0;
    if (!(item->tag & TAG_PREFIXED) || item->length < sizeof position)
        return 0;
    memcpy(&position, item->data, sizeof position);
    *item = (riffle_item){(const char *)item->data + sizeof position,
                          item->length - (uint32_t)sizeof position,
                          (uint8_t)(item->tag & ~TAG_PREFIXED)};
    return position;
}

#endif
