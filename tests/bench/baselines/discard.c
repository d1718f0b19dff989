/* A client sends its terms, and then its data. The reply is the count of its bytes. */
#include "tests/bench/baselines/discard.h"

#include "core/lines/lines.h"
#include "tests/bench/harness/measure.h"
#include "tests/bench/harness/process.h"
#include "tests/bench/load/input.h"

#include <unistd.h>

enum {
    MIN_READ_BYTES = 32 * 1024,
    MAX_READ_BYTES = 1024 * 1024,
    HELD_BYTES = 12 * 1024 * 1024, /* as in the head of a fast sampler of the usual size */
    TRIALS = 3
};

static uint64_t read_all(int client, struct discard_terms terms) {
    static _Alignas(4096) char buffer[HELD_BYTES + MAX_READ_BYTES];
    static uint32_t index[MAX_READ_BYTES / LINES_STRIDE];
    size_t read_bytes = min_u64(terms.read_bytes, MAX_READ_BYTES);
    uint64_t total = 0;
    char *at = buffer;
    for (ssize_t got; (got = read(client, at, read_bytes)) > 0;) {
        total += (uint64_t)got;
        if (terms.work == ONLY_READ)
            continue;
        lines_scanner()->count((struct span){at, (size_t)got}, index);
        at = at + got > buffer + HELD_BYTES ? buffer : at + got;
    }
    return total;
}

static void serve(int client) {
    struct discard_terms terms;
    if (recv(client, &terms, sizeof terms, MSG_WAITALL) == sizeof terms) {
        uint64_t total = read_all(client, terms);
        send(client, &total, sizeof total, MSG_NOSIGNAL);
    }
    close(client);
}

double discard_feed(void *context) {
    const struct discard *discard = context;
    double start = clock_seconds();
    struct wire wire = wire_connect(&discard->address);
    wire_send(&wire, (struct span){(const char *)&discard->terms, sizeof discard->terms});
    uint64_t bytes = feed_copies(&wire, input.text, discard->amount);
    wire_end_sending(&wire);
    uint64_t received = 0;
    memcpy(&received, wire_read_bytes(&wire, sizeof received).data, sizeof received);
    expect_count("the count of discarded bytes", received, bytes);
    wire_close(&wire);
    return (double)bytes / (clock_seconds() - start);
}

static size_t fastest_read_size(struct discard trial) {
    size_t best = 0;
    double best_rate = 0;
    trial.amount = (struct amount){.seconds = settings.seconds / 10};
    for (size_t size = MIN_READ_BYTES; size <= MAX_READ_BYTES; size *= 2) {
        trial.terms.read_bytes = size;
        double rates[TRIALS];
        for (size_t i = 0; i < TRIALS; i++)
            rates[i] = discard_feed(&trial);
        double rate = quantile(rates, TRIALS, 0.5);
        if (rate > best_rate) {
            best_rate = rate;
            best = size;
        }
    }
    return best;
}

struct discard discard_start(int family, enum discard_work work, struct amount amount) {
    struct discard discard = {.terms.work = work, .amount = amount};
    discard.address = family == AF_UNIX
                          ? address_unix(work == ONLY_READ ? "discard.sock" : "count.sock")
                          : address_loopback(0);
    int listener = wire_listen(&discard.address);
    discard.pid = process_fork();
    if (discard.pid == 0) {
        for (int client; (client = accept(listener, NULL, NULL)) >= 0;)
            serve(client);
        fail_errno("accept");
    }
    close(listener);
    discard.terms.read_bytes = fastest_read_size(discard);
    return discard;
}
