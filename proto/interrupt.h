/* How long work learns that it should stop, as when its deadline passes or its client is gone. */
#ifndef PROTO_INTERRUPT_H
#define PROTO_INTERRUPT_H

#include "proto/error.h"

/* Embed it in a struct that holds what `check` needs. */
struct interrupt {
    bool (*check)(const struct interrupt *interrupt, struct error *error);
};

/*
 * Returns true to go on, as it always does for NULL, or false once it has set the error. Any thread
 * may call it. It costs about one reading of the clock.
 */
static inline bool interrupt_check(const struct interrupt *interrupt, struct error *error) {
    return !interrupt || interrupt->check(interrupt, error);
}

#endif
