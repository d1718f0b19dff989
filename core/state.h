/* A sampler's state as part of a longer encoding. It marks its own end. */
#ifndef CORE_STATE_H
#define CORE_STATE_H

#include "core/codec.h"

/* Writes what riffle_save() does, but does not flush. Queries may run meanwhile. */
void state_encode(const riffle_sampler *sampler, struct encoder *out);

/* As riffle_load(), but leaves the decoder just after the state. Any failure fails it too. */
riffle_status state_decode(struct decoder *in, riffle_config *config, riffle_sampler **sampler);

#endif
