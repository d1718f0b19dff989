#include "daemon/app/server.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    EXIT_USAGE = 2
};

static bool check(const struct flags *flags) {
    struct setup setup;
    struct error error = {0};
    bool valid = setup_load(&setup, flags, &error) && setup_load_secrets(&setup, &error);
    if (valid)
        printf("%s is valid\n", flags->config_path ? flags->config_path : "the command line");
    else
        (void)fprintf(stderr, "%s\n", error.message);
    setup_free(&setup);
    return valid;
}

static bool serve(const struct flags *flags) {
    struct setup setup;
    struct error error = {0};
    bool loaded = setup_load(&setup, flags, &error);
    if (!loaded)
        log_write(LOG_LEVEL_ERROR, "%s", error.message);
    bool served = loaded && server_run(flags, &setup);
    setup_free(&setup);
    return served;
}

static bool act(const struct flags *flags) {
    switch (flags->action) {
    case ACTION_HELP:
        flags_print_help();
        return true;
    case ACTION_VERSION:
        puts("riffled " RIFFLE_VERSION);
        return true;
    case ACTION_CHECK:
        return check(flags);
    default:
        return serve(flags);
    }
}

/* A SIGHUP during start-up then waits for the server, rather than end the process. */
static void hold_reloads(void) {
    sigset_t set;
    sigemptyset(&set);
    sigaddset(&set, SIGHUP);
    pthread_sigmask(SIG_BLOCK, &set, NULL);
}

int main(int argc, char **argv) {
    hold_reloads();
    log_start();
    struct flags flags;
    struct error error = {0};
    int status = EXIT_USAGE;
    if (flags_read(&flags, argv + (argc > 0), &error))
        status = act(&flags) ? EXIT_SUCCESS : EXIT_FAILURE;
    else
        (void)fprintf(stderr, "riffled: %s; see riffled --help\n", error.message);
    flags_free(&flags);
    return status;
}
