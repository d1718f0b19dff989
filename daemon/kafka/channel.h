/*
 * The only thing that a consumer's thread and the loop share: a queue of events in each direction.
 * The thread may wait for the loop, but never the reverse. Whichever leaves last frees it.
 */
#ifndef DAEMON_KAFKA_CHANNEL_H
#define DAEMON_KAFKA_CHANNEL_H

#include "daemon/kafka/gathering.h"

/* From the thread to the loop. All but the last are about one partition. */
enum event_kind {
    /* The group has given it to us. The loop answers with `checkpoint` set to where its snapshot
     * ends, or zeroed if it has none. */
    EVENT_GAINED,

    EVENT_BEGIN, /* empty its sampler, as the log will be read from `offset` */
    EVENT_BATCH, /* its next messages */

    /* Reading has reached the end of a log that starts at `offset`. If the window is not full yet,
     * the loop answers with `offset` set to the first that was read, to have more read. */
    EVENT_REACHED,

    EVENT_BEHIND,  /* it is not being read for now */
    EVENT_LOG_END, /* its log now ends at `offset` */
    EVENT_LOST,    /* the group has taken it away */
    EVENT_TOPIC,   /* the topic has `offset` partitions */
};

/* From malloc. */
struct event {
    struct list link;
    enum event_kind kind;
    uint32_t partition;
    uint64_t ticket; /* of the cursor that sent it; an answer with an old one is ignored */
    uint64_t offset;
    struct checkpoint checkpoint;
    bool follows_gap;
    struct skips skips;
    size_t held_bytes; /* what it counts for in the channel's limit */
    size_t slice_count;
    struct log_slice slices[];
};

struct channel;

/* Returns one reference for each side, or NULL. Until it is left, it borrows both arguments. */
struct channel *channel_create(uv_async_t *wake, const riffle_allocator *allocator);

/* For the loop */

/* Appends the events that have come. The caller must dispose of each, or answer it. */
void channel_receive(struct channel *channel, struct list *events);
void channel_dispose(struct channel *channel, struct event *event);
void channel_answer(struct channel *channel, struct event *event);

void channel_read_problem(struct channel *channel, char problem[PROBLEM_SIZE]);
void channel_set_max_item(struct channel *channel, uint64_t max_item);

/* No more events come after this, and the thread ends as soon as it can. */
void channel_stop(struct channel *channel);
bool channel_has_ended(struct channel *channel);
void channel_leave(struct channel *channel);

/* For the thread */

bool channel_is_stopped(const struct channel *channel);
uint64_t channel_max_item(const struct channel *channel);

/* Copies an event that has no batch. Only a stop keeps it from arriving. */
void channel_post(struct channel *channel, struct event event);

/* Sends an EVENT_BATCH with the gathered items, if there is room within `patience_ms`. */
bool channel_send(struct channel *channel, uint32_t partition, bool follows_gap,
                  struct gathering *gathering, enum item_format format, unsigned patience_ms);

/* Returns false if no answer is waiting. */
bool channel_next_answer(struct channel *channel, struct event *answer);

/* What keeps the topic from being read, or "". */
void channel_set_problem(struct channel *channel, const char *problem);

/* Ends early at a stop. */
void channel_sleep(struct channel *channel, unsigned duration_ms);

void channel_end(struct channel *channel);

#endif
