/* Gathers decoded bytes in blocks, cuts the blocks between items, and enforces the limits. */
#ifndef PROTO_INTAKE_CUTTER_H
#define PROTO_INTAKE_CUTTER_H

#include "proto/intake/block.h"
#include "proto/intake/hints.h"

struct cutter {
    struct intake_config config;
    struct error *error;
    struct block *block; /* the one being filled, or NULL */
    size_t whole;        /* its bytes up to the end of the last whole item */
    struct item_list ready;
    uint64_t received;
    uint64_t recent; /* bytes received lately, from which the next block is sized */
    uint64_t too_long;
    bool skipping;             /* in the middle of a line that is too long */
    const struct hints *hints; /* for messages */
};

/* Refuses a push whose claimed length is over max_batch. */
bool cutter_check_claim(const struct intake_config *config, struct error *error);
bool cutter_refuse_batch(const struct intake_config *config, struct error *error);

/* Those that return false or NULL have set the error. Only flushing and freeing may follow. */
void cutter_init(struct cutter *cutter, const struct intake_config *config,
                 const struct hints *hints, struct error *error);
char *cutter_space(struct cutter *cutter, size_t *room);
bool cutter_write(struct cutter *cutter, struct span bytes);
bool cutter_flush(struct cutter *cutter);
bool cutter_end(struct cutter *cutter);

/* Forgets the item that has not ended, so that flushing cannot fail. */
void cutter_drop_partial(struct cutter *cutter);

/* Frees all blocks. It may be called again. */
void cutter_free(struct cutter *cutter);

#endif
