/*
 * Nothing is ever skipped. Whatever goes wrong, be it an error from the broker or a loop that has
 * no room, the partition is suspended, and later read again from the last batch that the loop took.
 */
#include "daemon/kafka/cursor.h"

#include "proto/intake/container.h"

#include <inttypes.h>
#include <stdlib.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

enum {
    POLL_MS = 50,
    SEND_PATIENCE_MS = 1000, /* no longer, as this thread must poll the group too */
    RETRY_MS = 500,
    ASK_AGAIN_MS = 2000,
    LOG_ENDS_INTERVAL_MS = 250,
    DIGESTED_BYTES = 128,
    WHOLE_SLICE_BYTES = 32 * 1024,
    REACH_GROWTH = 4,
    MESSAGE_OVERHEAD_BYTES = 200,
    BACKLOG_BYTES = 8 << 20, /* a poll that brings this much may have found the queue full */
    SELF_WAKING_VERSION = 0x02020000,
};

static struct cursor *find_cursor(const struct reader *reader, uint32_t partition) {
    LIST_EACH(struct cursor, cursor, &reader->cursors)
        if (cursor->partition == partition)
            return cursor;
    return NULL;
}

bool reader_open(struct reader *reader, struct error *error) {
    struct client *client = &reader->client;
    list_init(&reader->cursors);
    reader->gathering.text.allocator = reader->scratch.allocator = &CONFIG_ALLOCATOR;
    if (!client_connect(client, NULL, error))
        return false;
    reader->queue = rd_kafka_queue_new(client->handle);
    reader->topic = rd_kafka_topic_new(client->handle, client->config->topic_name, NULL);
    return reader->topic ||
           error_set(error, ERROR_UNAVAILABLE, "%s", rd_kafka_err2str(rd_kafka_last_error()));
}

/* Gaining and losing partitions */

static void lose(struct reader *reader, struct cursor *cursor) {
    cursor_stop_fetching(cursor, reader);
    cursor_post(cursor, reader, EVENT_LOST, 0);
    list_remove(&cursor->link);
    free(cursor);
}

static bool gain(struct reader *reader, uint32_t partition) {
    struct cursor *cursor = malloc(sizeof *cursor);
    if (!cursor)
        return false;
    *cursor = (struct cursor){
        .partition = partition, .ticket = ++reader->tickets, .reach = reader->client.config->reach};
    list_append(&reader->cursors, &cursor->link);
    cursor_post(cursor, reader, EVENT_GAINED, 0);
    return true;
}

static bool is_assigned(const rd_kafka_topic_partition_list_t *assignment, uint32_t partition) {
    for (int i = 0; assignment && i < assignment->cnt; i++)
        if ((uint32_t)assignment->elems[i].partition == partition)
            return true;
    return false;
}

static void lose_all_but(struct reader *reader, const rd_kafka_topic_partition_list_t *assignment) {
    LIST_EACH(struct cursor, cursor, &reader->cursors)
        if (!is_assigned(assignment, cursor->partition))
            lose(reader, cursor);
}

bool reader_assign(struct reader *reader, const rd_kafka_topic_partition_list_t *assignment) {
    lose_all_but(reader, assignment);
    for (int i = 0; i < assignment->cnt; i++) {
        uint32_t partition = (uint32_t)assignment->elems[i].partition;
        if (!find_cursor(reader, partition) && !gain(reader, partition))
            return false;
    }
    return true;
}

void reader_close(struct reader *reader) {
    if (!reader->client.handle)
        return;
    lose_all_but(reader, NULL);
    if (reader->topic)
        rd_kafka_topic_destroy(reader->topic);
    rd_kafka_queue_destroy(reader->queue);
    rd_kafka_destroy(reader->client.handle);
    buffer_free(&reader->gathering.text);
    buffer_free(&reader->scratch);
}

/* Messages */

