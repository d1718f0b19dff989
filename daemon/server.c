#include "daemon/server.h"

#include "daemon/access/tls.h"
#include "daemon/net/listeners.h"
#include "proto/address.h"

#include <stdlib.h>

enum {
    TRIM_INTERVAL_MS = 1000
};

static const int STOP_SIGNALS[] = {SIGTERM, SIGINT};

struct server {
    uv_loop_t loop;
    struct service service;
    struct listeners listeners;
    uv_signal_t stop_signals[COUNT_OF(STOP_SIGNALS)];
    uv_timer_t trim_timer;
    struct job trim;
};

static void on_stop_signal(uv_signal_t *handle, int number) {
    struct server *server = handle->loop->data;
    if (server->listeners.stopping)
        return;
    log_write(LOG_LEVEL_INFO, "stopping at %s", number == SIGTERM ? "SIGTERM" : "SIGINT");
    listeners_stop(&server->listeners);
}

static void run_trim(struct job *job) {
    memory_trim(&CONTAINER_OF(job, struct server, trim)->service.memory);
}

static void finish_trim(struct job *job) {
    job->run = NULL;
}

static void on_trim_timer(uv_timer_t *timer) {
    struct server *server = timer->loop->data;
    if (server->trim.run || !memory_needs_trim(&server->service.memory))
        return;
    server->trim = (struct job){.run = run_trim, .done = finish_trim};
    pool_submit(server->service.pool, &server->trim, NULL);
}

/* None of these keeps the loop running: it ends with the last listener, connection and job. */
static void open_handles(struct server *server) {
    for (size_t i = 0; i < COUNT_OF(STOP_SIGNALS); i++) {
        uv_signal_init(&server->loop, &server->stop_signals[i]);
        uv_signal_start(&server->stop_signals[i], on_stop_signal, STOP_SIGNALS[i]);
        uv_unref((uv_handle_t *)&server->stop_signals[i]);
    }
    uv_timer_init(&server->loop, &server->trim_timer);
    uv_unref((uv_handle_t *)&server->trim_timer);
}

static void close_handles(struct server *server) {
    for (size_t i = 0; i < COUNT_OF(STOP_SIGNALS); i++)
        uv_close((uv_handle_t *)&server->stop_signals[i], NULL);
    uv_close((uv_handle_t *)&server->trim_timer, NULL);
}

static bool start_listening(struct server *server, struct fault *fault) {
    const struct settings *settings = &server->service.settings;
    if (!tls_load(settings, &server->listeners.tls, fault))
        return false;
    for (size_t i = 0; i < settings->listen.count; i++)
        if (!listeners_add(&server->listeners, settings->listen.items[i], NULL, fault))
            return false;
    return settings->listen.count > 0 ||
           listeners_add(&server->listeners, ADDRESS_DEFAULT, NULL, fault);
}

static bool serve(struct server *server, struct fault *fault) {
    listeners_init(&server->listeners, &server->service);
    bool started = start_listening(server, fault);
    if (started) {
        log_write(LOG_LEVEL_INFO, "riffled " RIFFLE_VERSION " is ready");
        uv_timer_start(&server->trim_timer, on_trim_timer, TRIM_INTERVAL_MS, TRIM_INTERVAL_MS);
        uv_run(&server->loop, UV_RUN_DEFAULT);
        uv_timer_stop(&server->trim_timer);
    }
    listeners_close(&server->listeners);
    return started;
}

bool server_run(struct settings *settings) {
    (void)signal(SIGPIPE, SIG_IGN);
    (void)signal(SIGXFSZ, SIG_IGN);
    struct server *server = calloc(1, sizeof *server);
    int error = server ? uv_loop_init(&server->loop) : UV_ENOMEM;
    if (error != 0) {
        log_write(LOG_LEVEL_ERROR, "cannot start the event loop: %s", uv_strerror(error));
        settings_free(settings);
        free(server);
        return false;
    }
    server->loop.data = server;
    open_handles(server);

    struct fault fault = {0};
    bool served =
        service_open(&server->service, &server->loop, settings, &fault) && serve(server, &fault);
    if (!served)
        log_write(LOG_LEVEL_ERROR, "%s", fault.message);
    server->listeners.stopping = true;
    bool saved = service_close(&server->service);

    close_handles(server);
    uv_run(&server->loop, UV_RUN_DEFAULT);
    uv_loop_close(&server->loop);
    free(server);
    return served && saved;
}
