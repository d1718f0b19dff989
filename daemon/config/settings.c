#include "daemon/config/settings.h"

#include "daemon/config/machine.h"
#include "proto/address.h"
#include "proto/number.h"

#include <grp.h>
#include <inttypes.h>
#include <stdlib.h>
#include <strings.h>

#define AT(member) offsetof(struct settings, member)
#define GIB (UINT64_C(1) << 30)
#define HUGE (UINT64_C(1) << 60)
#define YEAR_MS (UINT64_C(366) * 86400000)

const struct setting SETTINGS[] = {
    {"listen", VALUE_ADDRESSES, AT(listen), "ADDR", NULL, 0, 0,
     "HOST:PORT, [V6]:PORT, tls:HOST:PORT or unix:PATH; may be repeated (127.0.0.1:7433)"},
    {"workers", VALUE_COUNT, AT(workers), "N", NULL, 1, 1024, "Worker threads (one a processor)"},
    {"auto_create", VALUE_SWITCH, AT(auto_create), NULL, "true", 0, 0,
     "Let a push to an unknown name create the sampler"},
    {"log_level", VALUE_LEVEL, AT(log_level), "LEVEL", "info", 0, 0,
     "error, warning, info or debug"},

    {"state_dir", VALUE_TEXT, AT(state_dir), "DIR", NULL, 0, 0, "Keep samplers on disk here"},
    {"save_interval", VALUE_DURATION, AT(save_interval_ms), "TIME", "30s", 1, YEAR_MS,
     "How often changed samplers are saved"},

    {"token_file", VALUE_TEXT, AT(token_file), "FILE", NULL, 0, 0,
     "Require tokens; each line is ROLE TOKEN, with a role of read, write or admin"},
    {"allow_unauthenticated", VALUE_SWITCH, AT(allow_unauthenticated), NULL, "false", 0, 0,
     "Listen beyond loopback even where no token is required"},
    {"allow_host", VALUE_LIST, AT(allow_host), "NAME", NULL, 0, 0,
     "A host name that HTTP clients may call this daemon by; may be repeated"},
    {"socket_mode", VALUE_MODE, AT(socket_mode), "OCTAL", "0660", 0, 0777,
     "Permissions of Unix sockets"},
    {"socket_group", VALUE_GROUP, AT(socket_group), "GROUP", NULL, 0, 0, "Group of Unix sockets"},
    {"tls_cert", VALUE_TEXT, AT(tls_cert), "FILE", NULL, 0, 0,
     "PEM certificate chain for tls: listeners"},
    {"tls_key", VALUE_TEXT, AT(tls_key), "FILE", NULL, 0, 0, "Its PEM private key"},
    {"tls_client_ca", VALUE_TEXT, AT(tls_client_ca), "FILE", NULL, 0, 0,
     "Require client certificates signed by these authorities"},

    {"peer", VALUE_ADDRESSES, AT(peers), "ADDR", NULL, 0, 0,
     "A daemon that fleet queries ask; may be repeated, and may be this one"},
    {"peer_token_file", VALUE_TEXT, AT(peer_token_file), "FILE", NULL, 0, 0,
     "Holds the token to present to peers, which needs the role read"},
    {"peer_tls_ca", VALUE_TEXT, AT(peer_tls_ca), "FILE", NULL, 0, 0,
     "Authorities that sign the certificates of tls: peers (the system's)"},
    {"peer_timeout", VALUE_DURATION, AT(peer_timeout_ms), "TIME", "5s", 1, YEAR_MS,
     "How long a fleet query waits for its peers"},

    {"max_item", VALUE_SIZE, AT(limits.max_item), "SIZE", "1MiB", 1, GIB, "The longest item"},
    {"max_request", VALUE_SIZE, AT(limits.max_request), "SIZE", "64MiB", 16, GIB,
     "The longest JSON line"},
    {"max_depth", VALUE_COUNT, AT(limits.max_depth), "N", "200", 2, JSON_DEPTH_CEILING,
     "The deepest JSON nesting"},
    {"max_headers", VALUE_SIZE, AT(limits.max_headers), "SIZE", "64KiB", 256, 1 << 20,
     "The longest HTTP request line and headers"},
    {"max_batch", VALUE_SIZE, AT(limits.max_batch), "SIZE", "1GiB", 1, HUGE,
     "The largest push, after decompression"},
    {"max_reply", VALUE_SIZE, AT(max_reply), "SIZE", "256MiB", 1, HUGE, "The largest answer"},
    {"max_size", VALUE_COUNT, AT(max_size), "N", "1e7", 1, RIFFLE_MAX_SIZE,
     "The largest size of a sampler"},
    {"max_samplers", VALUE_COUNT, AT(max_samplers), "N", "100000", 1, GIB, "The most samplers"},
    {"max_producers", VALUE_COUNT, AT(max_producers), "N", "10000", 1, GIB,
     "The most producers that one sampler remembers"},
    {"max_connections", VALUE_COUNT, AT(max_connections), "N", "10000", 1, GIB,
     "The most clients, if the descriptor limit allows"},
    {"max_memory", VALUE_SIZE, AT(max_memory), "SIZE", NULL, 1 << 20, HUGE,
     "Memory for samplers and buffers (half of the machine's or the cgroup's)"},
    {"timeout", VALUE_DURATION, AT(timeout_ms), "TIME", "30s", 1, YEAR_MS,
     "How long a half-sent request or an unread reply may stand still"},
    {"query_timeout", VALUE_DURATION, AT(query_timeout_ms), "TIME", "30s", 1, YEAR_MS,
     "How long a query may wait for memory and run"},
    {0},
};