static void flush(struct reader *reader) {
    const struct consumer_config *config = reader->client.config;
    struct cursor *cursor = reader->current;
    if (!cursor)
        return;
    reader->current = NULL;
    if (channel_send(config->channel, cursor->partition, cursor->follows_gap, &reader->gathering,
                     config->topic.format, reader->congested ? 0 : SEND_PATIENCE_MS)) {
        cursor->sent = cursor->read;
        cursor->follows_gap = false;
    } else {
        if (!reader->congested && !channel_is_stopped(config->channel))
            client_report(&reader->client,
                          "reading waits, since max_memory is reached or inserts are held up");
        reader->congested = true;
        cursor_suspend(cursor, reader, RETRY_MS);
    }
    gathering_clear(&reader->gathering);
}

static void open_batch(struct reader *reader, struct cursor *cursor) {
    const struct consumer_config *config = reader->client.config;
    reader->current = cursor;
    reader->now_ms = clock_now_ms(&config->clock);
    reader->skew_ms = clock_skew_ms(&config->clock);
    reader->max_item = channel_max_item(config->channel);
}

/* Never 0. */
static uint64_t digest_of(struct span value, int64_t timestamp) {
    uint64_t seed = (uint64_t)timestamp * 31 + value.length;
    return XXH3_64bits_withSeed(value.data, min_u64(value.length, DIGESTED_BYTES), seed) | 1;
}

static uint64_t time_of(const struct reader *reader, int64_t timestamp) {
    return timestamp > 0
               ? min_u64(clock_shift_ms((uint64_t)timestamp, -reader->skew_ms), reader->now_ms)
               : reader->now_ms;
}

static struct span without_line_end(struct span text) {
    if (text.length > 0 && text.data[text.length - 1] == '\n')
        text.length -= text.length > 1 && text.data[text.length - 2] == '\r' ? 2 : 1;
    return text;
}

/* It stays wrapped if it is no container's line, or if memory is short. */
static struct span unwrapped(struct reader *reader, struct span line) {
    if (reader->scratch.failed)
        buffer_free(&reader->scratch);
    struct container_line container;
    return container_unwrap(line, &reader->scratch, &container) && !reader->scratch.failed
               ? container.message
               : line;
}

/* Returns the counter of such messages if this one is not an item, and otherwise NULL. */
static uint64_t *skip_counter(struct reader *reader, const rd_kafka_message_t *message,
                              struct span item) {
    struct skips *skips = &reader->gathering.skips;
    if (!message->payload)
        return &skips->null;
    if (item.length == 0)
        return &skips->empty;
    return item.length > reader->max_item ? &skips->too_long : NULL;
}

static void take_message(struct reader *reader, struct cursor *cursor,
                         const rd_kafka_message_t *message) {
    struct span item = {message->payload ? message->payload : "", message->len};
    int64_t timestamp = rd_kafka_message_timestamp(message, NULL);
    struct checkpoint after = {(uint64_t)message->offset + 1, digest_of(item, timestamp)};
    if (after.next_offset <= cursor->read.next_offset) {
        if (after.next_offset == cursor->read.next_offset && cursor->read.last_digest != 0 &&
            after.last_digest != cursor->read.last_digest)
            cursor_restart_on_new_log(cursor, reader, "another message now comes before");
        return;
    }
    /* On a busy topic this makes each batch one slice, which a sampler can keep without a copy. */
    const struct gathering *gathering = &reader->gathering;
    if (gathering->text.length >= WHOLE_SLICE_BYTES &&
        time_of(reader, timestamp) > gathering->slices[gathering->slice_count - 1].time_ms)
        flush(reader);
    if (cursor->state != CURSOR_READING)
        return;
    if (!reader->current)
        open_batch(reader, cursor);
    if (reader->client.config->topic.format != ITEM_RECORD)
        item = without_line_end(item);
    if (reader->client.config->topic.unwraps)
        item = unwrapped(reader, item);
    uint64_t *skipped = skip_counter(reader, message, item);
    if (skipped)
        ++*skipped;
    gathering_add(&reader->gathering, skipped ? NULL : &item, time_of(reader, timestamp), after);
    cursor->read = after;
}

