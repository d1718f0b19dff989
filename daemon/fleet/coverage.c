#include "daemon/fleet/coverage.h"

#include "daemon/query/answer.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

static bool has_shards(const struct member *member) {
    return !member->problem && !member->duplicate && member->offer.known;
}

/* If this daemon is among its own peers, it takes the name that it has there, not "local". */
static void mark_duplicates(struct member *members, size_t count) {
    bool renamed = false;
    for (size_t i = 1; i < count; i++) {
        members[i].duplicate = false;
        for (size_t j = 0; j < i && !members[i].problem && !members[i].duplicate; j++)
            members[i].duplicate =
                !members[j].problem && members[i].offer.daemon_id == members[j].offer.daemon_id;
        if (members[i].duplicate && !renamed &&
            members[i].offer.daemon_id == members[0].offer.daemon_id) {
            members[0].name = members[i].name;
            renamed = true;
        }
    }
}

/* Seeds are left out, as shards should have different ones. */
static const char *difference(const struct offer *a, const struct offer *b) {
    struct spec spec = b->spec;
    spec.seeded = a->spec.seeded;
    spec.seed = a->spec.seed;
    return text_equals(a->topic, b->topic) ? spec_difference(&a->spec, &spec) : "topic";
}

static bool compare_settings(struct coverage *coverage, const struct member *members, size_t count,
                             const struct query *query, struct error *error) {
    const struct member *first = NULL;
    for (const struct member *member = members; member < members + count; member++) {
        if (!has_shards(member))
            continue;
        first = first ? first : member;
        const struct offer *offer = &member->offer;
        const char *setting = difference(&first->offer, offer);
        if (setting)
            return error_set(error, ERROR_EXISTS,
                             "\"%s\" has another %s on %s than on %s; shards merge only if their "
                             "settings agree",
                             query->name, setting, member->name, first->name);
        coverage->partition_total =
            (uint32_t)max_u64(coverage->partition_total, offer->partition_total);
        for (const struct member *other = members; other < member && offer->spec.seeded; other++)
            coverage->shares_seed |= has_shards(other) && !offer->topic &&
                                     other->offer.spec.seeded &&
                                     other->offer.spec.seed == offer->spec.seed;
    }
    coverage->model = first ? &first->offer : NULL;
    return true;
}

static const char *partition_name(const char *topic, uint32_t number, struct arena *arena) {
    char name[300];
    (void)snprintf(name, sizeof name, "%.255s/%" PRIu32, topic, number);
    return arena_copy_text(arena, span_of(name));
}

/*
 * Of two owners of a partition, as in a rebalance, the one that has read further comes first. If
 * they are level, one that is catching up may still lack the older part of the window.
 */
static int compare_shards(const void *left, const void *right) {
    const struct covered_shard *a = left;
    const struct covered_shard *b = right;
    if (a->shard->partition != b->shard->partition)
        return a->shard->partition < b->shard->partition ? -1 : 1;
    if (a->shard->next_offset != b->shard->next_offset)
        return a->shard->next_offset > b->shard->next_offset ? -1 : 1;
    if (a->shard->catching_up != b->shard->catching_up)
        return a->shard->catching_up ? 1 : -1;
    if (a->shard->has_gap != b->shard->has_gap)
        return a->shard->has_gap ? 1 : -1;
    return strcmp(a->member->name, b->member->name);
}

static bool list_member(struct coverage *coverage, struct member *member, struct arena *arena) {
    const struct offer *offer = &member->offer;
    size_t *counts = member->counts =
        arena_alloc_zeroed(arena, offer_draw_count(offer), sizeof *counts);
    for (size_t i = 0; counts && i < offer->shard_count; i++) {
        struct shard *shard = &offer->shards[i];
        const char *name =
            offer->topic ? partition_name(offer->topic, shard->partition, arena) : member->name;
        coverage->shards[coverage->shard_count++] =
            (struct covered_shard){name, member, shard, counts};
        counts += shard->draws.count;
    }
    return arena->error->code == ERROR_NONE;
}

static bool list_shards(struct coverage *coverage, struct member *members, size_t count,
                        struct arena *arena) {
    size_t most = 0;
    for (size_t i = 0; i < count; i++)
        most += has_shards(&members[i]) ? members[i].offer.shard_count : 0;
    coverage->shards = arena_alloc(arena, most, sizeof *coverage->shards);
    coverage->missing =
        arena_alloc(arena, count + most + coverage->partition_total + 1, sizeof *coverage->missing);
    if (!coverage->shards || !coverage->missing)
        return false;
    for (size_t i = 0; i < count; i++)
        if (has_shards(&members[i]) && !list_member(coverage, &members[i], arena))
            return false;
    qsort(coverage->shards, coverage->shard_count, sizeof *coverage->shards, compare_shards);
    return true;
}

