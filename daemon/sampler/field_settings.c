#include "daemon/sampler/field_settings.h"

static bool compile_field(struct field_settings *settings, struct selector *selector,
                          const char *text, const char *setting, const char *automatic,
                          struct error *error) {
    if (!text)
        return true;
    settings->all[settings->count++] = selector;
    return selector_parse(selector, span_of(text_equals(text, "auto") ? automatic : text), setting,
                          error);
}

static bool compile_by(struct field_settings *settings, const char *text,
                       const riffle_allocator *allocator, struct error *error) {
    if (!by_parse(&settings->by, span_of(text), allocator, error))
        return false;
    for (size_t i = 0; i < settings->by.count; i++)
        settings->all[settings->count++] = &settings->by.at[i];
    return true;
}

static bool compile(struct field_settings *settings, const struct spec *spec,
                    const riffle_allocator *allocator, struct error *error) {
    settings->prefers_wrapper_time = text_equals(spec->time, "auto");
    return (!spec->by || compile_by(settings, spec->by, allocator, error)) &&
           compile_field(settings, &settings->weight, spec->weight, "weight", "auto", error) &&
           compile_field(settings, &settings->time, spec->time, "time", "@time", error) &&
           (!spec->time || (settings->zone = zone_open(spec->timezone, error))) &&
           (!spec->parse ||
            (settings->parse = parse_compile(span_of(spec->parse), allocator, error)));
}

struct field_settings *field_settings_create(const struct spec *spec,
                                             const riffle_allocator *allocator,
                                             struct error *error) {
    struct field_settings *settings = allocator_alloc(allocator, sizeof *settings);
    if (!settings) {
        error_no_memory(error);
        return NULL;
    }
    *settings = (struct field_settings){0};
    if (compile(settings, spec, allocator, error))
        return settings;
    field_settings_free(settings, allocator);
    return NULL;
}

void field_settings_free(struct field_settings *settings, const riffle_allocator *allocator) {
    if (!settings)
        return;
    pattern_free(settings->parse);
    zone_close(settings->zone);
    allocator_free(allocator, settings, sizeof *settings);
}
