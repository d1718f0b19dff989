/* A line on standard error that shows how a push is going, if that is a terminal. */
#ifndef CLI_PUSH_PROGRESS_H
#define CLI_PUSH_PROGRESS_H

#include "core/base.h"

struct progress {
    bool wanted;
    bool drawn;
    uint64_t total_bytes; /* 0 if unknown */
    uint64_t sent_bytes;
    uint64_t started_ms;
    uint64_t due_ms;
};

struct progress progress_start(bool wanted, uint64_t total_bytes);
void progress_add(struct progress *progress, uint64_t bytes);

/* Call it before anything else is written to the terminal. */
void progress_erase(struct progress *progress);

#endif
