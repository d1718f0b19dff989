#include "daemon/app/supervisor.h"

#include <inttypes.h>
#include <stdlib.h>

#ifdef HAVE_SYSTEMD
#include <systemd/sd-daemon.h>

static void notify(const char *state) {
    sd_notify(false, state);
}

static uint64_t watchdog_timeout_us(void) {
    uint64_t timeout_us = 0;
    return sd_watchdog_enabled(false, &timeout_us) > 0 ? timeout_us : 0;
}

bool supervisor_pass_sockets(socket_taker *take, void *context, struct error *error) {
    char **names = NULL;
    int count = sd_listen_fds_with_names(false, &names);
    bool taken =
        count >= 0 || error_set(error, ERROR_UNAVAILABLE,
                                "cannot take the sockets in LISTEN_FDS: %s", strerror(-count));
    for (int i = 0; i < count; i++) {
        taken =
            taken && take(context, SD_LISTEN_FDS_START + i, strcmp(names[i], "tls") == 0, error);
        free(names[i]);
    }
    free(names);
    return taken;
}
#else
static void notify(const char *state) {
    (void)state;
}

static uint64_t watchdog_timeout_us(void) {
    return 0;
}

bool supervisor_pass_sockets(socket_taker *take, void *context, struct error *error) {
    (void)take;
    (void)context;
    const char *owner = getenv("LISTEN_PID");
    return !owner || strtol(owner, NULL, 10) != uv_os_getpid() ||
           error_set(error, ERROR_UNAVAILABLE,
                     "this riffled was built without libsystemd, so it cannot inherit sockets");
}
#endif

#define EXTEND_BY_FIVE_MINUTES "EXTEND_TIMEOUT_USEC=300000000"

enum {
    NS_PER_S = 1000000000,
    PROGRESS_CHECK_NS = NS_PER_S / 4,
    PROGRESS_CPU_NS = 2000000,
};

static int64_t clock_ns(clockid_t clock) {
    struct timespec now;
    clock_gettime(clock, &now);
    return (int64_t)now.tv_sec * NS_PER_S + now.tv_nsec;
}

static int64_t other_threads_cpu_ns(void) {
    return clock_ns(CLOCK_PROCESS_CPUTIME_ID) - clock_ns(CLOCK_THREAD_CPUTIME_ID);
}

static bool finishes_soon(struct supervisor *supervisor) {
    int64_t due_ns = clock_ns(CLOCK_MONOTONIC) + PROGRESS_CHECK_NS;
    struct timespec due = {due_ns / NS_PER_S, due_ns % NS_PER_S};
    return sem_clockwait(&supervisor->finished, CLOCK_MONOTONIC, &due) == 0;
}

/* Asks for more time only while other threads use CPU, so a hang on a dead disk times out. */
static void *extend_while_working(void *supervisor) {
    for (int64_t cpu_ns = other_threads_cpu_ns(); !finishes_soon(supervisor);) {
        int64_t before_ns = cpu_ns;
        cpu_ns = other_threads_cpu_ns();
        if (cpu_ns - before_ns >= PROGRESS_CPU_NS)
            notify(EXTEND_BY_FIVE_MINUTES);
    }
    return NULL;
}

static void begin_extending(struct supervisor *supervisor) {
    supervisor->extending =
        getenv("NOTIFY_SOCKET") &&
        pthread_create(&supervisor->extender, NULL, extend_while_working, supervisor) == 0;
}

static void end_extending(struct supervisor *supervisor) {
    if (!supervisor->extending)
        return;
    sem_post(&supervisor->finished);
    pthread_join(supervisor->extender, NULL);
    supervisor->extending = false;
}

void supervisor_open(struct supervisor *supervisor, uv_loop_t *loop) {
    sem_init(&supervisor->finished, 0, 0);
    uv_timer_init(loop, &supervisor->watchdog);
    uv_unref((uv_handle_t *)&supervisor->watchdog);
    notify("STATUS=Starting\n" EXTEND_BY_FIVE_MINUTES);
    begin_extending(supervisor);
}

static void on_watchdog(uv_timer_t *timer) {
    (void)timer;
    notify("WATCHDOG=1");
}

void supervisor_ready(struct supervisor *supervisor) {
    end_extending(supervisor);
    notify("READY=1\nSTATUS=Serving");
    uint64_t timeout_us = watchdog_timeout_us();
    if (timeout_us > 0)
        uv_timer_start(&supervisor->watchdog, on_watchdog, 0, max_u64(1, timeout_us / 1000 / 3));
}

void supervisor_reloading(void) {
    char state[64];
    (void)snprintf(state, sizeof state, "RELOADING=1\nMONOTONIC_USEC=%" PRId64,
                   clock_ns(CLOCK_MONOTONIC) / 1000);
    notify(state);
}

void supervisor_reloaded(bool applied) {
    notify(applied ? "READY=1\nSTATUS=Serving"
                   : "READY=1\nSTATUS=Serving with the old config, as the last reload failed");
}

void supervisor_stopping(struct supervisor *supervisor) {
    notify("STOPPING=1\nSTATUS=Stopping\n" EXTEND_BY_FIVE_MINUTES);
    begin_extending(supervisor);
}

void supervisor_close(struct supervisor *supervisor) {
    end_extending(supervisor);
    sem_destroy(&supervisor->finished);
    uv_close((uv_handle_t *)&supervisor->watchdog, NULL);
}
