/* What format 2 adds to a snapshot's keys. docs/state.md gives the format. */
#ifndef DAEMON_SNAPSHOT_KEY_ENCODING_H
#define DAEMON_SNAPSHOT_KEY_ENCODING_H

#include "daemon/sampler/state.h"

/* What all the keys share. It comes after the whole sampler, and only with `by`. */
void snapshot_encode_key_set(const struct sampler_state *state, struct encoder *out);
riffle_status snapshot_decode_key_set(struct sampler_state *state, struct decoder *in);

/* What comes after a key's own sampler. */
void snapshot_encode_key_facts(const struct sampler_state *state, const struct keyed_part *keyed,
                               struct encoder *out);
void snapshot_decode_key_facts(const struct sampler_state *state, struct keyed_part *keyed,
                               struct decoder *in);

/* In place of those, once all of a format-1 snapshot is read. */
void snapshot_upgrade_keys(struct sampler_state *state);

/* Whether the keys are as daemon/sampler/keys.h promises, as far as that can be told. */
bool snapshot_keys_agree(const struct sampler_state *state);

#endif
