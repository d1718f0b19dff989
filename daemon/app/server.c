#include "daemon/app/server.h"

#include "daemon/app/reload.h"
#include "daemon/app/supervisor.h"
#include "daemon/app/upkeep.h"
#include "daemon/base/heap.h"

#include <stdlib.h>

static const int SIGNALS[] = {SIGTERM, SIGINT, SIGHUP};

struct server {
    uv_loop_t loop;
    struct service service;
    struct listeners listeners;
    struct sources sources;
    struct reloader reloader;
    struct supervisor supervisor;
    uv_signal_t signals[COUNT_OF(SIGNALS)];
    struct upkeep upkeep;
};

static void on_signal(uv_signal_t *handle, int number) {
    struct server *server = handle->loop->data;
    if (server->listeners.stopping)
        return;
    if (number == SIGHUP) {
        reloader_request(&server->reloader);
        return;
    }
    log_write(LOG_LEVEL_INFO, "stopping at %s", number == SIGTERM ? "SIGTERM" : "SIGINT");
    supervisor_stopping(&server->supervisor);
    if (server->service.store)
        store_stop_timer(server->service.store);
    listeners_stop(&server->listeners);
    sources_stop(&server->sources);
}

static void mask_signals(int how) {
    sigset_t set;
    sigemptyset(&set);
    for (size_t i = 0; i < COUNT_OF(SIGNALS); i++)
        sigaddset(&set, SIGNALS[i]);
    pthread_sigmask(how, &set, NULL);
}

/*
 * None of these keeps the loop running: it ends with the last listener, connection, source and job.
 * A signal that comes during the restore waits for the loop.
 */
static void open_handles(struct server *server) {
    for (size_t i = 0; i < COUNT_OF(SIGNALS); i++) {
        uv_signal_init(&server->loop, &server->signals[i]);
        uv_signal_start(&server->signals[i], on_signal, SIGNALS[i]);
        uv_unref((uv_handle_t *)&server->signals[i]);
    }
    mask_signals(SIG_UNBLOCK);
}

/* Closing gives the signals their default action, which would spoil the exit status. */
static void close_handles(struct server *server) {
    mask_signals(SIG_BLOCK);
    for (size_t i = 0; i < COUNT_OF(SIGNALS); i++)
        uv_close((uv_handle_t *)&server->signals[i], NULL);
}

static bool inherit(void *listeners, int fd, bool tls, struct error *error) {
    return listeners_inherit(listeners, fd, tls, error);
}

/* The sockets come first: a busy port fails at once, and clients queue during a long restore. */
static bool start(struct server *server, struct setup *setup, struct error *error) {
    struct service *service = &server->service;
    bool started = supervisor_pass_sockets(inherit, &server->listeners, error) &&
                   listeners_prepare(&server->listeners, &setup->config, error) &&
                   setup_load_secrets(setup, error) &&
                   service_open(service, &server->loop, &setup->config.settings, error) &&
                   registry_declare(&service->registry, &service->settings.declarations, error);
    if (started) {
        setup_commit(setup, service, &server->listeners);
        server->sources.registry = &service->registry;
        server->sources.store = service->store;
        sources_update(&server->sources);
    }
    return started;
}

static void serve(struct server *server) {
    log_write(LOG_LEVEL_INFO, "riffled " RIFFLE_VERSION " is ready");
    supervisor_ready(&server->supervisor);
    upkeep_start(&server->upkeep, &server->service);
    uv_run(&server->loop, UV_RUN_DEFAULT);
    uv_close((uv_handle_t *)&server->upkeep.timer, NULL);
}

static bool live(struct server *server, const struct flags *flags, struct setup *setup) {
    server->loop.data = server;
    server->service.loop = &server->loop;
    server->reloader = (struct reloader){.flags = flags,
                                         .service = &server->service,
                                         .listeners = &server->listeners,
                                         .sources = &server->sources};
    open_handles(server);
    supervisor_open(&server->supervisor, &server->loop);
    listeners_init(&server->listeners, &server->service);
    sources_init(&server->sources, &server->loop);

    struct error error = {0};
    bool started = start(server, setup, &error);
    if (started)
        serve(server);
    else
        log_write(LOG_LEVEL_ERROR, "%s", error.message);

    server->listeners.stopping = true;
    listeners_close(&server->listeners);
    sources_close(&server->sources);
    bool saved = service_close(&server->service);
    supervisor_close(&server->supervisor);
    close_handles(server);
    uv_run(&server->loop, UV_RUN_DEFAULT);
    return started && saved;
}

bool server_run(const struct flags *flags, struct setup *setup) {
    heap_init();
    (void)signal(SIGPIPE, SIG_IGN);
    (void)signal(SIGXFSZ, SIG_IGN);
    struct server *server = calloc(1, sizeof *server);
    int status = server ? uv_loop_init(&server->loop) : UV_ENOMEM;
    bool served = status == 0 && live(server, flags, setup);
    if (status == 0)
        uv_loop_close(&server->loop);
    else
        log_write(LOG_LEVEL_ERROR, "cannot start the event loop: %s", uv_strerror(status));
    free(server);
    return served;
}
