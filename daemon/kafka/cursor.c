#include "daemon/kafka/cursor.h"

#include "daemon/base/log.h"

#include <inttypes.h>

enum {
    LOCATE_TIMEOUT_MS = 1000,
    START_RETRY_MS = 1000,
};

void cursor_post(const struct cursor *cursor, struct reader *reader, enum event_kind kind,
                 uint64_t offset) {
    channel_post(reader->client.config->channel, (struct event){.kind = kind,
                                                                .partition = cursor->partition,
                                                                .ticket = cursor->ticket,
                                                                .offset = offset});
}

void cursor_post_log_end(struct cursor *cursor, struct reader *reader, uint64_t log_end) {
    if (log_end != cursor->log_end)
        cursor_post(cursor, reader, EVENT_LOG_END, cursor->log_end = log_end);
}

void cursor_stop_fetching(struct cursor *cursor, struct reader *reader) {
    if (cursor->fetching)
        rd_kafka_consume_stop(reader->topic, (int32_t)cursor->partition);
    cursor->fetching = false;
}

void cursor_suspend(struct cursor *cursor, struct reader *reader, unsigned pause_ms) {
    if (cursor->state == CURSOR_READING)
        cursor_post(cursor, reader, EVENT_BEHIND, 0);
    cursor->state = CURSOR_WAITING;
    cursor->locate_at_ms = client_now_ms(&reader->client) + pause_ms;
}

void cursor_forget(struct cursor *cursor, struct reader *reader, uint64_t reach) {
    cursor->sent = (struct checkpoint){0};
    cursor->reach = reach;
    cursor->ticket = ++reader->tickets;
    cursor_suspend(cursor, reader, 0);
}

void cursor_restart_on_new_log(struct cursor *cursor, struct reader *reader, const char *evidence) {
    const struct consumer_config *config = reader->client.config;
    log_write(LOG_LEVEL_WARNING,
              "[sampler %s] %s/%" PRIu32 " was truncated or recreated: %s offset %" PRIu64
              ", which had been reached. Its sample starts afresh",
              config->sampler, config->topic_name, cursor->partition, evidence,
              cursor->sent.next_offset);
    cursor_forget(cursor, reader, config->reach);
}

/* Not rd_kafka_query_watermark_offsets(), which before version 2.3 can outlast its timeout. */
static bool find_offset(const struct cursor *cursor, const struct reader *reader, int64_t which,
                        uint64_t *offset) {
    const char *topic = reader->client.config->topic_name;
    rd_kafka_topic_partition_list_t *list = rd_kafka_topic_partition_list_new(1);
    rd_kafka_topic_partition_list_add(list, topic, (int32_t)cursor->partition)->offset = which;
    rd_kafka_resp_err_t error =
        rd_kafka_offsets_for_times(reader->client.handle, list, LOCATE_TIMEOUT_MS);
    error = error ? error : list->elems->err;
    bool found = !error && list->elems->offset >= 0;
    *offset = (uint64_t)list->elems->offset;
    rd_kafka_topic_partition_list_destroy(list);
    if (!found)
        client_report(&reader->client, "cannot find the offsets of %s/%" PRIu32 ": %s", topic,
                      cursor->partition, rd_kafka_err2str(error));
    return found;
}

static void begin_afresh(struct cursor *cursor, struct reader *reader) {
    uint64_t length = cursor->target - cursor->log_start;
    uint64_t first = cursor->target - (cursor->reach > 0 ? min_u64(cursor->reach, length) : length);
    cursor->sent = (struct checkpoint){.next_offset = first};
    cursor->follows_gap = false;
    cursor_post(cursor, reader, EVENT_BEGIN, first);
}

static void skip_gap(struct cursor *cursor, const struct consumer_config *config) {
    log_write(LOG_LEVEL_WARNING,
              "[sampler %s] offsets %" PRIu64 " to %" PRIu64 " of %s/%" PRIu32
              " were gone from the log before they could be read",
              config->sampler, cursor->sent.next_offset, cursor->log_start - 1, config->topic_name,
              cursor->partition);
    cursor->sent = (struct checkpoint){.next_offset = cursor->log_start};
    cursor->follows_gap = true;
}

void cursor_locate(struct cursor *cursor, struct reader *reader) {
    cursor->unanswered =
        !find_offset(cursor, reader, RD_KAFKA_OFFSET_BEGINNING, &cursor->log_start) ||
        !find_offset(cursor, reader, RD_KAFKA_OFFSET_END, &cursor->target) ||
        cursor->target < cursor->log_start;
    if (cursor->unanswered)
        return;
    if (cursor->sent.next_offset > cursor->target)
        cursor_restart_on_new_log(cursor, reader, "the log ends before");
    uint64_t next = cursor->sent.next_offset;
    if (next == 0 ||
        (cursor->restored && cursor->reach > 0 && cursor->target - next > cursor->reach))
        begin_afresh(cursor, reader);
    else if (next < cursor->log_start)
        skip_gap(cursor, reader->client.config);
    cursor_post_log_end(cursor, reader, cursor->target);
    cursor->restored = false;
    cursor->state = CURSOR_LOCATED;
}

/* It goes back one message if it can, to see that the log is still the same. */
void cursor_start(struct cursor *cursor, struct reader *reader) {
    uint64_t next = cursor->sent.next_offset;
    uint64_t first = next - (cursor->sent.last_digest != 0 && next > cursor->log_start);
    if (rd_kafka_consume_start_queue(reader->topic, (int32_t)cursor->partition, (int64_t)first,
                                     reader->queue) != 0) {
        client_report(&reader->client, "cannot read partition %" PRIu32 ": %s", cursor->partition,
                      rd_kafka_err2str(rd_kafka_last_error()));
        cursor_suspend(cursor, reader, START_RETRY_MS);
        return;
    }
    cursor->state = CURSOR_READING;
    cursor->fetching = true;
    cursor->reached = false;
    cursor->read = cursor->sent;
}
