/* The server's settings. Each is one row of a table, which gives its flag, default and help. */
#ifndef DAEMON_CONFIG_SETTINGS_H
#define DAEMON_CONFIG_SETTINGS_H

#include "daemon/base/log.h"
#include "proto/request/request.h"

#include <stdio.h>

struct strings {
    char **items;
    size_t count;
};

/* It owns its strings. One that is not set is NULL. */
struct settings {
    struct strings listen;
    uint64_t workers;
    bool auto_create;
    enum log_level log_level;

    char *state_dir;
    uint64_t save_interval_ms;

    char *token_file;
    bool allow_unauthenticated;
    struct strings allow_host;
    uint64_t socket_mode;
    char *socket_group;
    char *tls_cert;
    char *tls_key;
    char *tls_client_ca;

    struct strings peers;
    char *peer_token_file;
    char *peer_tls_ca;
    uint64_t peer_timeout_ms;

    struct request_limits limits;
    uint64_t max_reply;
    uint64_t max_size;
    uint64_t max_samplers;
    uint64_t max_producers;
    uint64_t max_connections;
    uint64_t max_memory;
    uint64_t timeout_ms;
};

void settings_init(struct settings *settings);
void settings_free(struct settings *settings);

bool settings_set(struct settings *settings, const char *key, const char *value,
                  struct fault *fault);

/* Whether the key is true or false, so that its flag needs no value. */
bool settings_is_switch(const char *key);

void settings_print_help(FILE *out);

#endif
