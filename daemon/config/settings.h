/* The server's settings. Each is one row of a table, which gives its flag, default and help. */
#ifndef DAEMON_CONFIG_SETTINGS_H
#define DAEMON_CONFIG_SETTINGS_H

#include "daemon/base/log.h"
#include "daemon/config/declarations.h"
#include "daemon/config/suggest.h"

struct strings {
    char **items;
    size_t count;
};

/* It owns its strings, which are NULL if not set. */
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
    uint64_t query_timeout_ms;

    struct declarations declarations;
};

enum value_type {
    VALUE_COUNT,
    VALUE_SIZE,
    VALUE_DURATION,
    VALUE_MODE,
    VALUE_SWITCH,
    VALUE_LEVEL,
    VALUE_TEXT,
    VALUE_GROUP,
    VALUE_LIST,
    VALUE_ADDRESSES,
};

struct setting {
    const char *key;
    enum value_type type;
    size_t offset;
    const char *placeholder;
    const char *initial; /* NULL if there is none, or it depends on the machine */
    uint64_t least;
    uint64_t most;
    const char *help;
};

/* It ends with a row that has no key. */
extern const struct setting SETTINGS[];

/* Returns NULL for an unknown key. */
const struct setting *setting_find(const char *key);
bool setting_repeats(const struct setting *setting);
bool setting_needs_restart(const struct setting *setting);
bool setting_accepts(const struct setting *setting, const char *value, struct error *error);

void settings_init(struct settings *settings);
void settings_free(struct settings *settings);

/* Replaces the value, or adds to it if the setting repeats. */
bool settings_set(struct settings *settings, const struct setting *setting, const char *value,
                  struct error *error);

/* Takes `fresh`. A setting that needs a restart keeps its running value, with a warning. */
void settings_replace(struct settings *running, struct settings *fresh);

void settings_offer_keys(struct suggestion *suggestion);

#endif
