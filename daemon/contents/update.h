/*
 * One minibatch going into contents: into the whole and into each key's part, or into none. The
 * steps are those of core/insert.h, and are for the contents' writer.
 */
#ifndef DAEMON_CONTENTS_UPDATE_H
#define DAEMON_CONTENTS_UPDATE_H

#include "daemon/contents/labels.h"

/* One part's share of the minibatch. */
struct share {
    struct part *part;
    struct minibatch batch;
    riffle_item *items;
    double *weights;
    riffle_status status;
    bool prepared;
};

/* A minibatch, and what goes in together with it. */
struct delivery {
    struct item_list *list;    /* its runs are taken, or left for the caller to free */
    struct readings *readings; /* of the list, or NULL; taken or left likewise */
    uint64_t time_ms;
    uint64_t rate;        /* as in a minibatch */
    bool may_skip;        /* items without a valid weight, rather than fail */
    const char *producer; /* or NULL */
    uint64_t seq;
    const struct log_position *position; /* or NULL; its `whole_from` is not used */
    bool follows_gap;                    /* in the log */
};

struct update {
    struct contents *contents;
    const struct delivery *delivery;
    struct share whole;
    bool published;

    bool labelled; /* the rest is set only then */
    struct labels labels;
    struct share *keyed;
    size_t keyed_count;
    size_t keyed_size;
    uint64_t unkeyed;
};

/* Whether the loop can afford to do it. The item list must be sealed. */
bool update_is_quick(const struct contents *contents, const struct delivery *delivery);

/* Call update_finish() also if this or the next fails. */
bool update_prepare(struct update *update, struct contents *contents, struct delivery *delivery,
                    struct error *error);

/* No query may run meanwhile. A failure changes nothing. */
bool update_publish(struct update *update, struct error *error);

void update_finish(struct update *update);

#endif
