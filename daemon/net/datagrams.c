#include "daemon/net/datagrams.h"

#include "daemon/io/sockets.h"

#include <linux/sock_diag.h>
#include <unistd.h>

enum {
    RECEIVE_BUFFER_BYTES = 8 << 20, /* the kernel grants up to net.core.rmem_max */
    MIN_CHARGE_BYTES = 256,         /* a datagram takes more of that buffer than this */
    MAX_UDP_BYTES = 64 * 1024,
    MAX_UNIX_BYTES = 5 << 20, /* more than Linux can send */
    ENDING_BYTES = 64,        /* room for what closes an item of exactly max_item */
    UDP_SPACE_BYTES = DATAGRAMS_PER_READ * (MAX_UDP_BYTES + ENDING_BYTES),
};

/*
 * Enough for the drop count, after any stamp that a socket unit asks for. A Unix socket gets none:
 * it drops nothing, and a sender could fill our table of descriptors through it.
 */
struct control {
    _Alignas(struct cmsghdr) char bytes[128];
};

static void ask_for_buffer(int fd) {
    setsockopt(fd, SOL_SOCKET, SO_RCVBUF, &(int){RECEIVE_BUFFER_BYTES}, sizeof(int));
}

/* An inherited socket may have more than we would be granted, and asking would then shrink it. */
static void enlarge_buffer(int fd) {
    int trial = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    if (trial < 0)
        return;
    ask_for_buffer(trial);
    if (socket_option(trial, SO_RCVBUF) > socket_option(fd, SO_RCVBUF))
        ask_for_buffer(fd);
    close(trial);
}

static uint32_t drops_before(struct msghdr *header) {
    uint32_t drops = 0;
    for (struct cmsghdr *part = CMSG_FIRSTHDR(header); part; part = CMSG_NXTHDR(header, part))
        if (part->cmsg_level == SOL_SOCKET && part->cmsg_type == SO_RXQ_OVFL)
            memcpy(&drops, CMSG_DATA(part), sizeof drops);
    return drops;
}

uint32_t datagrams_drops(int fd) {
    uint32_t counts[SK_MEMINFO_VARS] = {0};
    getsockopt(fd, SOL_SOCKET, SO_MEMINFO, counts, &(socklen_t){sizeof counts});
    return counts[SK_MEMINFO_DROPS];
}

/*
 * An inherited socket's count includes what the last daemon has reported. That one left the queue
 * empty, so only the drops since the first waiting datagram are news.
 */
uint32_t datagrams_prepare(int fd, bool on_unix_socket) {
    enlarge_buffer(fd);
    if (on_unix_socket)
        return 0;
    setsockopt(fd, SOL_SOCKET, SO_RXQ_OVFL, &(int){1}, sizeof(int));
    uint32_t drops = datagrams_drops(fd);
    struct control control;
    struct msghdr first = {.msg_control = &control, .msg_controllen = sizeof control};
    return recvmsg(fd, &first, MSG_PEEK | MSG_DONTWAIT) >= 0 ? drops_before(&first) : drops;
}

size_t datagrams_capacity(int fd) {
    return (unsigned)socket_option(fd, SO_RCVBUF) / MIN_CHARGE_BYTES + 1;
}

void datagram_space_free(struct datagram_space *space) {
    if (space->data)
        allocator_free(space->allocator, space->data, space->size);
    *space = (struct datagram_space){.allocator = space->allocator};
}

static bool reserve(struct datagram_space *space, size_t size) {
    if (space->size >= size)
        return true;
    datagram_space_free(space);
    space->data = allocator_alloc(space->allocator, size);
    space->size = space->data ? size : 0;
    return space->data != NULL;
}

static bool is_ending(char byte) {
    return byte == '\0' || byte == '\n' || byte == '\r';
}

static struct datagram datagram_of(struct mmsghdr *message, uint64_t max_item) {
    struct msghdr *header = &message->msg_hdr;
    struct span item = {header->msg_iov->iov_base, message->msg_len};
    while (item.length > 0 && is_ending(item.data[item.length - 1]))
        item.length--;
    bool too_long = (header->msg_flags & MSG_TRUNC) || item.length > max_item;
    return (struct datagram){item, too_long, drops_before(header)};
}

/* Each datagram gets a slot that the longest would fit, so a Unix socket may get only one. */
bool datagrams_read(int fd, bool on_unix_socket, uint64_t max_item, struct datagram_space *space,
                    struct datagrams *read) {
    size_t slot = min_u64(max_item, on_unix_socket ? MAX_UNIX_BYTES : MAX_UDP_BYTES) + ENDING_BYTES;
    if (!reserve(space, max_u64(slot, min_u64(DATAGRAMS_PER_READ * slot, UDP_SPACE_BYTES))))
        return false;
    unsigned slots = (unsigned)min_u64(space->size / slot, DATAGRAMS_PER_READ);
    struct mmsghdr messages[DATAGRAMS_PER_READ];
    struct iovec pieces[DATAGRAMS_PER_READ];
    struct control controls[DATAGRAMS_PER_READ];
    for (size_t i = 0; i < slots; i++) {
        pieces[i] = (struct iovec){space->data + i * slot, slot};
        messages[i].msg_hdr =
            (struct msghdr){.msg_iov = &pieces[i],
                            .msg_iovlen = 1,
                            .msg_control = &controls[i],
                            .msg_controllen = on_unix_socket ? 0 : sizeof *controls};
    }
    int count = recvmmsg(fd, messages, slots, MSG_DONTWAIT, NULL);
    read->count = count > 0 ? (size_t)count : 0;
    read->was_last = read->count < slots;
    read->bytes = 0;
    for (size_t i = 0; i < read->count; i++) {
        read->at[i] = datagram_of(&messages[i], max_item);
        read->bytes += messages[i].msg_len;
    }
    return true;
}
