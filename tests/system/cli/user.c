#include "tests/system/cli/user.h"

#include <stdlib.h>

static struct riffled *newest;

void point_at(const char *address) {
    setenv("RIFFLE_SERVER", address, true);
}

static void set_up(void) {
    static const char *const VARIABLES[] = {"RIFFLE_TOKEN", "RIFFLE_TLS_CA", "RIFFLE_TLS_CERT",
                                            "RIFFLE_TLS_KEY"};
    for (size_t i = 0; i < COUNT_OF(VARIABLES); i++)
        unsetenv(VARIABLES[i]);
    point_at("unix:nothing.sock");
    /* Whatever started the tests may ignore these, and riffle would follow suit. */
    (void)signal(SIGINT, SIG_DFL);
    (void)signal(SIGHUP, SIG_DFL);
}

void user_attach(TCase *tests) {
    harness_attach(tests);
    tcase_add_checked_fixture(tests, set_up, NULL);
}

struct riffled *serve(const char *flags) {
    struct riffled *daemon = riffled_start("%s", flags);
    point_at(daemon->local);
    return newest = daemon;
}

struct riffled *serve_in_place(const char *flags) {
    newest = riffled_launch("riffled --listen unix:daemon.sock %s", flags);
    point_at(newest->local);
    return newest;
}

void await_note(const struct process *process, const char *piece) {
    WAIT_UNTIL(strstr(process_errors(process), piece));
}

const char *exit_mismatch(struct outcome outcome, int status, const char *piece) {
    if (outcome.status != status)
        return text("exit status %d, not %d: %s", outcome.status, status, outcome.errors);
    return answer_lack(outcome.errors, piece);
}

const char *on_terminal(const char *command) {
    return run_ok("SHELL=/bin/sh TERM=xterm script -qec '%s' /dev/null", command);
}

uint64_t seen_by(const char *name) {
    struct client *client = client_open(newest->local, JSON_LINES);
    const char *info = ask(client, "{'op':'info','name':'%s'}", name);
    client_close(client);
    return answer_find(info, "seen") ? answer_count(info, "seen") : 0;
}

const char *items_of(const char *name) {
    return run_ok("riffle sample %s -q 1000 >items && LC_ALL=C sort items", name);
}