/* Sockets, threads and the state directory are set up once. */
static const char *const FIXED_KEYS[] = {"listen", "workers", "state_dir", "socket_mode",
                                         "socket_group"};

static void *member(struct settings *settings, const struct setting *setting) {
    return (char *)settings + setting->offset;
}

const struct setting *setting_find(const char *key) {
    for (const struct setting *setting = SETTINGS; setting->key; setting++)
        if (strcmp(setting->key, key) == 0)
            return setting;
    return NULL;
}

bool setting_repeats(const struct setting *setting) {
    return setting->type == VALUE_LIST || setting->type == VALUE_ADDRESSES;
}

static bool is_text(const struct setting *setting) {
    return setting->type == VALUE_TEXT || setting->type == VALUE_GROUP;
}

bool setting_needs_restart(const struct setting *setting) {
    for (size_t i = 0; i < COUNT_OF(FIXED_KEYS); i++)
        if (strcmp(FIXED_KEYS[i], setting->key) == 0)
            return true;
    return false;
}

void settings_offer_keys(struct suggestion *suggestion) {
    for (const struct setting *setting = SETTINGS; setting->key; setting++)
        suggestion_offer(suggestion, setting->key);
}

static bool read_mode(struct span text, uint64_t *mode) {
    if (text.length == 0 || text.length > 4 || strspn(text.data, "01234567") != text.length)
        return false;
    *mode = strtoul(text.data, NULL, 8);
    return true;
}

static bool set_number(const struct setting *setting, const char *value, uint64_t *target,
                       struct error *error) {
    static const struct {
        bool (*read)(struct span text, uint64_t *number);
        const char *description;
        const char *unit;
    } TYPES[] = {
        [VALUE_COUNT] = {number_read_count, "a whole number, like 1000 or 1e9", ""},
        [VALUE_SIZE] = {number_read_size, "a size, like 4096, 512M or 1GiB", " bytes"},
        [VALUE_DURATION] = {number_read_duration, "a duration, like 500ms, 90s or 1h30m", " ms"},
        [VALUE_MODE] = {read_mode, "permissions in octal, like 0660", " in decimal"},
    };
    uint64_t number = 0;
    if (!TYPES[setting->type].read(span_of(value), &number))
        return error_set(error, ERROR_BAD_REQUEST, "%s must be %s, not \"%s\"", setting->key,
                         TYPES[setting->type].description, value);
    if (number < setting->least || number > setting->most)
        return error_set(error, ERROR_BAD_REQUEST,
                         "%s must be from %" PRIu64 " to %" PRIu64 "%s, not %s", setting->key,
                         setting->least, setting->most, TYPES[setting->type].unit, value);
    *target = number;
    return true;
}

static size_t find_word(const char *const *words, size_t count, const char *word) {
    size_t index = 0;
    while (index < count && strcasecmp(words[index], word) != 0)
        index++;
    return index;
}

static bool set_switch(const char *key, const char *value, bool *target, struct error *error) {
    static const char *const WORDS[] = {"false", "true", "no", "yes", "off", "on", "0", "1"};
    size_t index = find_word(WORDS, COUNT_OF(WORDS), value);
    if (index == COUNT_OF(WORDS))
        return error_set(error, ERROR_BAD_REQUEST, "%s must be true or false, not \"%s\"", key,
                         value);
    *target = index % 2 == 1;
    return true;
}

