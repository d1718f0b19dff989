/* Turning draws into the members of a reply. It needs no lock, and may run on any thread. */
#ifndef DAEMON_QUERY_ANSWER_H
#define DAEMON_QUERY_ANSWER_H

#include "daemon/query/draw.h"
#include "daemon/query/examiner.h"
#include "daemon/query/output/output.h"

#define DROPPED_CAUTION                                                                        \
    "datagrams were dropped in this range, so counts are too low and bursts have too small a " \
    "share; info has their number"

struct answer {
    /* The asker sets these, and zeroes the rest. */
    const struct query *query;
    struct reply *reply;
    struct arena *arena; /* its error is the answer's */
    riffle_workers workers;
    const struct clock *clock;
    bool names_sources;
    bool lacks_input; /* some of the range never reached a shard that answered */

    /* These last as long as answer_write(). */
    struct examiner examiner;
    struct field_context lenient_context; /* for hints, which a runaway `parse` must not fail */
    const struct draw *draw;              /* the one at hand */
    struct item_rows items;
    struct buffer hint;
    uint64_t inspected_bytes;
};

/* Adds members to the reply, after those of the draws. */
struct answer_appendix {
    void (*write)(const void *context, const struct query *query, struct reply *reply);
    const void *context;
};

/*
 * Finishes a reply that has been begun, in the output that the query asks for. It reorders the
 * draws' picks. The appendix may be NULL. After a failure the reply is incomplete.
 */
bool answer_write(struct answer *answer, struct draws *draws,
                  const struct answer_appendix *appendix);

/* The rest are for the files of this folder. */

/* Begins one more hint about the draw at hand. Returns the buffer to write it in. */
struct buffer *answer_hint(struct answer *answer);

/* Adds the hints so far, if there are any, as the one member `hint`. Call it once for each draw. */
void answer_write_hint(struct answer *answer);

/* Whether the reply can take that many more bytes. If not, it sets the error. */
bool answer_fits(struct answer *answer, uint64_t more_bytes);

#endif