/* The last offsets of a log may be those of transaction markers, which are not delivered. */
static void take_log_end(struct reader *reader, struct cursor *cursor, uint64_t offset) {
    if (offset < cursor->read.next_offset) {
        flush(reader);
        cursor_suspend(cursor, reader, RETRY_MS);
        return;
    }
    cursor->target = min_u64(cursor->target, offset);
    if (offset == cursor->read.next_offset && !cursor->follows_gap)
        return;
    if (!reader->current)
        open_batch(reader, cursor);
    if (offset > cursor->read.next_offset)
        cursor->read = (struct checkpoint){.next_offset = offset};
    gathering_add(&reader->gathering, NULL, 0, cursor->read);
}

static void take_error(struct reader *reader, struct cursor *cursor,
                       const rd_kafka_message_t *message) {
    flush(reader);
    client_report(&reader->client, "%s/%" PRIu32 ": %s", reader->client.config->topic_name,
                  cursor->partition, rd_kafka_message_errstr(message));
    cursor_suspend(cursor, reader, RETRY_MS);
}

/*
 * Before version 2.2, librdkafka's thread for a broker sleeps for a second once it finds the queue
 * full. A poll empties the queue, and any request wakes the thread; the reply is of no interest.
 */
static void keep_fetching(struct reader *reader, const rd_kafka_message_t *message) {
    bool was_short = reader->polled_bytes < BACKLOG_BYTES;
    reader->polled_bytes += message->len + MESSAGE_OVERHEAD_BYTES;
    if (!was_short || reader->polled_bytes < BACKLOG_BYTES ||
        rd_kafka_version() >= SELF_WAKING_VERSION)
        return;
    rd_kafka_topic_partition_list_t *list = rd_kafka_topic_partition_list_new(0);
    reader_list_offsets(reader, list);
    for (int i = 0; i < list->cnt; i++)
        list->elems[i].offset = RD_KAFKA_OFFSET_END;
    rd_kafka_offsets_for_times(reader->client.handle, list, 0);
    rd_kafka_topic_partition_list_destroy(list);
}

static void on_message(rd_kafka_message_t *message, void *context) {
    struct reader *reader = context;
    keep_fetching(reader, message);
    struct cursor *cursor = reader->current;
    if (!cursor || cursor->partition != (uint32_t)message->partition) {
        flush(reader);
        cursor = find_cursor(reader, (uint32_t)message->partition);
    }
    if (!cursor || cursor->state != CURSOR_READING)
        return;
    if (!message->err)
        take_message(reader, cursor, message);
    else if (message->err == RD_KAFKA_RESP_ERR__PARTITION_EOF)
        take_log_end(reader, cursor, (uint64_t)message->offset);
    else
        take_error(reader, cursor, message);

    bool arrives = !cursor->reached && cursor->read.next_offset >= cursor->target;
    if (arrives || gathering_is_full(&reader->gathering))
        flush(reader);
    if (arrives && cursor->state == CURSOR_READING) {
        cursor->reached = true;
        cursor_post(cursor, reader, EVENT_REACHED, cursor->log_start);
    }
}

/* Between polls */

/* In a compacted log, or one with transactions, a window spans more offsets than it has items. */
static void reach_further(struct reader *reader, struct cursor *cursor, uint64_t first_read) {
    uint64_t span = max_u64(cursor->reach, cursor->sent.next_offset - first_read);
    cursor_forget(cursor, reader, min_u64(span, UINT64_MAX / REACH_GROWTH) * REACH_GROWTH);
}

