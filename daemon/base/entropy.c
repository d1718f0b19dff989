#include "daemon/base/entropy.h"

#include "daemon/base/log.h"

#include <stdlib.h>
#include <uv.h>

riffle_seed entropy_seed(void) {
    riffle_seed seed;
    int error = uv_random(NULL, NULL, &seed, sizeof seed, 0, NULL);
    if (error != 0) {
        /* Going on with a guessable or repeated seed would bias samples without a sign. */
        log_write(LOG_LEVEL_ERROR, "the system gives no random bytes: %s", uv_strerror(error));
        abort();
    }
    return seed;
}
