#include "daemon/sampler/partitions.h"

#include <stdlib.h>

struct partitions *partitions_create(const char *topic, const char *group) {
    struct partitions *partitions = calloc(1, sizeof *partitions + strlen(group) + 1);
    if (partitions) {
        memcpy(partitions->topic, topic, strlen(topic) + 1);
        memcpy(partitions->group, group, strlen(group) + 1);
        list_init(&partitions->owned);
    }
    return partitions;
}

void partitions_add(struct partitions *partitions, struct partition *partition) {
    struct list *later = partitions->owned.next;
    while (later != &partitions->owned &&
           CONTAINER_OF(later, struct partition, link)->number < partition->number)
        later = later->next;
    list_append(later, &partition->link);
}

static void add_summary(struct state_summary *sum, const struct state_summary *summary) {
    sum->stats.seen += summary->stats.seen;
    sum->stats.retained += summary->stats.retained;
    sum->stats.memory += summary->stats.memory + sizeof(struct sampler);
    sum->skipped += summary->skipped;
    sum->unkeyed += summary->unkeyed;
    sum->keys = max_u64(sum->keys, summary->keys);
    stamp_counts_add(&sum->stamps, summary->stamps);
    sum->oldest_ms = earliest_known_ms(sum->oldest_ms, summary->oldest_ms);
    sum->newest_ms = max_u64(sum->newest_ms, summary->newest_ms);
}

struct partitions_sum partitions_sum(const struct partitions *partitions) {
    struct partitions_sum sum = {.skips = partitions->skips,
                                 .has_problem = partitions->problem[0] != '\0'};
    LIST_EACH(struct partition, owned, &partitions->owned) {
        add_summary(&sum.summary, &owned->sampler->summary);
        sum.owned++;
        sum.catching_up += owned->catching_up;
        sum.lag += partition_lag(owned);
    }
    return sum;
}

struct state_summary sampler_summary(const struct sampler *sampler) {
    return sampler->partitions ? partitions_sum(sampler->partitions).summary : sampler->summary;
}
