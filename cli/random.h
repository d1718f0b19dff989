#ifndef CLI_RANDOM_H
#define CLI_RANDOM_H

#include "core/random/rng.h"

/* A generator that the kernel has seeded. The program ends if it cannot. */
struct rng random_open(void);

#endif
