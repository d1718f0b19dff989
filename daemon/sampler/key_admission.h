/*
 * Which keys get a part of their own, and when they lose it.
 *
 * Keys get one in order of arrival, up to `max_keys`. Under `by=auto` each class of key has a share
 * of that, so that a flood of one class leaves room for the others.
 */
#ifndef DAEMON_SAMPLER_KEY_ADMISSION_H
#define DAEMON_SAMPLER_KEY_ADMISSION_H

#include "daemon/sampler/state.h"

/* How one batch changes a state's set of keys. */
struct key_admission {
    struct map new_keys;       /* it owns their parts until the commit */
    struct key_census census;  /* the state's, with those */
    bool is_crowded;           /* a key found no room */
    struct map_entry *retired; /* a list of parts that the commit took out */
};

/* All of these are for the state's writer. */
struct key_admission key_admission_begin(const struct sampler_state *state);

/*
 * Finds or makes the part for an item's key, whose data is NULL if it has none. Only a sliding
 * sampler has a part for every item; otherwise *part may be NULL. Returns false if memory ran out.
 */
bool key_admission_find(struct key_admission *admission, const struct sampler_state *state,
                        struct span key, struct keyed_part **part);

/*
 * Adds the new keys, for which the state's map must have room, and retires idle ones if they are in
 * the way. The batch must be published first. No query may run.
 */
void key_admission_commit(struct key_admission *admission, struct sampler_state *state);

void key_admission_end(struct key_admission *admission, struct sampler_state *state);

#endif
