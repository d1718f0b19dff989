/* Syslog over UDP, sent as fast as one thread can. Only the datagrams that are received count. */
#include "tests/bench/harness/process.h"
#include "tests/bench/harness/text.h"
#include "tests/bench/load/input.h"
#include "tests/bench/load/riffled.h"
#include "tests/bench/rows/rows.h"

#include <inttypes.h>
#include <linux/sock_diag.h>
#include <stdatomic.h>
#include <sys/mman.h>
#include <time.h>
#include <unistd.h>

enum {
    VOLLEY = 64, /* datagrams in one system call, to send or to discard */
    MAX_DATAGRAM_BYTES = 8192,
    RECEIVE_BUFFER_BYTES = 8 << 20, /* as riffled asks for */
    PATIENCE_SECONDS = 10,
};

struct tally {
    uint64_t received;
    uint64_t dropped;
};

struct flood {
    int socket;
    uint64_t sent;
    struct tally tally;
    struct tally (*count)(void *receiver);
    void *receiver;
};

static char header[96];

static void write_header(void) {
    time_t now = time(NULL);
    char stamp[32];
    if (strftime(stamp, sizeof stamp, "%FT%TZ", gmtime_r(&now, &(struct tm){0})) == 0)
        fail("cannot write the time");
    text_format(header, sizeof header, "<134>1 %s web-1 shop 4242 - - ", stamp);
}

static void send_volley(struct flood *flood) {
    struct iovec pieces[VOLLEY][2];
    struct mmsghdr messages[VOLLEY];
    size_t header_length = strlen(header);
    for (size_t i = 0; i < VOLLEY; i++) {
        struct span line = input_line(flood->sent + i);
        pieces[i][0] = (struct iovec){header, header_length};
        pieces[i][1].iov_len = min_u64(line.length, MAX_DATAGRAM_BYTES - header_length);
        memcpy((void *)&pieces[i][1].iov_base, (const void *)&line.data, sizeof line.data);
        messages[i].msg_hdr = (struct msghdr){.msg_iov = pieces[i], .msg_iovlen = 2};
    }
    int sent = sendmmsg(flood->socket, messages, VOLLEY, 0);
    if (sent < 0)
        fail_errno("sendmmsg");
    flood->sent += (uint64_t)sent;
}

/* The clock runs until each datagram is accounted for. */
static double flood_turn(void *context) {
    struct flood *flood = context;
    uint64_t before = flood->tally.received;
    double start = clock_seconds();
    while (clock_seconds() - start < settings.seconds)
        send_volley(flood);
    struct tally *tally = &flood->tally;
    do {
        sleep_seconds(0.001);
        *tally = flood->count(flood->receiver);
    } while (tally->received + tally->dropped < flood->sent &&
             clock_seconds() - start < settings.seconds + PATIENCE_SECONDS);
    expect_count("the datagrams received or dropped", tally->received + tally->dropped,
                 flood->sent);
    return (double)(tally->received - before) / (clock_seconds() - start);
}

static int connect_udp(const struct address *address) {
    int fd = socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    if (fd < 0 || connect(fd, &address->any, address->length) != 0)
        fail_errno("connect");
    return fd;
}

/* Fills in the port that the system chose. */
static int bind_udp(struct address *address) {
    *address = address_loopback(0);
    int fd = socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    if (fd < 0 ||
        setsockopt(fd, SOL_SOCKET, SO_RCVBUF, &(int){RECEIVE_BUFFER_BYTES}, sizeof(int)) != 0 ||
        bind(fd, &address->any, address->length) != 0 ||
        getsockname(fd, &address->any, &address->length) != 0)
        fail_errno("bind");
    return fd;
}

struct discarder {
    pid_t pid;
    int socket;
    struct address address;
    atomic_uint_least64_t *received; /* shared with its process */
};

static _Noreturn void discard_datagrams(const struct discarder *discarder) {
    static char slots[VOLLEY][MAX_DATAGRAM_BYTES];
    struct iovec pieces[VOLLEY];
    struct mmsghdr messages[VOLLEY];
    for (size_t i = 0; i < VOLLEY; i++) {
        pieces[i] = (struct iovec){slots[i], sizeof slots[i]};
        messages[i].msg_hdr = (struct msghdr){.msg_iov = &pieces[i], .msg_iovlen = 1};
    }
    for (int count;
         (count = recvmmsg(discarder->socket, messages, VOLLEY, MSG_WAITFORONE, NULL)) > 0;)
        *discarder->received += (uint64_t)count;
    fail_errno("recvmmsg");
}

static struct discarder discarder_start(void) {
    struct discarder discarder = {.received =
                                      mmap(NULL, sizeof *discarder.received, PROT_READ | PROT_WRITE,
                                           MAP_SHARED | MAP_ANONYMOUS, -1, 0)};
    if (discarder.received == MAP_FAILED)
        fail_errno("mmap");
    discarder.socket = bind_udp(&discarder.address);
    discarder.pid = process_fork();
    if (discarder.pid == 0)
        discard_datagrams(&discarder);
    return discarder;
}

static struct tally count_discarded(void *context) {
    const struct discarder *discarder = context;
    uint32_t counts[SK_MEMINFO_VARS] = {0};
    if (getsockopt(discarder->socket, SOL_SOCKET, SO_MEMINFO, counts,
                   &(socklen_t){sizeof counts}) != 0)
        fail_errno("SO_MEMINFO");
    return (struct tally){*discarder->received, counts[SK_MEMINFO_DROPS]};
}

static struct riffled start_daemon(enum syslog_preset preset, struct address *address) {
    close(bind_udp(address));
    FILE *config = fopen("riffled.conf", "we");
    if (!config)
        fail_errno("riffled.conf");
    text_print(config,
               "[sampler logs]\nsize = %" PRIu64 "\nwindow = %" PRIu64
               "\nsyslog = udp:127.0.0.1:%u\n%s",
               USUAL_SIZE, USUAL_WINDOW, ntohs(address->tcp.sin_port),
               preset == NO_PRESET ? "preset = none\n" : "");
    if (fclose(config) != 0)
        fail_errno("riffled.conf");
    return riffled_start_with("riffled.conf");
}

static struct tally count_sampled(void *context) {
    struct riffled *daemon = context;
    wire_send(&daemon->control, span_of("{\"op\":\"info\",\"name\":\"logs\"}\n"));
    struct span info = reply_read(&daemon->control);
    bool has_drops = memmem(info.data, info.length, "\"dropped\":", strlen("\"dropped\":")) != NULL;
    return (struct tally){reply_number(info, "seen"),
                          has_drops ? reply_number(info, "dropped") : 0};
}

static double percent_dropped(const struct flood *flood) {
    return 100 * (double)flood->tally.dropped / (double)flood->sent;
}

struct comparison row_syslog_udp(uint64_t preset) {
    write_header();
    struct discarder discarder = discarder_start();
    struct address address;
    struct riffled daemon = start_daemon((enum syslog_preset)preset, &address);
    struct flood sampled = {connect_udp(&address), .count = count_sampled, .receiver = &daemon};
    struct flood discarded = {connect_udp(&discarder.address), .count = count_discarded,
                              .receiver = &discarder};
    struct comparison result =
        compare((struct side){flood_turn, &sampled}, (struct side){flood_turn, &discarded});
    comparison_note(&result,
                    "one thread sends each line with an RFC 5424 header; the kernel dropped %.1f%% "
                    "for riffled and %.1f%% for the other",
                    percent_dropped(&sampled), percent_dropped(&discarded));
    riffled_stop(&daemon);
    process_stop(discarder.pid);
    return result;
}