static void take_answers(struct reader *reader) {
    for (struct event answer; channel_next_answer(reader->client.config->channel, &answer);) {
        struct cursor *cursor = find_cursor(reader, answer.partition);
        if (!cursor || cursor->ticket != answer.ticket)
            continue;
        if (answer.kind == EVENT_REACHED) {
            reach_further(reader, cursor, answer.offset);
        } else {
            cursor->sent = answer.checkpoint;
            cursor->restored = true;
            cursor_suspend(cursor, reader, 0);
        }
    }
}

/* After an outage, locating each again shows which are affected, and if a log was replaced. */
static void suspend_all(struct reader *reader) {
    LIST_EACH(struct cursor, cursor, &reader->cursors)
        if (cursor->state == CURSOR_READING)
            cursor_suspend(cursor, reader, 0);
}

/* A partition whose broker does not answer ends this round, and goes last in the next. */
static void locate_due(struct reader *reader) {
    uint64_t now_ms = client_now_ms(&reader->client);
    LIST_EACH(struct cursor, cursor, &reader->cursors)
        if (cursor->state == CURSOR_WAITING)
            cursor_stop_fetching(cursor, reader);
    LIST_EACH(struct cursor, cursor, &reader->cursors) {
        if (cursor->state != CURSOR_WAITING || now_ms < cursor->locate_at_ms ||
            (cursor->unanswered && now_ms < reader->ask_again_at_ms))
            continue;
        cursor_locate(cursor, reader);
        if (cursor->unanswered) {
            reader->ask_again_at_ms = client_now_ms(&reader->client) + ASK_AGAIN_MS;
            list_remove(&cursor->link);
            list_append(&reader->cursors, &cursor->link);
            return;
        }
    }
}

/* They start together, as a request for offsets would wait behind another partition's fetch. */
static void start_located(struct reader *reader) {
    LIST_EACH(struct cursor, cursor, &reader->cursors)
        if (cursor->state == CURSOR_LOCATED)
            cursor_start(cursor, reader);
}

/* Each fetch says where the log ends, so this asks no broker. */
static void report_log_ends(struct reader *reader) {
    const struct consumer_config *config = reader->client.config;
    LIST_EACH(struct cursor, cursor, &reader->cursors) {
        int64_t low = 0;
        int64_t high = -1;
        if (cursor->state == CURSOR_READING)
            rd_kafka_get_watermark_offsets(reader->client.handle, config->topic_name,
                                           (int32_t)cursor->partition, &low, &high);
        if (high > (int64_t)cursor->log_end)
            cursor_post_log_end(cursor, reader, (uint64_t)high);
    }
    reader->report_ends_at_ms = client_now_ms(&reader->client) + LOG_ENDS_INTERVAL_MS;
}

void reader_poll(struct reader *reader) {
    rd_kafka_poll(reader->client.handle, 0);
    if (reader->client.cut_off)
        suspend_all(reader);
    reader->client.cut_off = reader->congested = false;
    reader->polled_bytes = 0;
    take_answers(reader);
    locate_due(reader);
    start_located(reader);
    rd_kafka_consume_callback_queue(reader->queue, POLL_MS, on_message, reader);
    flush(reader);
    if (client_now_ms(&reader->client) >= reader->report_ends_at_ms)
        report_log_ends(reader);
}

bool reader_is_caught_up(const struct reader *reader) {
    LIST_EACH(struct cursor, cursor, &reader->cursors)
        if (cursor->state != CURSOR_READING || !cursor->reached)
            return false;
    return !reader->client.cut_off;
}

void reader_list_offsets(const struct reader *reader, rd_kafka_topic_partition_list_t *offsets) {
    LIST_EACH(struct cursor, cursor, &reader->cursors)
        if (cursor->state == CURSOR_READING)
            rd_kafka_topic_partition_list_add(offsets, reader->client.config->topic_name,
                                              (int32_t)cursor->partition)
                ->offset = (int64_t)cursor->sent.next_offset;
}
