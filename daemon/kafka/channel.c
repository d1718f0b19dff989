#include "daemon/kafka/channel.h"

#include <stdio.h>
#include <stdlib.h>

enum {
    MAX_HELD_BYTES = 2 << 20,
    MEMORY_RETRY_MS = 20,
};

struct channel {
    atomic_bool stopped;
    atomic_uint_least64_t max_item;

    uv_mutex_t mutex;
    uv_cond_t changed;
    uv_async_t *wake; /* NULL once the loop has left */
    const riffle_allocator *allocator;
    bool ended;
    struct list events;
    struct list answers;
    size_t held_bytes; /* in batches that the loop has not disposed of */
    char problem[PROBLEM_SIZE];
};

struct channel *channel_create(uv_async_t *wake, const riffle_allocator *allocator) {
    struct channel *channel = calloc(1, sizeof *channel);
    if (!channel || uv_mutex_init(&channel->mutex) != 0 || uv_cond_init(&channel->changed) != 0) {
        free(channel);
        return NULL;
    }
    channel->wake = wake;
    channel->allocator = allocator;
    list_init(&channel->events);
    list_init(&channel->answers);
    return channel;
}

static void free_event(struct event *event) {
    for (size_t i = 0; i < event->slice_count; i++)
        item_list_free(&event->slices[i].items);
    free(event);
}

static void free_events(struct list *events) {
    while (!list_is_empty(events))
        free_event(CONTAINER_OF(list_pop(events), struct event, link));
}

/* Unlocks the channel, and frees it if both sides have let go. */
static void unlock_and_release(struct channel *channel) {
    bool last = channel->ended && !channel->wake;
    uv_mutex_unlock(&channel->mutex);
    if (!last)
        return;
    free_events(&channel->answers);
    uv_cond_destroy(&channel->changed);
    uv_mutex_destroy(&channel->mutex);
    free(channel);
}

/* For the loop */

void channel_receive(struct channel *channel, struct list *events) {
    uv_mutex_lock(&channel->mutex);
    while (!list_is_empty(&channel->events))
        list_append(events, list_pop(&channel->events));
    uv_mutex_unlock(&channel->mutex);
}

void channel_dispose(struct channel *channel, struct event *event) {
    if (event->held_bytes > 0) {
        uv_mutex_lock(&channel->mutex);
        channel->held_bytes -= event->held_bytes;
        uv_cond_signal(&channel->changed);
        uv_mutex_unlock(&channel->mutex);
    }
    free_event(event);
}

void channel_answer(struct channel *channel, struct event *event) {
    uv_mutex_lock(&channel->mutex);
    list_append(&channel->answers, &event->link);
    uv_mutex_unlock(&channel->mutex);
}

void channel_read_problem(struct channel *channel, char problem[PROBLEM_SIZE]) {
    uv_mutex_lock(&channel->mutex);
    memcpy(problem, channel->problem, PROBLEM_SIZE);
    uv_mutex_unlock(&channel->mutex);
}

void channel_set_max_item(struct channel *channel, uint64_t max_item) {
    channel->max_item = max_item;
}

void channel_stop(struct channel *channel) {
    uv_mutex_lock(&channel->mutex);
    channel->stopped = true;
    free_events(&channel->events);
    uv_cond_signal(&channel->changed);
    uv_mutex_unlock(&channel->mutex);
}

bool channel_has_ended(struct channel *channel) {
    uv_mutex_lock(&channel->mutex);
    bool ended = channel->ended;
    uv_mutex_unlock(&channel->mutex);
    return ended;
}

void channel_leave(struct channel *channel) {
    channel_stop(channel);
    uv_mutex_lock(&channel->mutex);
    channel->wake = NULL;
    unlock_and_release(channel);
}

/* For the thread */

bool channel_is_stopped(const struct channel *channel) {
    return channel->stopped;
}

uint64_t channel_max_item(const struct channel *channel) {
    return channel->max_item;
}

/* With the mutex held. */
static void wait_for_change(struct channel *channel, unsigned duration_ms) {
    if (!channel->stopped)
        (void)uv_cond_timedwait(&channel->changed, &channel->mutex,
                                (uint64_t)duration_ms * NS_PER_MS);
}

/* Unlocks the channel. */
static void wake_loop(struct channel *channel) {
    if (channel->wake)
        uv_async_send(channel->wake);
    unlock_and_release(channel);
}

void channel_post(struct channel *channel, struct event event) {
    struct event *copy = NULL;
    uv_mutex_lock(&channel->mutex);
    while (!channel->stopped && !(copy = malloc(sizeof *copy)))
        wait_for_change(channel, MEMORY_RETRY_MS);
    if (copy) {
        *copy = event;
        list_append(&channel->events, &copy->link);
    }
    wake_loop(channel);
}

/* With the mutex held, since the allocator is gone once the loop has left. */
static bool append_batch(struct channel *channel, uint32_t partition, bool follows_gap,
                         struct gathering *gathering, enum item_format format) {
    size_t size = sizeof(struct event) + gathering->slice_count * sizeof(struct log_slice);
    struct event *event =
        channel->stopped || channel->held_bytes >= MAX_HELD_BYTES ? NULL : calloc(1, size);
    if (!event)
        return false;
    *event = (struct event){.kind = EVENT_BATCH,
                            .partition = partition,
                            .follows_gap = follows_gap,
                            .skips = gathering->skips,
                            .held_bytes = size + gathering->text.length,
                            .slice_count = gathering->slice_count};
    if (!gathering_copy(gathering, event->slices, format, channel->allocator)) {
        free_event(event);
        return false;
    }
    channel->held_bytes += event->held_bytes;
    list_append(&channel->events, &event->link);
    return true;
}

bool channel_send(struct channel *channel, uint32_t partition, bool follows_gap,
                  struct gathering *gathering, enum item_format format, unsigned patience_ms) {
    uint64_t deadline_ns = uv_hrtime() + (uint64_t)patience_ms * NS_PER_MS;
    uv_mutex_lock(&channel->mutex);
    bool sent;
    while (!(sent = append_batch(channel, partition, follows_gap, gathering, format)) &&
           !channel->stopped && uv_hrtime() < deadline_ns)
        wait_for_change(channel, MEMORY_RETRY_MS);
    wake_loop(channel);
    return sent;
}

bool channel_next_answer(struct channel *channel, struct event *answer) {
    uv_mutex_lock(&channel->mutex);
    bool found = !list_is_empty(&channel->answers);
    if (found) {
        struct event *event = CONTAINER_OF(list_pop(&channel->answers), struct event, link);
        *answer = *event;
        free(event);
    }
    uv_mutex_unlock(&channel->mutex);
    return found;
}

void channel_set_problem(struct channel *channel, const char *problem) {
    uv_mutex_lock(&channel->mutex);
    (void)snprintf(channel->problem, PROBLEM_SIZE, "%s", problem);
    wake_loop(channel);
}

void channel_sleep(struct channel *channel, unsigned duration_ms) {
    uv_mutex_lock(&channel->mutex);
    wait_for_change(channel, duration_ms);
    uv_mutex_unlock(&channel->mutex);
}

void channel_end(struct channel *channel) {
    uv_mutex_lock(&channel->mutex);
    channel->ended = true;
    wake_loop(channel);
}
