#include "daemon/fleet/offer.h"

#include "daemon/query/ops.h"
#include "daemon/query/scan/range.h"
#include "daemon/sampler/partitions.h"

static bool keep_text(const char **text, struct arena *arena) {
    return !*text || (*text = arena_copy_text(arena, span_of(*text)));
}

static bool collect_partitions(struct offer *offer, const struct partitions *partitions,
                               struct arena *arena) {
    size_t count = 0;
    LIST_EACH(struct partition, partition, &partitions->owned)
        count++;
    offer->shards = arena_alloc(arena, count, sizeof *offer->shards);
    if (!offer->shards)
        return false;
    LIST_EACH(struct partition, partition, &partitions->owned) {
        offer->partition_total = (uint32_t)max_u64(offer->partition_total, partition->number + 1);
        if (!partition->sampler->damage)
            offer->shards[offer->shard_count++] =
                (struct shard){.partition = partition->number,
                               .catching_up = partition->catching_up,
                               .sampler = sampler_hold(partition->sampler)};
    }
    return true;
}

size_t offer_memory(const struct sampler *sampler, struct query query) {
    if (!sampler || sampler->damage ||
        !query_resolve(&query, &sampler->state.spec, &(struct error){0}))
        return 0;
    if (!sampler->partitions)
        return query_memory(&query, &sampler->summary, true);
    size_t bytes = 0;
    LIST_EACH(struct partition, owned, &sampler->partitions->owned)
        bytes =
            min_u64(bytes + query_memory(&query, &owned->sampler->summary, true), PTRDIFF_MAX / 4);
    return bytes;
}

bool offer_collect(struct offer *offer, uint64_t daemon_id, struct sampler *sampler,
                   struct query *query, struct arena *arena) {
    *offer = (struct offer){.daemon_id = daemon_id, .known = sampler != NULL};
    if (!sampler)
        return true;
    if (!sampler_is_usable(sampler, arena->error))
        return false;
    offer->spec = sampler->state.spec;
    if (sampler->partitions) {
        offer->topic = sampler->partitions->topic;
        offer->partition_total = sampler->partitions->total;
    }
    for (size_t i = 0; i < SPEC_TEXT_COUNT; i++)
        if (!keep_text(&offer->spec.texts[i], arena))
            return false;
    if (!keep_text(&offer->topic, arena))
        return false;
    /* The asker says what is wrong with the query, once it knows that the specs agree. */
    if (!query_resolve(query, &offer->spec, &(struct error){0}))
        return true;
    if (sampler->partitions)
        return collect_partitions(offer, sampler->partitions, arena);
    offer->shards = arena_alloc(arena, 1, sizeof *offer->shards);
    if (offer->shards)
        offer->shards[offer->shard_count++] = (struct shard){.sampler = sampler_hold(sampler)};
    return offer->shards != NULL;
}

/*
 * Whether the window may include a time when messages were missed. A key's window goes further back
 * than the whole's, by an unknown amount, so for a key the answer errs towards yes.
 */
static bool reaches_gap(const struct sampler_state *state, const struct query *query,
                        const struct draws *draws) {
    const struct query_fields *fields = query->fields;
    const struct log_range *log = &state->log;
    if (log->end.next_offset == 0 || (log->from_start && log->whole_from == 0))
        return false;
    uint64_t seen = riffle_get_stats(state->whole.core).seen;
    uint64_t unbroken = seen - log->whole_from;
    uint64_t window = state_window(state);
    uint64_t wanted = fields->w > 0 ? fields->w : window;
    bool keyed = query_is_keyed(query);
    if (query->op == OP_COMPARE)
        return keyed || window > unbroken;
    if (query_has_since(query)) {
        struct stream whole = stream_of(state, query);
        struct range range = range_find(&whole, query);
        return range.truncated ? keyed || range.start.position < log->whole_from
                               : range.start.position <= log->whole_from;
    }
    if (!keyed)
        return wanted > unbroken;
    bool all_full = draws->count > 0 && log->whole_from == 0;
    for (size_t i = 0; i < draws->count; i++)
        all_full &= draws->list[i].population == wanted;
    return !all_full;
}

/*
 * A partition that is read afresh starts one window before the log's end. Until it has caught up,
 * its window is short for that reason, and not because messages are missing.
 */
static bool is_filling(const struct shard *shard) {
    const struct sampler_state *state = &shard->sampler->state;
    return shard->catching_up && state->log.whole_from == 0 && partition_reach(&state->spec) > 0;
}

static bool draw_shard(struct shard *shard, const struct query *query,
                       const riffle_workers *workers, struct arena *arena) {
    const struct sampler_state *state = &shard->sampler->state;
    pthread_rwlock_rdlock(&shard->sampler->lock);
    bool drawn = draws_make(&shard->draws, state, shard->partition, query, workers, arena) &&
                 draws_detach(&shard->draws, arena);
    shard->next_offset = state->log.end.next_offset;
    shard->has_gap = drawn && !is_filling(shard) && reaches_gap(state, query, &shard->draws);
    pthread_rwlock_unlock(&shard->sampler->lock);
    return drawn;
}

bool offer_draw(struct offer *offer, const struct query *query, const riffle_workers *workers,
                struct arena *arena) {
    for (size_t i = 0; i < offer->shard_count; i++)
        if (!interrupt_check(query->interrupt, arena->error) ||
            !draw_shard(&offer->shards[i], query, workers, arena))
            return false;
    return true;
}

bool offer_reduce(struct offer *offer, const struct query *query, riffle_workers workers,
                  struct arena *arena) {
    for (size_t i = 0; i < offer->shard_count; i++)
        if (!draws_reduce(&offer->shards[i].draws, query, workers, arena))
            return false;
    return true;
}

void offer_release(struct offer *offer) {
    for (size_t i = 0; i < offer->shard_count; i++)
        sampler_release(offer->shards[i].sampler);
}

size_t offer_draw_count(const struct offer *offer) {
    size_t count = 0;
    for (size_t i = 0; i < offer->shard_count; i++)
        count += offer->shards[i].draws.count;
    return count;
}