static bool compare_columns(struct coverage *coverage, const struct query *query,
                            struct error *error) {
    const char *first = NULL;
    for (size_t i = 0; i < coverage->shard_count; i++) {
        const char *columns = coverage->shards[i].shard->draws.columns;
        if (columns && !first) {
            first = coverage->shards[i].name;
            coverage->columns = columns;
        } else if (columns && strcmp(columns, coverage->columns) != 0) {
            return error_set(
                error, ERROR_EXISTS,
                "\"%s\" has other columns on %s than on %s; shards merge only if they agree",
                query->name, coverage->shards[i].name, first);
        }
    }
    return true;
}

static void add_missing(struct coverage *coverage, const char *name, const char *reason) {
    coverage->missing[coverage->missing_count++] = (struct missing_shard){name, reason};
}

/* A daemon that does not answer is no loss if others have all the partitions. */
static void cover_partitions(struct coverage *coverage, bool needs_all, struct arena *arena) {
    const char *topic = coverage->model->topic;
    size_t kept = 0;
    size_t next = 0;
    for (uint32_t number = 0; number < coverage->partition_total; number++) {
        size_t first = next;
        while (next < coverage->shard_count && coverage->shards[next].shard->partition == number)
            next++;
        if (next > first)
            coverage->shards[kept++] = coverage->shards[first];
        else if (needs_all)
            add_missing(coverage, partition_name(topic, number, arena),
                        "no daemon that answered has this partition");
    }
    coverage->shard_count = kept;
    if (coverage->partition_total == 0)
        add_missing(coverage, topic, "no broker has said yet which partitions this topic has");
}

static void find_missing(struct coverage *coverage, const struct member *members, size_t count,
                         const struct query *query, struct arena *arena) {
    bool by_partition = coverage->model && coverage->model->topic;
    if (by_partition)
        cover_partitions(coverage, query->fields->scope == SCOPE_FLEET, arena);
    bool members_matter = !by_partition || coverage->missing_count > 0;
    for (size_t i = 0; i < count && members_matter; i++) {
        if (members[i].problem)
            add_missing(coverage, members[i].name, members[i].problem);
        else if (!by_partition && has_shards(&members[i]) && members[i].offer.shard_count == 0)
            add_missing(coverage, members[i].name, "it did not accept the question");
    }
    for (size_t i = 0; i < coverage->shard_count && query->fields->key.data; i++) {
        const struct draws *draws = &coverage->shards[i].shard->draws;
        if (draws->count == 0 && draws->keys_overflowed)
            add_missing(coverage, coverage->shards[i].name,
                        "it has reached max_keys, and has no sampler for this key");
    }
}

/* The message lists as many shards as fit, and gives the reason for the last. */
static bool refuse_partial(const struct coverage *coverage, struct error *error) {
    const struct missing_shard *last = &coverage->missing[coverage->missing_count - 1];
    char names[200] = "";
    size_t shown = 0;
    for (size_t used = 0; shown < coverage->missing_count; shown++) {
        const char *name = coverage->missing[shown].name;
        if (shown > 0 && used + strlen(name) + 2 >= sizeof names)
            break;
        (void)snprintf(names + used, sizeof names - used, "%s%s", shown > 0 ? ", " : "", name);
        used = strlen(names);
    }
    return error_set(error, ERROR_UNAVAILABLE,
                     "missing: %s%s; with \"allow_partial\":true the rest answer. %s: %s", names,
                     shown < coverage->missing_count ? " and more" : "", last->name, last->reason);
}

bool coverage_find(struct coverage *coverage, struct member *members, size_t member_count,
                   struct query *query, struct arena *arena) {
    struct error *error = arena->error;
    *coverage = (struct coverage){0};
    mark_duplicates(members, member_count);
    if (!compare_settings(coverage, members, member_count, query, error) ||
        (coverage->model && !query_resolve(query, &coverage->model->spec, error)) ||
        !list_shards(coverage, members, member_count, arena) ||
        !compare_columns(coverage, query, error))
        return false;
    find_missing(coverage, members, member_count, query, arena);
    if (error->code != ERROR_NONE)
        return false;
    if (coverage->missing_count > 0 && !query->fields->allow_partial)
        return refuse_partial(coverage, error);
    if (coverage->model)
        return true;
    if (coverage->missing_count == 0)
        return error_set(error, ERROR_NOT_FOUND, "no daemon of the fleet has a sampler \"%s\"",
                         query->name);
    return error_set(error, ERROR_UNAVAILABLE,
                     "no daemon that answered has a sampler \"%s\"; %s: %s", query->name,
                     coverage->missing->name, coverage->missing->reason);
}

/* As when a fleet's `seen`, which is a sum, is given back as `after`. */
static bool is_past_a_shard(const struct coverage *coverage, const struct query *query) {
    for (size_t i = 0; i < coverage->shard_count; i++) {
        const struct draws *draws = &coverage->shards[i].shard->draws;
        if (draws->count > 0 && draws->list->seen < query->fields->after)
            return true;
    }
    return false;
}

bool coverage_is_whole(const struct coverage *coverage, const struct query *query) {
    bool is_whole =
        coverage->missing_count == 0 && coverage->shard_count >= coverage->partition_total;
    for (size_t i = 0; i < coverage->shard_count; i++) {
        const struct shard *shard = coverage->shards[i].shard;
        is_whole &= !shard->catching_up && !shard->has_gap && shard->draws.dropped == 0;
    }
    return is_whole && !is_past_a_shard(coverage, query);
}

