#include "daemon/kafka/source.h"

#include "daemon/kafka/consumer.h"

#include <stdio.h>
#include <stdlib.h>

enum {
    STOP_PATIENCE_MS = 2500
};

static void take_notes(struct source *source) {
    struct estate *estate = &source->estate;
    struct partitions *partitions = estate->parent->partitions;
    uint32_t total = partitions->total;
    char problem[PROBLEM_SIZE];
    channel_read_problem(estate->channel, problem);
    channel_receive(estate->channel, &source->inbox);
    while (!list_is_empty(&source->inbox)) {
        struct note *note = CONTAINER_OF(list_pop(&source->inbox), struct note, link);
        if (note->kind == NOTE_TOPIC) {
            total = (uint32_t)note->offset;
            channel_dispose(estate->channel, note);
        } else if (!holdings_take(estate, note)) {
            list_append(source->inbox.next, &note->link);
            break;
        }
    }
    pthread_mutex_lock(&partitions->mutex);
    partitions->total = total;
    (void)snprintf(partitions->problem, sizeof partitions->problem, "%s",
                   problem[0] != '\0' ? problem : holdings_problem(estate));
    pthread_mutex_unlock(&partitions->mutex);
}

static void on_wake(uv_async_t *wake) {
    take_notes(CONTAINER_OF(wake, struct source, wake));
}

void source_tick(struct source *source) {
    struct estate *estate = &source->estate;
    channel_set_max_item(estate->channel, estate->service->settings.limits.max_item);
    holdings_retry(estate);
    take_notes(source);
}

/* It is never saved: the section makes it, and its partitions have the items. */
static bool add_parent(struct source *source, const struct declaration *declaration,
                       struct error *error) {
    struct service *service = source->estate.service;
    struct sampler *parent =
        registry_create(&service->registry, span_of(declaration->create.name), &declaration->spec,
                        service->settings.max_samplers, error);
    if (!parent)
        return false;
    source->estate.parent = sampler_hold(parent);
    parent->established = true;
    parent->changes = parent->saves.saved_changes = 1;
    parent->partitions = partitions_create(topic_value(&source->topic, "topic"),
                                           topic_value(&source->topic, "group"));
    return parent->partitions || error_no_memory(error);
}

static bool start_consumer(struct source *source, struct error *error) {
    struct estate *estate = &source->estate;
    estate->channel = channel_create(&source->wake, &estate->service->memory.input.allocator);
    if (!estate->channel)
        return error_no_memory(error);
    source_tick(source);
    if (consumer_start(estate->parent, &source->topic, estate->channel, error))
        return true;
    channel_end(estate->channel);
    return false;
}

struct source *source_start(struct service *service, const struct declaration *declaration,
                            struct error *error) {
    struct source *source = calloc(1, sizeof *source);
    if (!source || uv_async_init(service->loop, &source->wake, on_wake) != 0) {
        free(source);
        error_no_memory(error);
        return NULL;
    }
    uv_unref((uv_handle_t *)&source->wake);
    source->estate.service = service;
    list_init(&source->estate.holdings);
    list_init(&source->inbox);
    if (topic_copy(&source->topic, &declaration->topic, error) &&
        add_parent(source, declaration, error) && start_consumer(source, error))
        return source;
    if (source->estate.parent)
        registry_remove(&service->registry, source->estate.parent);
    source_free(source);
    return NULL;
}

bool source_serves(const struct source *source, const struct declaration *declaration) {
    return declaration && topic_equals(&source->topic, &declaration->topic) &&
           !spec_difference(&source->estate.parent->contents.spec, &declaration->spec);
}

void source_stop(struct source *source) {
    struct estate *estate = &source->estate;
    if (source->stopped_at_ms > 0)
        return;
    source->stopped_at_ms = uv_now(estate->service->loop);
    channel_stop(estate->channel);
    while (!list_is_empty(&source->inbox))
        channel_dispose(estate->channel, CONTAINER_OF(list_pop(&source->inbox), struct note, link));
    holdings_lose_all(estate);
}

bool source_is_over(struct source *source) {
    struct estate *estate = &source->estate;
    return source->stopped_at_ms > 0 && list_is_empty(&estate->holdings) &&
           (channel_has_ended(estate->channel) ||
            uv_now(estate->service->loop) >= source->stopped_at_ms + STOP_PATIENCE_MS);
}

static void on_closed(uv_handle_t *wake) {
    free(CONTAINER_OF(wake, struct source, wake));
}

void source_free(struct source *source) {
    if (source->estate.channel)
        channel_leave(source->estate.channel);
    if (source->estate.parent)
        sampler_release(source->estate.parent);
    topic_free(&source->topic);
    uv_close((uv_handle_t *)&source->wake, on_closed);
}
