#include "tests/support/harness/riffled.h"

static struct riffled *daemons;

struct riffled *riffled_launch(const char *format, ...) {
    const char *command;
    FORMAT_INTO(command);
    struct riffled *daemon = scratch_alloc(sizeof *daemon);
    daemon->process = process_start("exec %s", command);
    daemon->next = daemons;
    daemons = daemon;
    riffled_await(daemon, " ready");
    daemon->tcp = riffled_address(daemon, "127.0.0.1:");
    daemon->local = riffled_address(daemon, "unix:");
    return daemon;
}

struct riffled *riffled_start(const char *format, ...) {
    static unsigned started;
    const char *flags;
    FORMAT_INTO(flags);
    return riffled_launch("riffled --listen 127.0.0.1:0 --listen unix:riffled-%u.sock %s",
                          ++started, flags);
}

const char *riffled_address(const struct riffled *daemon, const char *prefix) {
    static const char LEAD_IN[] = "listening on ";
    const char *line = strstr(riffled_log(daemon), text("%s%s", LEAD_IN, prefix));
    if (!line)
        return NULL;
    const char *address = line + strlen(LEAD_IN);
    return text_of((struct span){address, strcspn(address, " \n")});
}

const char *riffled_log(const struct riffled *daemon) {
    return process_errors(daemon->process);
}

const char *riffled_await(struct riffled *daemon, const char *piece) {
    for (uint64_t deadline_ms = clock_ms() + PATIENCE_MS;; pause_ms(1)) {
        bool ended = process_has_ended(daemon->process);
        const char *log = riffled_log(daemon);
        if (strstr(log, piece))
            return log;
        REQUIRE(!ended, "riffled exited with %d before logging \"%s\":\n%s",
                daemon->process->status, piece, log);
        REQUIRE(clock_ms() < deadline_ms, "riffled never logged \"%s\"", piece);
    }
}

void riffled_stop(struct riffled *daemon) {
    int status = process_stop(daemon->process, SIGTERM).status;
    REQUIRE(status == 0, "exit status %d from: %s", status, daemon->process->command);
}

void riffled_stop_all(void) {
    for (; daemons; daemons = daemons->next)
        if (!daemons->process->ended)
            riffled_stop(daemons);
}
