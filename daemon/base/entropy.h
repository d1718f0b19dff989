#ifndef DAEMON_BASE_ENTROPY_H
#define DAEMON_BASE_ENTROPY_H

#include "core/riffle.h"

/* A full-width seed from the operating system. Any thread may call it. */
riffle_seed entropy_seed(void);

#endif
