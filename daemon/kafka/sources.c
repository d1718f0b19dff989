#include "daemon/kafka/sources.h"

#include "daemon/kafka/consumer.h"
#include "daemon/kafka/partition_state.h"

#include <stdio.h>
#include <stdlib.h>

enum {
    TICK_MS = 100,
    STOP_PATIENCE_MS = 2500,
};

/* One section's topic feeding its sampler. */
struct source {
    struct list link;
    struct assignment assignment;
    struct topic topic;
    uv_async_t wake;
    struct list inbox;
    uint64_t stopped_at_ms; /* by the loop's clock; 0 while it runs */
};

static void take_events(struct source *source) {
    struct assignment *assignment = &source->assignment;
    struct partitions *partitions = assignment->parent->partitions;
    char problem[PROBLEM_SIZE];
    channel_read_problem(assignment->channel, problem);
    channel_receive(assignment->channel, &source->inbox);
    while (!list_is_empty(&source->inbox)) {
        struct event *event = CONTAINER_OF(list_pop(&source->inbox), struct event, link);
        if (event->kind == EVENT_TOPIC) {
            partitions->total = (uint32_t)event->offset;
            channel_dispose(assignment->channel, event);
        } else if (!assignment_take_event(assignment, event)) {
            list_append(source->inbox.next, &event->link);
            break;
        }
    }
    (void)snprintf(partitions->problem, sizeof partitions->problem, "%s",
                   problem[0] != '\0' ? problem : assignment_problem(assignment));
}

static void on_wake(uv_async_t *wake) {
    take_events(CONTAINER_OF(wake, struct source, wake));
}

static void source_tick(struct source *source) {
    struct assignment *assignment = &source->assignment;
    channel_set_max_item(assignment->channel, assignment->registry->env.settings->limits.max_item);
    assignment_retry(assignment);
    take_events(source);
}

/* It is never saved: the section makes it, and its partitions have the items. */
static bool add_parent(struct source *source, const struct declaration *declaration,
                       struct error *error) {
    struct sampler *parent = registry_create(source->assignment.registry,
                                             span_of(declaration->name), &declaration->spec, error);
    if (!parent)
        return false;
    source->assignment.parent = sampler_hold(parent);
    parent->established = true;
    parent->changes = parent->saves.saved_changes = 1;
    parent->partitions = partitions_create(topic_value(&source->topic, "topic"),
                                           topic_value(&source->topic, "group"));
    return parent->partitions || error_no_memory(error);
}

static bool start_consumer(struct source *source, struct error *error) {
    struct assignment *assignment = &source->assignment;
    assignment->channel =
        channel_create(&source->wake, &assignment->registry->env.memory->buffers.allocator);
    if (!assignment->channel)
        return error_no_memory(error);
    source_tick(source);
    if (consumer_start(assignment->parent, &source->topic, assignment->channel, error))
        return true;
    channel_end(assignment->channel);
    return false;
}

static void on_closed(uv_handle_t *wake) {
    free(CONTAINER_OF(wake, struct source, wake));
}

/* The sampler stays in the registry. */
static void source_free(struct source *source) {
    if (source->assignment.channel)
        channel_leave(source->assignment.channel);
    if (source->assignment.parent)
        sampler_release(source->assignment.parent);
    topic_free(&source->topic);
    uv_close((uv_handle_t *)&source->wake, on_closed);
}

/* Adds the sampler, whose name must be free, and starts its consumer. Returns NULL on failure. */
static struct source *source_start(struct registry *registry, struct store *store,
                                   const struct declaration *declaration, struct error *error) {
    struct source *source = calloc(1, sizeof *source);
    if (!source || uv_async_init(registry->env.loop, &source->wake, on_wake) != 0) {
        free(source);
        error_no_memory(error);
        return NULL;
    }
    uv_unref((uv_handle_t *)&source->wake);
    source->assignment.registry = registry;
    source->assignment.store = store;
    list_init(&source->assignment.partitions);
    list_init(&source->inbox);
    if (topic_copy(&source->topic, &declaration->topic, error) &&
        add_parent(source, declaration, error) && start_consumer(source, error))
        return source;
    if (source->assignment.parent)
        registry_remove(registry, source->assignment.parent);
    source_free(source);
    return NULL;
}

