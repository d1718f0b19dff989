#include "daemon/config/flags.h"

#include "daemon/config/settings.h"

#include <stdio.h>

enum {
    NAME_SIZE = 64
};

static const struct {
    const char *key;
    enum action action;
} ACTIONS[] = {{"check_config", ACTION_CHECK}, {"help", ACTION_HELP}, {"version", ACTION_VERSION}};

struct name {
    char text[NAME_SIZE];
};

static struct name respell(struct span name, char from, char to) {
    struct name result;
    (void)snprintf(result.text, sizeof result.text, "%.*s", SPAN_ARGS(name));
    for (char *letter = result.text; (letter = strchr(letter, from));)
        *letter = to;
    return result;
}

static struct name flag_of(const char *key) {
    return respell(span_of(key), '_', '-');
}

static bool refuse_unknown(const char *key, struct error *error) {
    struct suggestion suggestion = {.typed = key};
    settings_offer_keys(&suggestion);
    suggestion_offer(&suggestion, "config");
    for (size_t i = 0; i < COUNT_OF(ACTIONS); i++)
        suggestion_offer(&suggestion, ACTIONS[i].key);
    if (!suggestion.nearest)
        return error_set(error, ERROR_BAD_REQUEST, "there is no setting %s", key);
    return error_set(error, ERROR_BAD_REQUEST, "there is no setting %s (did you mean --%s?)", key,
                     flag_of(suggestion.nearest).text);
}

static bool set_config_path(struct flags *flags, const char *path, struct error *error) {
    if (flags->config_path)
        return error_set(error, ERROR_BAD_REQUEST, "--config is given twice");
    flags->config_path = path;
    return path[0] != '\0' || error_set(error, ERROR_BAD_REQUEST, "--config needs a file");
}

static bool add_setting(struct flags *flags, const struct setting *setting, const char *value,
                        struct error *error) {
    if (!setting_accepts(setting, value, error))
        return false;
    if (!setting_repeats(setting) && entries_find(&flags->settings, setting->key))
        log_write(LOG_LEVEL_WARNING, "--%s is given more than once; the last one counts",
                  flag_of(setting->key).text);
    return entries_add(&flags->settings, setting->key, span_of(value), NULL, 0, error);
}

/* The value is after an =, or else is the next argument, if that is not a flag. */
static const char *take_value(const char *after_name, char *const **next, const char *absent) {
    if (after_name[0] == '=')
        return after_name + 1;
    return **next && !span_starts_with(span_of(**next), "--") ? *(*next)++ : absent;
}

static bool read_flag(struct flags *flags, char *const **next, struct error *error) {
    const char *argument = *(*next)++;
    if (strcmp(argument, "-h") == 0)
        argument = "--help";
    if (!span_starts_with(span_of(argument), "--"))
        return error_set(error, ERROR_BAD_REQUEST,
                         "unexpected argument \"%s\" (flags start with --, as in --config FILE)",
                         argument);
    struct span flag = {argument, strcspn(argument, "=")};
    struct name key = respell(span_after(flag, 2), '-', '_');
    for (size_t i = 0; i < COUNT_OF(ACTIONS); i++) {
        if (strcmp(key.text, ACTIONS[i].key) == 0) {
            flags->action = ACTIONS[i].action;
            return argument[flag.length] == '\0' ||
                   error_set(error, ERROR_BAD_REQUEST, "%.*s takes no value", SPAN_ARGS(flag));
        }
    }
    if (strcmp(key.text, "config") == 0)
        return set_config_path(flags, take_value(argument + flag.length, next, ""), error);
    const struct setting *setting = setting_find(key.text);
    if (!setting)
        return refuse_unknown(key.text, error);
    const char *absent = setting->type == VALUE_SWITCH ? "true" : "";
    return add_setting(flags, setting, take_value(argument + flag.length, next, absent), error);
}

bool flags_read(struct flags *flags, char *const *arguments, struct error *error) {
    *flags = (struct flags){.action = ACTION_SERVE};
    while (*arguments && flags->action != ACTION_HELP && flags->action != ACTION_VERSION)
        if (!read_flag(flags, &arguments, error))
            return false;
    return true;
}

void flags_free(struct flags *flags) {
    entries_free(&flags->settings);
}

void flags_print_help(void) {
    puts("Usage: riffled [--config FILE] [OPTION]...\n"
         "Keeps exact random samples of streams, and answers over JSON lines and HTTP.\n\n"
         "  --config FILE\n      Read settings and samplers from this file; flags win over it\n"
         "  --check-config\n      Check the settings, tokens and certificates, and exit\n"
         "  --help\n      Print this\n"
         "  --version\n      Print the version\n\n"
         "Settings, with their defaults. Each is also a key of [server], with _ for -.");
    for (const struct setting *setting = SETTINGS; setting->key; setting++) {
        printf("  --%s%s%s\n      %s", flag_of(setting->key).text, setting->placeholder ? " " : "",
               setting->placeholder ? setting->placeholder : "[=BOOL]", setting->help);
        if (setting->initial)
            printf(" (%s)", setting->initial);
        putchar('\n');
    }
}
