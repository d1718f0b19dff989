#include "daemon/fleet/offer.h"

#include "daemon/samplers/partitions.h"

static bool keep_text(const char **text, struct arena *arena) {
    return !*text || (*text = arena_copy_text(arena, span_of(*text)));
}

static bool collect_partitions(struct offer *offer, const struct partitions *partitions,
                               struct arena *arena) {
    const struct list *owned = &partitions->owned;
    size_t count = 0;
    for (struct list *link = owned->next; link != owned; link = link->next)
        count++;
    offer->shards = arena_alloc(arena, count, sizeof *offer->shards);
    for (struct list *link = owned->next; offer->shards && link != owned; link = link->next) {
        struct partition *partition = CONTAINER_OF(link, struct partition, link);
        offer->partition_total = (uint32_t)max_u64(offer->partition_total, partition->number + 1);
        if (!partition->sampler->damage)
            offer->shards[offer->shard_count++] =
                (struct shard){.partition = partition->number,
                               .catching_up = partition->catching_up,
                               .sampler = sampler_hold(partition->sampler)};
    }
    return offer->shards != NULL;
}

bool offer_collect(struct offer *offer, uint64_t daemon_id, struct sampler *sampler,
                   struct question *question, struct arena *arena) {
    *offer = (struct offer){.daemon_id = daemon_id, .known = sampler != NULL};
    if (!sampler)
        return true;
    if (!sampler_is_sound(sampler, arena->error))
        return false;
    offer->spec = sampler->contents.spec;
    if (sampler->partitions) {
        offer->topic = sampler->partitions->topic;
        offer->partition_total = sampler->partitions->total;
    }
    if (!keep_text(&offer->spec.by, arena) || !keep_text(&offer->spec.weight, arena) ||
        !keep_text(&offer->topic, arena))
        return false;
    /* The asker says what is wrong with the question, once it knows that the specs agree. */
    if (!question_resolve(question, &offer->spec, &(struct error){0}))
        return true;
    if (sampler->partitions)
        return collect_partitions(offer, sampler->partitions, arena);
    offer->shards = arena_alloc(arena, 1, sizeof *offer->shards);
    if (offer->shards)
        offer->shards[offer->shard_count++] = (struct shard){.sampler = sampler_hold(sampler)};
    return offer->shards != NULL;
}

/* A key's window reaches further back than the whole's, by an amount that is not known. */
static bool reaches_gap(const struct contents *contents, const struct request *request,
                        const struct draws *draws) {
    const struct log_position *position = &contents->position;
    if (position->next_offset == 0 || (position->from_start && position->whole_from == 0))
        return false;
    uint64_t seen = contents_stats(contents).seen;
    uint64_t unbroken = seen - position->whole_from;
    uint64_t window = contents->spec.window > 0 ? contents->spec.window : UINT64_MAX;
    uint64_t wanted = request->w > 0 ? request->w : window;
    bool keyed = request->per_key || request_has(request, FIELD_KEY);
    if (request->last_ms > 0) {
        struct timeline_window last =
            timeline_last(&contents->whole.timeline, clock_now_ms(contents->env->clock),
                          request->last_ms, seen, window);
        return last.truncated ? keyed || last.w > unbroken : last.w >= unbroken;
    }
    if (!keyed)
        return wanted > unbroken;
    bool all_full = draws->count > 0 && position->whole_from == 0;
    for (size_t i = 0; i < draws->count; i++)
        all_full &= draws->list[i].population == wanted;
    return !all_full;
}

/*
 * A partition that is read afresh skips on purpose what its window will not need. Only once it has
 * caught up does a short window show that the log was too short.
 */
static bool is_filling(const struct shard *shard) {
    const struct contents *contents = &shard->sampler->contents;
    return shard->catching_up && contents->position.whole_from == 0 &&
           partition_reach(&contents->spec) > 0;
}

static bool draw_shard(struct shard *shard, const struct question *question, struct arena *arena) {
    const struct contents *contents = &shard->sampler->contents;
    pthread_rwlock_rdlock(&shard->sampler->lock);
    bool drawn =
        draws_make(&shard->draws, contents, question, arena) && draws_detach(&shard->draws, arena);
    shard->next_offset = contents->position.next_offset;
    shard->has_gap =
        drawn && !is_filling(shard) && reaches_gap(contents, question->request, &shard->draws);
    pthread_rwlock_unlock(&shard->sampler->lock);
    return drawn;
}

bool offer_draw(struct offer *offer, const struct question *question, struct arena *arena) {
    for (size_t i = 0; i < offer->shard_count; i++)
        if (!draw_shard(&offer->shards[i], question, arena))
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