static bool source_serves(const struct source *source, const struct declaration *declaration) {
    return declaration && topic_equals(&source->topic, &declaration->topic) &&
           !spec_difference(&source->assignment.parent->state.spec, &declaration->spec);
}

static void source_stop(struct source *source) {
    struct assignment *assignment = &source->assignment;
    if (source->stopped_at_ms > 0)
        return;
    source->stopped_at_ms = uv_now(assignment->registry->env.loop);
    channel_stop(assignment->channel);
    while (!list_is_empty(&source->inbox))
        channel_dispose(assignment->channel,
                        CONTAINER_OF(list_pop(&source->inbox), struct event, link));
    assignment_lose_all(assignment);
}

/* Whether a stopped one has saved its partitions, and has left its group or run out of time to. */
static bool source_is_over(struct source *source) {
    struct assignment *assignment = &source->assignment;
    return source->stopped_at_ms > 0 && list_is_empty(&assignment->partitions) &&
           (channel_has_ended(assignment->channel) ||
            uv_now(assignment->registry->env.loop) >= source->stopped_at_ms + STOP_PATIENCE_MS);
}

/* Following the config */

/* Returns whether the section has its source, or will have once the last one is over. */
static bool provide(struct sources *sources, const struct declaration *declaration, bool warns) {
    const char *name = declaration->name;
    const struct sampler *sampler = registry_find(sources->registry, span_of(name));
    if (sampler && sampler->partitions)
        return true;
    struct error error = {0};
    struct source *source =
        sampler ? NULL : source_start(sources->registry, sources->store, declaration, &error);
    if (source)
        list_append(&sources->all, &source->link);
    else if (warns)
        log_write(LOG_LEVEL_WARNING, "[sampler %s] does not read its topic yet: %s", name,
                  sampler ? "it exists already, and keeps its data; drop it to start"
                          : error.message);
    return source != NULL;
}

static void provide_all(struct sources *sources, bool warns) {
    const struct declarations *declarations = &sources->registry->env.settings->declarations;
    sources->unsettled = false;
    for (size_t i = 0; i < declarations->count; i++)
        if (declaration_has_topic(declarations->at[i]) &&
            !provide(sources, declarations->at[i], warns))
            sources->unsettled = true;
}

/* What is now declared under that name is created at once, or a push could take the name first. */
static void replace_sampler(struct sources *sources, struct sampler *parent) {
    const struct declaration *declaration =
        declarations_find(&sources->registry->env.settings->declarations, parent->name);
    registry_remove(sources->registry, parent);
    if (!declaration)
        return;
    if (declaration_has_topic(declaration)) {
        sources->unsettled |= !provide(sources, declaration, true);
        return;
    }
    struct error error = {0};
    struct sampler *plain =
        registry_create(sources->registry, span_of(parent->name), &declaration->spec, &error);
    if (plain)
        sampler_establish(plain);
    else
        log_write(LOG_LEVEL_WARNING, "cannot create [sampler %s]: %s", parent->name, error.message);
}

static void on_tick(uv_timer_t *timer) {
    struct sources *sources = CONTAINER_OF(timer, struct sources, timer);
    LIST_EACH(struct source, source, &sources->all) {
        source_tick(source);
        if (!source_is_over(source))
            continue;
        list_remove(&source->link);
        if (!sources->stopping)
            replace_sampler(sources, source->assignment.parent);
        source_free(source);
    }
    if (sources->unsettled)
        provide_all(sources, false);
    if (list_is_empty(&sources->all) && !sources->unsettled)
        uv_timer_stop(timer);
}

void sources_init(struct sources *sources, uv_loop_t *loop) {
    *sources = (struct sources){0};
    list_init(&sources->all);
    uv_timer_init(loop, &sources->timer);
}

void sources_update(struct sources *sources) {
    const struct declarations *declarations = &sources->registry->env.settings->declarations;
    LIST_EACH(struct source, source, &sources->all)
        if (!source_serves(source,
                           declarations_find(declarations, source->assignment.parent->name)))
            source_stop(source);
    provide_all(sources, true);
    uv_timer_start(&sources->timer, on_tick, 0, TICK_MS);
}

void sources_stop(struct sources *sources) {
    sources->stopping = true;
    sources->unsettled = false;
    LIST_EACH(struct source, source, &sources->all)
        source_stop(source);
}

void sources_close(struct sources *sources) {
    uv_close((uv_handle_t *)&sources->timer, NULL);
}
