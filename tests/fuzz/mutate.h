#ifndef TESTS_FUZZ_MUTATE_H
#define TESTS_FUZZ_MUTATE_H

#include "core/random/rng.h"
#include "proto/buffer.h"

/* Makes one small change, which may take a stretch from `donor`. */
void mutate(struct buffer *input, struct span donor, struct rng *rng);

#endif
