#include "daemon/config/settings.h"

#include "daemon/base/memory.h"
#include "proto/number.h"

#include <inttypes.h>
#include <sched.h>
#include <stdlib.h>
#include <strings.h>

enum value_type {
    VALUE_COUNT,
    VALUE_SIZE,
    VALUE_DURATION,
    VALUE_MODE,
    VALUE_SWITCH,
    VALUE_LEVEL,
    VALUE_TEXT,
    VALUE_LIST,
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

#define AT(member) offsetof(struct settings, member)
#define GIB (UINT64_C(1) << 30)
#define HUGE (UINT64_C(1) << 60)
#define YEAR_MS (UINT64_C(366) * 86400000)

static const struct setting SETTINGS[] = {
    {"listen", VALUE_LIST, AT(listen), "ADDR", NULL, 0, 0,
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
    {"socket_group", VALUE_TEXT, AT(socket_group), "GROUP", NULL, 0, 0, "Group of Unix sockets"},
    {"tls_cert", VALUE_TEXT, AT(tls_cert), "FILE", NULL, 0, 0,
     "PEM certificate chain for tls: listeners"},
    {"tls_key", VALUE_TEXT, AT(tls_key), "FILE", NULL, 0, 0, "Its PEM private key"},
    {"tls_client_ca", VALUE_TEXT, AT(tls_client_ca), "FILE", NULL, 0, 0,
     "Require client certificates signed by these authorities"},

    {"peer", VALUE_LIST, AT(peers), "ADDR", NULL, 0, 0,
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
};

static void *member(struct settings *settings, const struct setting *setting) {
    return (char *)settings + setting->offset;
}

static const struct setting *find(const char *key) {
    for (size_t i = 0; i < COUNT_OF(SETTINGS); i++)
        if (strcmp(SETTINGS[i].key, key) == 0)
            return &SETTINGS[i];
    return NULL;
}

static bool read_mode(struct span text, uint64_t *mode) {
    if (text.length == 0 || text.length > 4 || strspn(text.data, "01234567") != text.length)
        return false;
    *mode = strtoul(text.data, NULL, 8);
    return true;
}

static bool set_number(const struct setting *setting, const char *value, uint64_t *target,
                       struct fault *fault) {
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
        return fault_set(fault, FAULT_BAD_REQUEST, "%s must be %s, not \"%s\"", setting->key,
                         TYPES[setting->type].description, value);
    if (number < setting->least || number > setting->most)
        return fault_set(fault, FAULT_BAD_REQUEST,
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

static bool set_switch(const char *key, const char *value, bool *target, struct fault *fault) {
    static const char *const WORDS[] = {"false", "true", "no", "yes", "off", "on", "0", "1"};
    size_t index = find_word(WORDS, COUNT_OF(WORDS), value);
    if (index == COUNT_OF(WORDS))
        return fault_set(fault, FAULT_BAD_REQUEST, "%s must be true or false, not \"%s\"", key,
                         value);
    *target = index % 2 == 1;
    return true;
}

static bool set_level(const char *value, enum log_level *target, struct fault *fault) {
    static const char *const WORDS[] = {"error", "warning", "info", "debug"};
    size_t index = find_word(WORDS, COUNT_OF(WORDS), value);
    if (index == COUNT_OF(WORDS))
        return fault_set(fault, FAULT_BAD_REQUEST,
                         "log_level must be error, warning, info or debug, not \"%s\"", value);
    *target = (enum log_level)index;
    return true;
}

static bool set_text(const char *key, const char *value, char **target, struct fault *fault) {
    if (value[0] == '\0')
        return fault_set(fault, FAULT_BAD_REQUEST, "%s needs a value", key);
    char *copy = strdup(value);
    if (!copy)
        return fault_no_memory(fault);
    free(*target);
    *target = copy;
    return true;
}

static bool add_text(const char *key, const char *value, struct strings *list,
                     struct fault *fault) {
    char **items = realloc(list->items, (list->count + 1) * sizeof(char *));
    if (!items)
        return fault_no_memory(fault);
    list->items = items;
    items[list->count] = NULL;
    if (!set_text(key, value, &items[list->count], fault))
        return false;
    list->count++;
    return true;
}

bool settings_set(struct settings *settings, const char *key, const char *value,
                  struct fault *fault) {
    const struct setting *setting = find(key);
    if (!setting)
        return fault_set(fault, FAULT_BAD_REQUEST, "there is no setting %s", key);
    switch (setting->type) {
    case VALUE_SWITCH:
        return set_switch(key, value, member(settings, setting), fault);
    case VALUE_LEVEL:
        return set_level(value, member(settings, setting), fault);
    case VALUE_TEXT:
        return set_text(key, value, member(settings, setting), fault);
    case VALUE_LIST:
        return add_text(key, value, member(settings, setting), fault);
    default:
        return set_number(setting, value, member(settings, setting), fault);
    }
}

bool settings_is_switch(const char *key) {
    const struct setting *setting = find(key);
    return setting && setting->type == VALUE_SWITCH;
}

void settings_init(struct settings *settings) {
    *settings = (struct settings){.workers = 1, .max_memory = memory_default_limit()};
    cpu_set_t processors;
    if (sched_getaffinity(0, sizeof processors, &processors) == 0)
        settings->workers = (uint64_t)CPU_COUNT(&processors);
    struct fault never = {0};
    for (size_t i = 0; i < COUNT_OF(SETTINGS); i++)
        if (SETTINGS[i].initial)
            settings_set(settings, SETTINGS[i].key, SETTINGS[i].initial, &never);
}

static void free_strings(struct strings *list) {
    for (size_t i = 0; i < list->count; i++)
        free(list->items[i]);
    free(list->items);
}

void settings_free(struct settings *settings) {
    for (size_t i = 0; i < COUNT_OF(SETTINGS); i++) {
        if (SETTINGS[i].type == VALUE_TEXT)
            free(*(char **)member(settings, &SETTINGS[i]));
        else if (SETTINGS[i].type == VALUE_LIST)
            free_strings(member(settings, &SETTINGS[i]));
    }
    *settings = (struct settings){0};
}

void settings_print_help(FILE *out) {
    for (const struct setting *setting = SETTINGS; setting < SETTINGS + COUNT_OF(SETTINGS);
         setting++) {
        (void)fputs("  --", out);
        for (const char *c = setting->key; *c; c++)
            (void)fputc(*c == '_' ? '-' : *c, out);
        (void)fprintf(out, "%s%s\n      %s", setting->placeholder ? " " : "",
                      setting->placeholder ? setting->placeholder : "[=BOOL]", setting->help);
        if (setting->initial)
            (void)fprintf(out, " (%s)", setting->initial);
        (void)fputc('\n', out);
    }
}
