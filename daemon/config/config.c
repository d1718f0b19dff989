#include "daemon/config/config.h"

#include "daemon/config/file.h"
#include "daemon/config/section.h"

struct loader {
    struct config *config;
    const struct entries *flags;
    struct entries file;
    struct entries server; /* copies of those under [server] */
    struct error *error;
};

/* Moves *section to the next one, or to the first if it is zeroed. Returns false at the end. */
static bool next_section(const struct entries *file, struct section *section) {
    size_t start = section->title ? (size_t)(section->keys.at - file->at) + section->keys.count : 0;
    if (start == file->count)
        return false;
    size_t end = start + 1;
    while (end < file->count && file->at[end].key)
        end++;
    *section = (struct section){&file->at[start], {&file->at[start + 1], end - start - 1, 0}};
    return true;
}

/* Returns NULL if the section is not a sampler's. */
static const char *sampler_name(const struct section *section) {
    const char *title = section->title->value;
    size_t word = strcspn(title, " \t");
    return span_is((struct span){title, word}, "sampler")
               ? title + word + strspn(title + word, " \t")
               : NULL;
}

static bool check_key(const struct entry *entry, bool of_sampler, struct error *error) {
    static const char *const HOMES[] = {"[server]", "[sampler NAME]"};
    bool takes[] = {setting_find(entry->key) != NULL, section_takes_key(entry->key)};
    if (takes[of_sampler])
        return true;
    if (takes[!of_sampler])
        return entry_refuse(entry, error, "%s belongs under %s", entry->key, HOMES[!of_sampler]);
    struct suggestion suggestion = {.typed = entry->key};
    (of_sampler ? section_offer_keys : settings_offer_keys)(&suggestion);
    if (!suggestion.nearest)
        return entry_refuse(entry, error, "%s has no key %s; riffled.conf(5) lists the keys",
                            HOMES[of_sampler], entry->key);
    return entry_refuse(entry, error, "%s has no key %s (did you mean %s?)", HOMES[of_sampler],
                        entry->key, suggestion.nearest);
}

/* Checks the title and the names of the keys, and gathers the server's. */
static bool check_section(struct loader *loader, const struct section *section) {
    const struct entry *title = section->title;
    if (title->key)
        return entry_refuse(title, loader->error, "%s needs [server] or [sampler NAME] above it",
                            title->key);
    bool of_sampler = sampler_name(section) != NULL;
    if (!of_sampler && strcmp(title->value, "server") != 0)
        return entry_refuse(title, loader->error,
                            "a section is [server] or [sampler NAME], not [%s]", title->value);
    for (size_t i = 0; i < section->keys.count; i++) {
        const struct entry *entry = &section->keys.at[i];
        if (!check_key(entry, of_sampler, loader->error) ||
            (!of_sampler && !entries_add(&loader->server, entry->key, span_of(entry->value),
                                         entry->path, entry->line, loader->error)))
            return false;
    }
    return true;
}

/* A key that a flag overrides must be valid all the same. */
static bool read_server_key(struct loader *loader, const struct entry *entry) {
    const struct setting *setting = setting_find(entry->key);
    if (!setting_repeats(setting) &&
        !entry_is_unique(entry, entries_find(&loader->server, entry->key), loader->error))
        return false;
    bool overridden = entries_find(loader->flags, entry->key) != NULL;
    if (overridden ? !setting_accepts(setting, entry->value, loader->error)
                   : !settings_set(&loader->config->settings, setting, entry->value, loader->error))
        return entry_blame(entry, loader->error);
    if (overridden)
        log_write(LOG_LEVEL_INFO, "%s:%u: a flag overrides %s", entry->path, entry->line,
                  entry->key);
    return true;
}

static bool read_settings(struct loader *loader) {
    for (struct section section = {0}; next_section(&loader->file, &section);)
        if (!check_section(loader, &section))
            return false;
    for (size_t i = 0; i < loader->server.count; i++)
        if (!read_server_key(loader, &loader->server.at[i]))
            return false;
    for (size_t i = 0; i < loader->flags->count; i++) {
        const struct entry *flag = &loader->flags->at[i];
        if (!settings_set(&loader->config->settings, setting_find(flag->key), flag->value,
                          loader->error))
            return false;
    }
    return true;
}

static bool read_endpoints_and_samplers(struct loader *loader) {
    struct config *config = loader->config;
    const struct entries *source =
        entries_find(loader->flags, "listen") ? loader->flags : &loader->server;
    for (size_t i = 0; i < source->count; i++)
        if (strcmp(source->at[i].key, "listen") == 0 &&
            !endpoints_add(&config->endpoints, source->at[i].value, &(struct endpoint){0},
                           &config->settings, loader->error))
            return entry_blame(&source->at[i], loader->error);
    for (struct section section = {0}; next_section(&loader->file, &section);) {
        const char *name = sampler_name(&section);
        if (name && !section_read_sampler(&section, name, config, loader->error))
            return false;
    }
    return config->settings.listen.count > 0 ||
           endpoints_add(&config->endpoints, ADDRESS_DEFAULT,
                         &(struct endpoint){.is_default = true}, &config->settings, loader->error);
}

bool config_load(struct config *config, const struct flags *flags, struct error *error) {
    *config = (struct config){0};
    settings_init(&config->settings);
    struct loader loader = {.config = config, .flags = &flags->settings, .error = error};
    bool loaded =
        (!flags->config_path || config_file_read(flags->config_path, &loader.file, error)) &&
        read_settings(&loader) && read_endpoints_and_samplers(&loader);
    entries_free(&loader.file);
    entries_free(&loader.server);
    return loaded;
}

void config_free(struct config *config) {
    settings_free(&config->settings);
    endpoints_free(&config->endpoints);
}
