/* A client sends the read size to use, and then its data. The reply is the count of its bytes. */
#include "tests/bench/baselines/discard.h"

#include "tests/bench/harness/measure.h"
#include "tests/bench/harness/process.h"
#include "tests/bench/load/input.h"

#include <unistd.h>

enum {
    MIN_READ_BYTES = 32 * 1024,
    MAX_READ_BYTES = 1024 * 1024,
    TRIALS = 3
};

static void serve(int client) {
    static _Alignas(4096) char buffer[MAX_READ_BYTES];
    size_t read_bytes = 0;
    if (recv(client, &read_bytes, sizeof read_bytes, MSG_WAITALL) == sizeof read_bytes) {
        uint64_t total = 0;
        for (ssize_t got; (got = read(client, buffer, min_u64(read_bytes, sizeof buffer))) > 0;)
            total += (uint64_t)got;
        send(client, &total, sizeof total, MSG_NOSIGNAL);
    }
    close(client);
}

double discard_feed(void *context) {
    const struct discard *discard = context;
    double start = clock_seconds();
    struct wire wire = wire_connect(&discard->address);
    wire_send(&wire, (struct span){(const char *)&discard->read_bytes, sizeof discard->read_bytes});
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
        trial.read_bytes = size;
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

/* Fills in the port that the system chose. */
static int listen_on(struct address *address) {
    int listener = socket(address->any.sa_family, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (listener < 0 || bind(listener, &address->any, address->length) != 0 ||
        listen(listener, 1) != 0 || getsockname(listener, &address->any, &address->length) != 0)
        fail_errno("listen");
    return listener;
}

struct discard discard_start(int family, struct amount amount) {
    struct discard discard = {.amount = amount};
    discard.address = family == AF_UNIX ? address_unix("discard.sock") : address_loopback(0);
    int listener = listen_on(&discard.address);
    discard.pid = process_fork();
    if (discard.pid == 0) {
        for (int client; (client = accept(listener, NULL, NULL)) >= 0;)
            serve(client);
        fail_errno("accept");
    }
    close(listener);
    discard.read_bytes = fastest_read_size(discard);
    return discard;
}
