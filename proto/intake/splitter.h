/*
 * Finds the items in text where that takes more than a search for LF, and copies them into runs.
 * It stands in for the cutter. Each format is a `struct split_format` (split_format.h).
 */
#ifndef PROTO_INTAKE_SPLITTER_H
#define PROTO_INTAKE_SPLITTER_H

#include "proto/intake/intake.h"
#include "proto/intake/packer.h"

struct splitter {
    const struct split_format *format;
    struct intake_config config;
    struct error *error;
    uint64_t received;
    size_t max_frame;
    struct buffer held; /* the start of a frame that has not ended */
    size_t scanned;     /* how much of that the format has seen */
    uint64_t skipped;   /* the bytes dropped so far of a frame that is too long */
    uint64_t too_long;
    const char *warning;
    struct packer packer;
};

bool splitter_is_needed(enum payload_format format, const struct splitting *splitting);

/* Those that return false or NULL have set the error. Only releasing and flushing may follow. */
struct splitter *splitter_open(const struct intake_config *config,
                               const struct splitting *splitting, struct error *error);
void splitter_close(struct splitter *splitter);
bool splitter_write(struct splitter *splitter, struct span text);
bool splitter_end(struct splitter *splitter);

/* Makes the items that have ended ready. */
bool splitter_flush(struct splitter *splitter);

/* Whether it holds an item that may be whole, as only more input would show, and ending that. */
bool splitter_is_waiting(const struct splitter *splitter);
bool splitter_release(struct splitter *splitter);

#endif
