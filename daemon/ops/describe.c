/* `info` and `list`. */
#include "daemon/ops/handlers.h"
#include "daemon/ops/reading.h"
#include "daemon/ops/warnings.h"
#include "daemon/sampler/partitions.h"
#include "daemon/sampler/producers.h"
#include "proto/request/fields.h"

enum {
    QUICK_PRODUCERS = 256,
    BYTES_PER_SAMPLER = 256, /* in a list */
};

static bool describe_producers(cJSON *info, const struct map *producers) {
    cJSON *map = cJSON_AddObjectToObject(info, "producers");
    for (struct map_entry *entry = NULL; map && (entry = map_next(producers, entry));)
        if (!tree_add_count(map, producer_of(entry)->name, producer_of(entry)->seq))
            return false;
    return map != NULL;
}

static bool describe_spec(cJSON *info, const struct sampler_state *state) {
    struct spec spec = state->spec;
    spec.columns = state_columns(state);
    bool whole = cJSON_AddStringToObject(info, "kind", kind_name(spec.kind)) &&
                 tree_add_count(info, "size", spec.size) &&
                 (spec.window > 0 ? tree_add_count(info, "window", spec.window)
                                  : cJSON_AddNullToObject(info, "window") != NULL) &&
                 (!spec.weight || tree_add_text(info, "weight", spec.weight)) &&
                 (!spec.by || (tree_add_text(info, "by", spec.by) &&
                               tree_add_count(info, "max_keys", spec.max_keys))) &&
                 (spec.budget == 0 || tree_add_count(info, "budget", spec.budget));
    for (size_t i = SPEC_FIRST_TEXT_COUNT; whole && i < SPEC_TEXT_COUNT; i++)
        whole =
            !spec.texts[i] || tree_add_text(info, field_name(SPEC_TEXT_FIELDS[i]), spec.texts[i]);
    return whole;
}

static bool describe_time(cJSON *info, const char *name, uint64_t time_ms, int64_t skew_ms) {
    return time_ms == 0 ||
           cJSON_AddStringToObject(info, name, clock_format(clock_shift_ms(time_ms, skew_ms)).text);
}

static bool describe_stamps(cJSON *info, const struct state_summary *summary) {
    return tree_add_count(info, "late", summary->stamps.late) &&
           tree_add_count(info, "ahead", summary->stamps.ahead) &&
           tree_add_count(info, "unstamped", summary->stamps.unstamped);
}

/* The budget is held against the state's own memory, since each Kafka partition has one. */
static bool describe_warning(cJSON *info, const struct sampler_state *state,
                             const struct state_summary *summary) {
    const char *warning =
        state->spec.time ? stamps_warning(summary->stamps, summary->stats.seen) : NULL;
    if (!warning && state->spec.budget > 0 &&
        state_summarize(state).stats.memory > state->spec.budget)
        warning =
            "this sampler needs more than its budget, even with small keys; push to a new name "
            "with a larger budget, a lower max_keys or a smaller size";
    return !warning || cJSON_AddStringToObject(info, "warning", warning);
}

static bool describe_state(cJSON *info, const struct sampler_state *state,
                           struct state_summary summary) {
    const struct spec *spec = &state->spec;
    int64_t skew_ms = state_skew_ms(state);
    return describe_spec(info, state) && tree_add_count(info, "seen", summary.stats.seen) &&
           tree_add_count(info, "retained", summary.stats.retained) &&
           tree_add_count(info, "memory", summary.stats.memory + sizeof(struct sampler)) &&
           (!spec->weight || tree_add_count(info, "skipped", summary.skipped)) &&
           (!spec->by || (tree_add_count(info, "keys", summary.keys) &&
                          tree_add_count(info, "unkeyed", summary.unkeyed))) &&
           describe_time(info, "oldest", summary.oldest_ms, skew_ms) &&
           describe_time(info, "newest", summary.newest_ms, skew_ms) &&
           (!spec->time || describe_stamps(info, &summary)) &&
           describe_warning(info, state, &summary) &&
           ((!spec->time && summary.dropped == 0) ||
            tree_add_count(info, "dropped", summary.dropped)) &&
           describe_producers(info, &state->producers);
}