/* Each shard widens a bound only as far as it must, and some keep that time more finely. */
static bool has_uneven_bounds(const struct coverage *coverage, const struct query *query) {
    const struct draw *first = NULL;
    for (size_t i = 0; i < coverage->shard_count && !query->fields->per_key; i++) {
        const struct draws *draws = &coverage->shards[i].shard->draws;
        if (draws->count == 0)
            continue;
        first = first ? first : draws->list;
        if ((query->fields->since.kind == MOMENT_AT && draws->list->since_ms != first->since_ms) ||
            (query->fields->until.kind == MOMENT_AT && draws->list->until_ms != first->until_ms))
            return true;
    }
    return false;
}

static void write_shard(const struct covered_shard *counted, const struct query *query,
                        struct reply *reply) {
    const struct shard *shard = counted->shard;
    size_t start = reply_open(reply, NULL);
    reply_add_text(reply, "name", counted->name);
    if (!query->fields->per_key) {
        struct draw draw = shard->draws.count > 0 ? shard->draws.list[0] : (struct draw){0};
        reply_add_count(reply, "seen", draw.seen);
        reply_add_count(reply, "population", draw.population);
        if (draw.since_ms > 0)
            reply_add_time(reply, "since", draw.since_ms);
        if (draw.until_ms > 0)
            reply_add_time(reply, "until", draw.until_ms);
    }
    if (counted->member->offer.topic) {
        reply_add_text(reply, "daemon", counted->member->name);
        reply_add_count(reply, "next_offset", shard->next_offset);
        reply_add_flag(reply, "catching_up", shard->catching_up);
        reply_add_flag(reply, "gap", shard->has_gap);
    }
    reply_enclose(reply, start, "{}");
}

static void write_missing(const struct coverage *coverage, struct reply *reply) {
    reply_add_flag(reply, "partial", true);
    size_t list_start = reply_open(reply, "missing_shards");
    for (size_t i = 0; i < coverage->missing_count; i++) {
        size_t start = reply_open(reply, NULL);
        reply_add_text(reply, "name", coverage->missing[i].name);
        reply_add_text(reply, "reason", coverage->missing[i].reason);
        reply_enclose(reply, start, "{}");
    }
    reply_enclose(reply, list_start, "[]");
}

static void write_cautions(const struct coverage *coverage, const struct query *query,
                           struct reply *reply) {
    struct shard any = {0};
    for (size_t i = 0; i < coverage->shard_count; i++) {
        const struct shard *shard = coverage->shards[i].shard;
        any.catching_up |= shard->catching_up;
        any.has_gap |= shard->has_gap;
        any.draws.dropped |= shard->draws.dropped;
        any.draws.keys_overflowed |= shard->draws.keys_overflowed;
    }
    const struct {
        bool holds;
        const char *flag;
        const char *text;
    } cautions[] = {
        {any.catching_up, "catching_up",
         "some partitions are catching up with the log, or are not being read, so part of their "
         "window may be missing for now"},
        {any.has_gap, "gap",
         "part of the window was gone from the log before it could be read, and is missing"},
        {any.draws.dropped > 0, "dropped", DROPPED_CAUTION},
        {any.draws.keys_overflowed && query->fields->per_key, "keys_overflowed",
         "a shard has reached max_keys, so a group may lack that shard's items"},
        {has_uneven_bounds(coverage, query), "uneven_bounds",
         "the shards used different bounds, which \"shards\" has; give rounder times to avoid "
         "that"},
        {is_past_a_shard(coverage, query), "past_a_shard",
         "after counts within each shard, and some have not seen that many items; to follow "
         "several shards, use since"},
        {coverage->shares_seed, "shared_seed",
         "some shards were created with the same seed, so their samples are not independent and "
         "the merge is not exactly uniform; give each its own seed, or none"},
        {query->fields->scope == SCOPE_LOCAL && coverage->shard_count < coverage->partition_total,
         "local_only",
         "this covers only the partitions that this daemon has; \"scope\":\"fleet\" covers all"},
    };
    for (size_t i = 0; i < COUNT_OF(cautions); i++)
        if (cautions[i].holds)
            reply_add_flag(reply, cautions[i].flag, true);
    size_t start = reply_open(reply, "cautions");
    for (size_t i = 0; i < COUNT_OF(cautions); i++)
        if (cautions[i].holds)
            reply_add_text(reply, NULL, cautions[i].text);
    reply_enclose(reply, start, "[]");
}

void coverage_write(const struct coverage *coverage, const struct query *query,
                    struct reply *reply) {
    size_t start = reply_open(reply, "shards");
    for (size_t i = 0; i < coverage->shard_count; i++)
        write_shard(&coverage->shards[i], query, reply);
    reply_enclose(reply, start, "[]");
    if (coverage->missing_count > 0)
        write_missing(coverage, reply);
    write_cautions(coverage, query, reply);
}
