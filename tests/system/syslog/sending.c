#include "tests/system/syslog/sending.h"

#include "proto/address.h"

#include <arpa/inet.h>
#include <errno.h>
#include <stdlib.h>
#include <sys/un.h>

enum {
    MOST_BUFFERED_BYTES = 16 << 20, /* Linux doubles what the daemon asks for */
    FILLER_BYTES = 30000,
};

struct riffled *start_on(const char *address, const char *more) {
    return start_with(text("[sampler logs]\nsyslog = %s\n%s", address, more));
}

const char *syslog_address(const struct riffled *daemon) {
    const char *log = riffled_log(daemon);
    const char *end = strstr(log, " for syslog into ");
    REQUIRE(end, "there is no syslog socket");
    const char *start = (const char *)memrchr(log, ' ', (size_t)(end - log)) + 1;
    return text_of((struct span){start, (size_t)(end - start)});
}

const char *syslog_port(const struct riffled *daemon) {
    return strrchr(syslog_address(daemon), ':') + 1;
}

int datagram_open(const char *address) {
    struct address parts;
    ck_assert(address_parse_syslog(address, &parts, &(struct error){0}) && parts.datagram);
    bool is_local = parts.path[0] != '\0';
    struct sockaddr_un local = {.sun_family = AF_UNIX};
    memcpy(local.sun_path, parts.path, sizeof parts.path);
    struct sockaddr_in udp = {.sin_family = AF_INET,
                              .sin_port = htons((uint16_t)strtoul(parts.port, NULL, 10))};
    ck_assert(is_local || inet_pton(AF_INET, parts.host, &udp.sin_addr) == 1);
    int fd = socket(is_local ? AF_UNIX : AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    ck_assert_int_eq(is_local ? connect(fd, (struct sockaddr *)&local, sizeof local)
                              : connect(fd, (struct sockaddr *)&udp, sizeof udp),
                     0);
    return fd;
}

void datagram_send(int fd, struct span bytes) {
    REQUIRE(send(fd, bytes.data, bytes.length, 0) == (ssize_t)bytes.length, "cannot send: %s",
            strerror(errno));
}

void datagram_send_numbered(int fd, uint64_t first, uint64_t count) {
    for (struct span rest = numbered_lines(first, count); rest.length > 0;) {
        size_t length = strcspn(rest.data, "\n") + 1;
        datagram_send(fd, (struct span){rest.data, length});
        rest = span_after(rest, length);
    }
}

uint64_t datagram_overfill(int fd) {
    struct span filler = text_repeat("x", FILLER_BYTES);
    uint64_t count = MOST_BUFFERED_BYTES / FILLER_BYTES + 100;
    for (uint64_t i = 0; i < count; i++)
        datagram_send(fd, filler);
    return count;
}

void freeze(const struct process *process) {
    process_signal(process, SIGSTOP);
    WAIT_UNTIL(strstr(file_read(text("/proc/%d/status", process->pid)).data, "T (stopped)"));
}

static const char *ask_once(const struct riffled *daemon, const char *request) {
    struct client *client = client_open(daemon->tcp, JSON_LINES);
    const char *reply = ask(client, "%s", request);
    client_close(client);
    return reply;
}

uint64_t seen_by(const struct riffled *daemon, const char *sampler) {
    const char *reply = ask_once(daemon, text("{'op':'info','name':'%s'}", sampler));
    return answer_find(reply, "seen") ? answer_count(reply, "seen") : 0;
}

const char *await_items(const struct riffled *daemon, uint64_t count) {
    WAIT_UNTIL(seen_by(daemon, "logs") >= count);
    const char *reply = ask_once(daemon, "{'op':'sample','name':'logs','q':1000}");
    EXPECT(reply, "{'seen':%" PRIu64 "}", count);
    return reply;
}

size_t count_where(const struct riffled *daemon, const char *field, const char *pattern) {
    const char *reply =
        ask_once(daemon, text("{'op':'sample','name':'logs','q':1000,'field':'%s','match':'%s'}",
                              field, pattern));
    EXPECT_OK(reply);
    return answer_values(reply, "items").count;
}

uint64_t metric_of(const struct riffled *daemon, const char *series) {
    struct client *client = client_open(daemon->tcp, HTTP);
    const char *start = text("\nriffle_%s ", series);
    const char *line = strstr(ask_http(client, "GET /metrics", BYTES("")), start);
    client_close(client);
    REQUIRE(line, "there is no metric %s", series);
    return strtoull(line + strlen(start), NULL, 10);
}

uint64_t dropped_by(const struct riffled *daemon) {
    return metric_of(daemon, "dropped_datagrams_total{sampler=\"logs\"}");
}
