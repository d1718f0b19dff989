#include "daemon/samplers/partitions.h"

#include <stdlib.h>

struct partitions *partitions_create(const char *topic, const char *group) {
    struct partitions *partitions = malloc(sizeof *partitions);
    if (!partitions)
        return NULL;
    *partitions = (struct partitions){.topic = strdup(topic), .group = strdup(group)};
    pthread_mutex_init(&partitions->mutex, NULL);
    list_init(&partitions->owned);
    if (partitions->topic && partitions->group)
        return partitions;
    partitions_free(partitions);
    return NULL;
}

void partitions_free(struct partitions *partitions) {
    pthread_mutex_destroy(&partitions->mutex);
    free(partitions->topic);
    free(partitions->group);
    free(partitions);
}

struct partition *partitions_next(const struct partitions *partitions,
                                  const struct partition *previous) {
    struct list *link = previous ? previous->link.next : partitions->owned.next;
    return link == &partitions->owned ? NULL : CONTAINER_OF(link, struct partition, link);
}

void partitions_add(struct partitions *partitions, struct partition *partition) {
    struct partition *later = partitions_next(partitions, NULL);
    while (later && later->number < partition->number)
        later = partitions_next(partitions, later);
    pthread_mutex_lock(&partitions->mutex);
    list_append(later ? &later->link : &partitions->owned, &partition->link);
    pthread_mutex_unlock(&partitions->mutex);
}

void partitions_remove(struct partitions *partitions, struct partition *partition) {
    pthread_mutex_lock(&partitions->mutex);
    list_remove(&partition->link);
    pthread_mutex_unlock(&partitions->mutex);
}

struct figures figures_of(const struct contents *contents) {
    return (struct figures){.stats = contents_stats(contents),
                            .skipped = contents->skipped,
                            .unkeyed = contents->unkeyed,
                            .keys = contents->keys.count,
                            .next_offset = contents->position.next_offset};
}

static void add_figures(struct figures *sum, const struct figures *figures) {
    sum->stats.seen += figures->stats.seen;
    sum->stats.retained += figures->stats.retained;
    sum->stats.memory += figures->stats.memory + sizeof(struct sampler);
    sum->skipped += figures->skipped;
    sum->unkeyed += figures->unkeyed;
    sum->keys = max_u64(sum->keys, figures->keys);
}

struct partitions_sum partitions_sum(const struct partitions *partitions) {
    struct partitions_sum sum = {.skips = partitions->skips,
                                 .has_problem = partitions->problem[0] != '\0'};
    for (struct partition *owned = NULL; (owned = partitions_next(partitions, owned));) {
        add_figures(&sum.figures, &owned->figures);
        sum.owned++;
        sum.catching_up += owned->catching_up;
        sum.lag += partition_lag(owned);
    }
    return sum;
}

struct partitions_sum partitions_lock_and_sum(struct partitions *partitions) {
    pthread_mutex_lock(&partitions->mutex);
    struct partitions_sum sum = partitions_sum(partitions);
    pthread_mutex_unlock(&partitions->mutex);
    return sum;
}