static bool set_level(const char *value, enum log_level *target, struct error *error) {
    static const char *const WORDS[] = {"error", "warning", "info", "debug"};
    size_t index = find_word(WORDS, COUNT_OF(WORDS), value);
    if (index == COUNT_OF(WORDS))
        return error_set(error, ERROR_BAD_REQUEST,
                         "log_level must be error, warning, info or debug, not \"%s\"", value);
    *target = (enum log_level)index;
    return true;
}

static bool set_text(const char *value, char **target, struct error *error) {
    char *copy = strdup(value);
    if (!copy)
        return error_no_memory(error);
    free(*target);
    *target = copy;
    return true;
}

static bool add_text(const char *value, struct strings *list, struct error *error) {
    char **items = realloc(list->items, (list->count + 1) * sizeof(char *));
    if (!items)
        return error_no_memory(error);
    list->items = items;
    items[list->count] = NULL;
    if (!set_text(value, &items[list->count], error))
        return false;
    list->count++;
    return true;
}

bool settings_set(struct settings *settings, const struct setting *setting, const char *value,
                  struct error *error) {
    void *target = member(settings, setting);
    if (value[0] == '\0')
        return error_set(error, ERROR_BAD_REQUEST, "%s needs a value", setting->key);
    switch (setting->type) {
    case VALUE_SWITCH:
        return set_switch(setting->key, value, target, error);
    case VALUE_LEVEL:
        return set_level(value, target, error);
    case VALUE_TEXT:
        return set_text(value, target, error);
    case VALUE_GROUP:
        return getgrnam(value) ? set_text(value, target, error)
                               : error_set(error, ERROR_BAD_REQUEST, "%s: there is no group %s",
                                           setting->key, value);
    case VALUE_LIST:
        return add_text(value, target, error);
    case VALUE_ADDRESSES:
        return address_parse(value, &(struct address){0}, error) && add_text(value, target, error);
    default:
        return set_number(setting, value, target, error);
    }
}

bool setting_accepts(const struct setting *setting, const char *value, struct error *error) {
    struct settings scratch = {0};
    bool valid = settings_set(&scratch, setting, value, error);
    settings_free(&scratch);
    return valid;
}

void settings_init(struct settings *settings) {
    *settings = (struct settings){.workers = machine_processors(),
                                  .max_memory = machine_memory_bytes() / 2};
    struct error never = {0};
    for (const struct setting *setting = SETTINGS; setting->key; setting++)
        if (setting->initial)
            settings_set(settings, setting, setting->initial, &never);
}

static void free_strings(struct strings *list) {
    for (size_t i = 0; i < list->count; i++)
        free(list->items[i]);
    free(list->items);
}

void settings_free(struct settings *settings) {
    for (const struct setting *setting = SETTINGS; setting->key; setting++) {
        if (is_text(setting))
            free(*(char **)member(settings, setting));
        else if (setting_repeats(setting))
            free_strings(member(settings, setting));
    }
    declarations_free(&settings->declarations);
    *settings = (struct settings){0};
}

static bool is_same(const struct setting *setting, const void *a, const void *b) {
    if (!setting_repeats(setting))
        return is_text(setting) ? text_equals(*(char *const *)a, *(char *const *)b)
                                : *(const uint64_t *)a == *(const uint64_t *)b;
    const struct strings *one = a;
    const struct strings *other = b;
    bool same = one->count == other->count;
    for (size_t i = 0; same && i < one->count; i++)
        same = text_equals(one->items[i], other->items[i]);
    return same;
}

/* Swaps the two, so that the value that is not wanted is freed with the old settings. */
static void keep_value(const struct setting *setting, void *fresh, void *running) {
    if (!is_same(setting, fresh, running))
        log_write(LOG_LEVEL_WARNING, "the change to %s needs a restart", setting->key);
    size_t size = setting_repeats(setting) ? sizeof(struct strings)
                  : is_text(setting)       ? sizeof(char *)
                                           : sizeof(uint64_t);
    char wanted[sizeof(struct strings) + sizeof(uint64_t)];
    memcpy(wanted, fresh, size);
    memcpy(fresh, running, size);
    memcpy(running, wanted, size);
}

void settings_replace(struct settings *running, struct settings *fresh) {
    for (const struct setting *setting = SETTINGS; setting->key; setting++)
        if (setting_needs_restart(setting))
            keep_value(setting, member(fresh, setting), member(running, setting));
    settings_free(running);
    *running = *fresh;
    *fresh = (struct settings){0};
}
