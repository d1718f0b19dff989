/*
 * All that a consumer's thread and the loop share: notes that go each way, in order. The thread may
 * wait for the loop, but never the reverse. Either side may be the last to let go.
 */
#ifndef DAEMON_KAFKA_CHANNEL_H
#define DAEMON_KAFKA_CHANNEL_H

#include "daemon/kafka/batch.h"

enum note_kind {
    NOTE_GAINED,  /* comes back with `bookmark` set to where the snapshot ends, or zeroed */
    NOTE_BEGIN,   /* forget all; the log will be read from `offset` */
    NOTE_BATCH,   /* the next messages */
    NOTE_REACHED, /* it has caught up with a log that starts at `offset`. If that left the window
                     short, this comes back with `offset` set to the first that was read. */
    NOTE_BEHIND,  /* it is not being read for now */
    NOTE_LOG_END, /* is at `offset` */
    NOTE_LOST,
    NOTE_TOPIC, /* has `offset` partitions */
};

/* From malloc. */
struct note {
    struct list link;
    enum note_kind kind;
    uint32_t partition;
    uint64_t ticket; /* tells the thread whether an answer is still wanted */
    uint64_t offset;
    struct bookmark bookmark;
    struct batch *batch;
    struct skips skips;
};

struct channel;

/* Returns one reference for each side, or NULL. Until it is left, it borrows both arguments. */
struct channel *channel_create(uv_async_t *wake, const riffle_allocator *allocator);

/* For the loop */

/* Appends the notes that have come. Each goes to one of the next two in the end. */
void channel_receive(struct channel *channel, struct list *notes);
void channel_dispose(struct channel *channel, struct note *note);
void channel_answer(struct channel *channel, struct note *note);

void channel_read_problem(struct channel *channel, char problem[PROBLEM_SIZE]);
void channel_set_max_item(struct channel *channel, uint64_t max_item);

/* No more notes come after this, and the thread ends as soon as it can. */
void channel_stop(struct channel *channel);
bool channel_has_ended(struct channel *channel);
void channel_leave(struct channel *channel);

/* For the thread */

bool channel_is_stopped(const struct channel *channel);
uint64_t channel_max_item(const struct channel *channel);

/* Copies a note that has no batch. Only a stop keeps it from arriving. */
void channel_post(struct channel *channel, struct note note);

/* Sends a batch, if the loop has room and memory for it within `patience_ms`. */
bool channel_send(struct channel *channel, uint32_t partition, const struct gathering *gathering,
                  enum item_format format, unsigned patience_ms);

/* Returns false if no answer is waiting. */
bool channel_next_answer(struct channel *channel, struct note *answer);

/* What keeps the topic from being read, or "". */
void channel_set_problem(struct channel *channel, const char *problem);

/* Ends early at a stop. */
void channel_sleep(struct channel *channel, unsigned duration_ms);

void channel_end(struct channel *channel);

#endif
