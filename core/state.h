/*
 * Saves and loads a sampler as one part of a longer encoding, such as a snapshot. The state needs
 * no length before it: the decoder finds its end.
 */
#ifndef CORE_STATE_H
#define CORE_STATE_H

#include "core/codec.h"

/* Writes what riffle_save() does, but does not flush. Queries may run meanwhile. */
void state_encode(const riffle_sampler *sampler, struct encoder *out);

/*
 * As riffle_load(), but leaves the decoder just after the state. On any failure, the decoder is
 * marked as failed too.
 */
riffle_status state_decode(struct decoder *in, riffle_config *config, riffle_sampler **sampler);

#endif