static bool describe_partition(cJSON *list, const struct partition *partition) {
    cJSON *info = cJSON_CreateObject();
    return cJSON_AddItemToArray(list, info) &&
           tree_add_count(info, "partition", partition->number) &&
           tree_add_count(info, "seen", partition->sampler->summary.stats.seen) &&
           tree_add_count(info, "next_offset", partition->sampler->summary.next_offset) &&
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
    LIST_EACH(struct partition, owned, &partitions->owned)
        if (!list || !describe_partition(list, owned))
            return false;
    return list != NULL;
}

static bool describe_usable(cJSON *info, const struct sampler *sampler) {
    struct partitions *partitions = sampler->partitions;
    if (!partitions)
        return describe_state(info, &sampler->state, state_summarize(&sampler->state));
    struct partitions_sum sum = partitions_sum(partitions);
    return describe_state(info, &sampler->state, sum.summary) &&
           describe_topic(cJSON_AddObjectToObject(info, "kafka"), partitions, &sum);
}

static bool describe_damage(cJSON *info, const struct sampler *sampler) {
    return cJSON_AddStringToObject(info, "error", error_name(ERROR_UNAVAILABLE)) &&
           cJSON_AddStringToObject(info, "message", sampler->damage);
}

/* Needs the read lock, or the loop if Kafka feeds it. Returns NULL if memory ran out. */
static cJSON *describe(const struct sampler *sampler) {
    cJSON *info = cJSON_CreateObject();
    bool whole =
        info && cJSON_AddStringToObject(info, "name", sampler->name) &&
        (sampler->damage ? describe_damage(info, sampler) : describe_usable(info, sampler));
    return tree_if_whole(info, whole);
}

static void write_info(struct call *call) {
    reply_begin(&call->reply, &call->request);
    reply_add_members(&call->reply, describe(call->sampler));
    reply_end(&call->reply);
}

static void lock_and_write_info(struct call *call) {
    pthread_rwlock_rdlock(&call->sampler->lock);
    write_info(call);
    pthread_rwlock_unlock(&call->sampler->lock);
}

static void start_info(struct call *call) {
    struct sampler *sampler = call->sampler;
    bool locked = pthread_rwlock_tryrdlock(&sampler->lock) == 0;
    bool is_quick = locked && sampler->state.producers.count <= QUICK_PRODUCERS;
    if (is_quick)
        write_info(call);
    if (locked)
        pthread_rwlock_unlock(&sampler->lock);
    if (is_quick)
        call_finish(call);
    else
        reading_run(call, call->service->readers, lock_and_write_info, call_finish);
}

void op_info(struct call *call) {
    reading_begin(call);
    if (call_find_sampler(call))
        reading_await_memory(call, 0, start_info);
    else
        call_finish(call);
}

static void write_list(struct call *call) {
    const struct reading *reading = &call->reading;
    struct reply *reply = &call->reply;
    reply_begin(reply, &call->request);
    size_t start = reply_open(reply, "samplers");
    for (size_t i = 0; i < reading->sampler_count && reply->body.length <= reading->query.max_reply;
         i++) {
        reply_add_name(reply, NULL);
        pthread_rwlock_rdlock(&reading->samplers[i]->lock);
        if (reading->descriptions[i])
            buffer_add_text(&reply->body, reading->descriptions[i]);
        else
            reply_add_tree(reply, describe(reading->samplers[i]));
        pthread_rwlock_unlock(&reading->samplers[i]->lock);
    }
    reply_enclose(reply, start, "[]");
    reply_end(reply);
}

static void describe_topics(struct call *call) {
    struct reading *reading = &call->reading;
    reading->descriptions =
        arena_alloc_zeroed(&reading->arena, reading->sampler_count, sizeof(char *));
    for (size_t i = 0; reading->descriptions && i < reading->sampler_count; i++) {
        if (!reading->samplers[i]->partitions)
            continue;
        call->reply.body.length = 0;
        reply_add_tree(&call->reply, describe(reading->samplers[i]));
        if (call->reply.body.failed)
            error_no_memory(&call->request.error);
        reading->descriptions[i] = arena_copy_text(&reading->arena, buffer_span(&call->reply.body));
    }
    reading_run(call, call->service->readers, write_list, call_finish);
}

static void start_list(struct call *call) {
    reading_list_samplers(call, describe_topics);
}

void op_list(struct call *call) {
    reading_begin(call);
    reading_await_memory(call, call->service->registry.samplers.count * BYTES_PER_SAMPLER,
                         start_list);
}
