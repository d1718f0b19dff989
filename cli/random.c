#include "cli/random.h"

#include "cli/report.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

struct rng random_open(void) {
    riffle_seed seed;
    if (getentropy(&seed, sizeof seed) != 0)
        exit((int)report_failure(STATUS_FAILED, "cannot get random numbers: %s", strerror(errno)));
    return rng_keyed(&seed, 0, 0, 0, 0);
}
