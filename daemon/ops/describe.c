/* `info` and `list`. */
#include "daemon/contents/producers.h"
#include "daemon/ops/handlers.h"
#include "daemon/ops/reading.h"
#include "daemon/samplers/partitions.h"

enum {
    QUICK_PRODUCERS = 256
};

static bool describe_producers(cJSON *info, const struct map *producers) {
    cJSON *map = cJSON_AddObjectToObject(info, "producers");
    for (struct map_entry *entry = NULL; map && (entry = map_next(producers, entry));)
        if (!tree_add_count(map, producer_of(entry)->name, producer_of(entry)->seq))
            return false;
    return map != NULL;
}

static bool describe_spec(cJSON *info, const struct spec *spec) {
    return cJSON_AddStringToObject(info, "kind", kind_name(spec->kind)) &&
           tree_add_count(info, "size", spec->size) &&
           (spec->window > 0 ? tree_add_count(info, "window", spec->window)
                             : cJSON_AddNullToObject(info, "window") != NULL) &&
           (!spec->weight || cJSON_AddStringToObject(info, "weight", spec->weight)) &&
           (!spec->by || (cJSON_AddStringToObject(info, "by", spec->by) &&
                          tree_add_count(info, "max_keys", spec->max_keys)));
}

static bool describe_contents(cJSON *info, const struct contents *contents,
                              struct figures figures) {
    return describe_spec(info, &contents->spec) &&
           tree_add_count(info, "seen", figures.stats.seen) &&
           tree_add_count(info, "retained", figures.stats.retained) &&
           tree_add_count(info, "memory", figures.stats.memory + sizeof(struct sampler)) &&
           (!contents->weight || tree_add_count(info, "skipped", figures.skipped)) &&
           (!contents->by || (tree_add_count(info, "keys", figures.keys) &&
                              tree_add_count(info, "unkeyed", figures.unkeyed))) &&
           describe_producers(info, &contents->producers);
}

static bool describe_partition(cJSON *list, const struct partition *partition) {
    cJSON *info = cJSON_CreateObject();
    return cJSON_AddItemToArray(list, info) &&
           tree_add_count(info, "partition", partition->number) &&
           tree_add_count(info, "seen", partition->figures.stats.seen) &&
           tree_add_count(info, "next_offset", partition->figures.next_offset) &&
           tree_add_count(info, "lag", partition_lag(partition)) &&
           cJSON_AddBoolToObject(info, "catching_up", partition->catching_up);
}

static bool describe_topic(cJSON *info, const struct partitions *partitions,
                           const struct partitions_sum *sum) {
    bool whole = info && cJSON_AddStringToObject(info, "topic", partitions->topic) &&
                 cJSON_AddStringToObject(info, "group", partitions->group) &&
                 (partitions->problem[0] == '\0' ||
                  cJSON_AddStringToObject(info, "problem", partitions->problem)) &&
                 tree_add_count(info, "lag", sum->lag) &&
                 cJSON_AddBoolToObject(info, "catching_up", sum->catching_up > 0) &&
                 tree_add_count(info, "too_long", sum->skips.too_long) &&
                 tree_add_count(info, "empty", sum->skips.empty) &&
                 tree_add_count(info, "tombstones", sum->skips.null) &&
                 tree_add_count(info, "topic_partitions", partitions->total);
    cJSON *list = whole ? cJSON_AddArrayToObject(info, "partitions") : NULL;
    for (struct partition *owned = NULL; list && (owned = partitions_next(partitions, owned));)
        if (!describe_partition(list, owned))
            return false;
    return list != NULL;
}

static bool describe_sound(cJSON *info, const struct sampler *sampler) {
    struct partitions *partitions = sampler->partitions;
    if (!partitions)
        return describe_contents(info, &sampler->contents, figures_of(&sampler->contents));
    pthread_mutex_lock(&partitions->mutex);
    struct partitions_sum sum = partitions_sum(partitions);
    bool whole = describe_contents(info, &sampler->contents, sum.figures) &&
                 describe_topic(cJSON_AddObjectToObject(info, "kafka"), partitions, &sum);
    pthread_mutex_unlock(&partitions->mutex);
    return whole;
}

static bool describe_damage(cJSON *info, const struct sampler *sampler) {
    return cJSON_AddStringToObject(info, "error", error_name(ERROR_UNAVAILABLE)) &&
           cJSON_AddStringToObject(info, "message", sampler->damage);
}

/* Needs the read lock. Returns NULL if memory ran out. */
static cJSON *describe(const struct sampler *sampler) {
    cJSON *info = cJSON_CreateObject();
    bool whole = info && cJSON_AddStringToObject(info, "name", sampler->name) &&
                 (sampler->damage ? describe_damage(info, sampler) : describe_sound(info, sampler));
    return tree_if_whole(info, whole);
}

static bool read_info(struct call *call, const void *max_reply, bool on_loop) {
    struct sampler *sampler = call->sampler;
    bool too_slow =
        on_loop && (sampler->partitions || sampler->contents.producers.count > QUICK_PRODUCERS);
    cJSON *info = too_slow ? NULL : describe(sampler);
    pthread_rwlock_unlock(&sampler->lock);
    if (too_slow)
        return false;
    reply_begin(&call->reply, &call->request);
    reply_add_members(&call->reply, info);
    reply_end(&call->reply);
    call_limit_reply(call, *(const uint64_t *)max_reply);
    return true;
}

void op_info(struct call *call) {
    if (call_find_sampler(call))
        read_sampler(call, read_info, &call->service->settings.max_reply, sizeof(uint64_t), true);
    else
        call_finish(call);
}

static void read_list(struct call *call, struct sampler **samplers, size_t count,
                      uint64_t max_reply) {
    struct reply *reply = &call->reply;
    reply_begin(reply, &call->request);
    size_t start = reply_open(reply, "samplers");
    for (size_t i = 0; i < count && reply->body.length <= max_reply; i++) {
        pthread_rwlock_rdlock(&samplers[i]->lock);
        cJSON *info = describe(samplers[i]);
        pthread_rwlock_unlock(&samplers[i]->lock);
        reply_add_name(reply, NULL);
        reply_add_tree(reply, info);
    }
    reply_enclose(reply, start, "[]");
    reply_end(reply);
    call_limit_reply(call, max_reply);
}

void op_list(struct call *call) {
    read_roster(call, read_list);
}
