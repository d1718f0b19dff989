#include "daemon/kafka/sources.h"

#include "daemon/kafka/source.h"

enum {
    TICK_MS = 100
};

static struct source *next_source(const struct sources *sources, const struct source *previous) {
    struct list *link = previous ? previous->link.next : sources->all.next;
    return link == &sources->all ? NULL : CONTAINER_OF(link, struct source, link);
}

/* Returns whether the section has its source, or will have once the last one is over. */
static bool provide(struct sources *sources, const struct declaration *declaration, bool warns) {
    const char *name = declaration->create.name;
    const struct sampler *sampler = registry_find(&sources->service->registry, span_of(name));
    if (sampler && sampler->partitions)
        return true;
    struct error error = {0};
    struct source *source = sampler ? NULL : source_start(sources->service, declaration, &error);
    if (source)
        list_append(&sources->all, &source->link);
    else if (warns)
        log_write(LOG_LEVEL_WARNING, "[sampler %s] does not read its topic yet: %s", name,
                  sampler ? "it exists already, and keeps its data; drop it to start"
                          : error.message);
    return source != NULL;
}

static void provide_all(struct sources *sources, bool warns) {
    const struct declarations *declarations = &sources->service->settings.declarations;
    sources->unsettled = false;
    for (size_t i = 0; i < declarations->count; i++)
        if (declaration_has_topic(declarations->at[i]) &&
            !provide(sources, declarations->at[i], warns))
            sources->unsettled = true;
}

/* Whatever is declared now takes the name at once, before a push can. */
static void succeed(struct sources *sources, struct sampler *parent) {
    struct service *service = sources->service;
    const struct declaration *declaration =
        declarations_find(&service->settings.declarations, parent->name);
    registry_remove(&service->registry, parent);
    if (!declaration)
        return;
    if (declaration_has_topic(declaration)) {
        sources->unsettled |= !provide(sources, declaration, true);
        return;
    }
    struct error error = {0};
    struct sampler *plain =
        registry_create(&service->registry, span_of(parent->name), &declaration->spec,
                        service->settings.max_samplers, &error);
    if (plain)
        sampler_establish(plain);
    else
        log_write(LOG_LEVEL_WARNING, "cannot create [sampler %s]: %s", parent->name, error.message);
}

static void on_tick(uv_timer_t *timer) {
    struct sources *sources = CONTAINER_OF(timer, struct sources, timer);
    for (struct source *source = next_source(sources, NULL), *next; source; source = next) {
        next = next_source(sources, source);
        source_tick(source);
        if (!source_is_over(source))
            continue;
        list_remove(&source->link);
        if (!sources->stopping)
            succeed(sources, source->estate.parent);
        source_free(source);
    }
    if (sources->unsettled)
        provide_all(sources, false);
    if (list_is_empty(&sources->all) && !sources->unsettled)
        uv_timer_stop(timer);
}

void sources_init(struct sources *sources, struct service *service) {
    *sources = (struct sources){.service = service};
    list_init(&sources->all);
    uv_timer_init(service->loop, &sources->timer);
}

void sources_update(struct sources *sources) {
    const struct declarations *declarations = &sources->service->settings.declarations;
    for (struct source *source = NULL; (source = next_source(sources, source));)
        if (!source_serves(source, declarations_find(declarations, source->estate.parent->name)))
            source_stop(source);
    provide_all(sources, true);
    uv_timer_start(&sources->timer, on_tick, 0, TICK_MS);
}

void sources_stop(struct sources *sources) {
    sources->stopping = true;
    sources->unsettled = false;
    for (struct source *source = NULL; (source = next_source(sources, source));)
        source_stop(source);
}

void sources_close(struct sources *sources) {
    uv_close((uv_handle_t *)&sources->timer, NULL);
}
