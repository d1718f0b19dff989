/*
 * Datagrams are read as they come, and gathered until they fill a batch or a short timer ends.
 *
 * While the sampler is behind or memory is short, the socket is not read. A sender on a Unix socket
 * then waits, but the kernel drops UDP. Each datagram carries the count of drops before it, and a
 * rise starts a new batch, so the sampler learns where in its stream the gap is. Drops after the
 * last datagram are asked for when the timer ends.
 */
#include "daemon/net/receiver.h"

#include "daemon/io/sockets.h"
#include "daemon/net/batcher.h"

#include <stdlib.h>

enum {
    DATAGRAMS_PER_TURN = 256,
    FLUSH_DELAY_MS = 10,
};

struct receiver {
    struct batcher batcher;
    struct datagram_space *space;
    int fd;
    bool on_unix_socket;
    uint32_t drops; /* the socket's count, as far as the batcher has been told */
    uv_poll_t poll;
    uv_timer_t timer;
    int open_handles;
};

static void on_poll(uv_poll_t *poll, int status, int events);
static void on_timer(uv_timer_t *timer);

static bool has_risen(const struct receiver *receiver, uint32_t drops) {
    return (int32_t)(drops - receiver->drops) > 0;
}

static void note_drops(struct receiver *receiver, uint32_t drops) {
    if (!has_risen(receiver, drops))
        return;
    batcher_add_gap(&receiver->batcher, drops - receiver->drops,
                    "the socket's buffer was full; raise net.core.rmem_max, or send over TCP");
    receiver->drops = drops;
}

static void take(struct receiver *receiver, const struct datagrams *read) {
    struct batcher *batcher = &receiver->batcher;
    struct span items[DATAGRAMS_PER_READ];
    size_t count = 0;
    uint64_t too_long = 0;
    for (const struct datagram *next = read->at; next < read->at + read->count; next++) {
        if (next->drops != 0 && has_risen(receiver, next->drops)) {
            batcher_add(batcher, items, count);
            count = 0;
            note_drops(receiver, next->drops);
        }
        too_long += next->too_long;
        if (!next->too_long && next->item.length > 0)
            items[count++] = next->item;
    }
    batcher_add(batcher, items, count);
    batcher_skip(batcher, too_long);
    batcher->service->metrics.received_bytes += read->bytes;
}

/* Reads until it has passed either limit. Returns whether it emptied the socket. */
static bool read_some(struct receiver *receiver, size_t most, size_t most_bytes) {
    uint64_t max_item = receiver->batcher.service->settings.limits.max_item;
    for (size_t count = 0, bytes = 0; count < most && bytes < most_bytes;) {
        struct datagrams read;
        if (!datagrams_read(receiver->fd, receiver->on_unix_socket, max_item, receiver->space,
                            &read)) {
            uv_poll_stop(&receiver->poll); /* until the timer ends */
            return false;
        }
        take(receiver, &read);
        if (read.was_last)
            return true;
        count += read.count;
        bytes += read.bytes;
    }
    return false;
}

static void resume(struct receiver *receiver) {
    if (!uv_is_active((uv_handle_t *)&receiver->poll))
        uv_poll_start(&receiver->poll, UV_READABLE, on_poll);
}

static void flush_soon(struct receiver *receiver) {
    if (!uv_is_active((uv_handle_t *)&receiver->timer))
        uv_timer_start(&receiver->timer, on_timer, FLUSH_DELAY_MS, 0);
}

/* Returns whether it emptied the socket. */
static bool take_turn(struct receiver *receiver) {
    if (!batcher_has_room(&receiver->batcher)) {
        uv_poll_stop(&receiver->poll);
        return false;
    }
    resume(receiver);
    bool emptied = read_some(receiver, DATAGRAMS_PER_TURN, BATCHER_FULL_BYTES);
    batcher_rest(&receiver->batcher);
    return emptied;
}

static void on_poll(uv_poll_t *poll, int status, int events) {
    (void)status;
    (void)events;
    struct receiver *receiver = poll->data;
    take_turn(receiver);
    flush_soon(receiver);
}

/* The count is read first: once the socket is empty, those drops precede all that is to come. */
static void on_timer(uv_timer_t *timer) {
    struct receiver *receiver = timer->data;
    uint32_t drops = datagrams_drops(receiver->fd);
    if (take_turn(receiver))
        note_drops(receiver, drops);
    else
        flush_soon(receiver);
    batcher_flush(&receiver->batcher);
}

static void free_if_unused(struct receiver *receiver) {
    if (receiver->open_handles == 0 && receiver->batcher.batches == 0)
        free(receiver);
}

static void wake(struct batcher *batcher) {
    struct receiver *receiver = CONTAINER_OF(batcher, struct receiver, batcher);
    if (uv_is_closing((uv_handle_t *)&receiver->poll)) {
        free_if_unused(receiver);
        return;
    }
    resume(receiver);
    if (batcher->lost > 0)
        flush_soon(receiver);
}

int receiver_open(struct receiver **opened, int fd, struct service *service,
                  struct datagram_space *space) {
    struct receiver *receiver = malloc(sizeof *receiver);
    if (!receiver)
        return UV_ENOMEM;
    bool on_unix_socket = socket_option(fd, SO_DOMAIN) == AF_UNIX;
    *receiver = (struct receiver){.space = space,
                                  .fd = fd,
                                  .on_unix_socket = on_unix_socket,
                                  .drops = datagrams_prepare(fd, on_unix_socket),
                                  .open_handles = 2};
    int status = uv_poll_init(service->loop, &receiver->poll, fd);
    if (status != 0) {
        free(receiver);
        return status;
    }
    uv_timer_init(service->loop, &receiver->timer);
    receiver->poll.data = receiver->timer.data = receiver;
    batcher_init(&receiver->batcher, service, wake);
    *opened = receiver;
    return 0;
}

/* The limit is for senders that never pause. */
void receiver_drain(struct receiver *receiver) {
    read_some(receiver, datagrams_capacity(receiver->fd), SIZE_MAX);
    note_drops(receiver, datagrams_drops(receiver->fd));
    batcher_flush(&receiver->batcher);
}

void receiver_feed(struct receiver *receiver, const char *sampler) {
    char *fed = receiver->batcher.sampler;
    if (fed[0] != '\0' && strcmp(fed, sampler) != 0)
        receiver_drain(receiver);
    memcpy(fed, sampler, strlen(sampler) + 1);
    resume(receiver);
}

static void on_handle_closed(uv_handle_t *handle) {
    struct receiver *receiver = handle->data;
    receiver->open_handles--;
    free_if_unused(receiver);
}

void receiver_close(struct receiver *receiver) {
    batcher_rest(&receiver->batcher);
    uv_close((uv_handle_t *)&receiver->poll, on_handle_closed);
    uv_close((uv_handle_t *)&receiver->timer, on_handle_closed);
}
