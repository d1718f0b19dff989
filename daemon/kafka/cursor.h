/* Where one partition is being read, and starting and stopping that. For the consumer's thread. */
#ifndef DAEMON_KAFKA_CURSOR_H
#define DAEMON_KAFKA_CURSOR_H

#include "daemon/kafka/reader.h"

enum cursor_state {
    CURSOR_RESTORING, /* the loop has yet to say where the snapshot ends */
    CURSOR_WAITING,   /* to be located in the log */
    CURSOR_LOCATED,
    CURSOR_READING,
};

struct cursor {
    struct list link;
    uint32_t partition;
    uint64_t ticket;
    enum cursor_state state;
    bool fetching; /* as far as librdkafka knows */
    uint64_t locate_at_ms;
    bool unanswered; /* its broker did not answer the last cursor_locate() */

    struct checkpoint sent; /* the end of what the loop has been sent; zeroed to start afresh */
    struct checkpoint read;
    uint64_t reach;   /* how many offsets before the end a fresh start is; 0 for the whole log */
    bool restored;    /* `sent` is a snapshot's, and may be too old to matter */
    bool follows_gap; /* messages were missed, and the next batch must say so */

    uint64_t log_start; /* these two as they were when it was located */
    uint64_t target;
    bool reached;
    uint64_t log_end; /* as the loop knows it */
};

/* Asks where the log starts and ends, and decides where to read, if the broker answers. */
void cursor_locate(struct cursor *cursor, struct reader *reader);
void cursor_start(struct cursor *cursor, struct reader *reader);

/* Drops messages that are on their way, and reads them from the log again after a pause. */
void cursor_suspend(struct cursor *cursor, struct reader *reader, unsigned pause_ms);

/* Starts afresh, `reach` offsets before the end. Answers to earlier events are ignored. */
void cursor_forget(struct cursor *cursor, struct reader *reader, uint64_t reach);

/* The log is not the one that was read: warns with this evidence, and starts afresh. */
void cursor_restart_on_new_log(struct cursor *cursor, struct reader *reader, const char *evidence);

/* Not from within a poll of the queue. */
void cursor_stop_fetching(struct cursor *cursor, struct reader *reader);

void cursor_post(const struct cursor *cursor, struct reader *reader, enum event_kind kind,
                 uint64_t offset);
void cursor_post_log_end(struct cursor *cursor, struct reader *reader, uint64_t log_end);

#endif
