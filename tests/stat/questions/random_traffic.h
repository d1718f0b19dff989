/* Random samplers, streams and questions that suit each other. */
#ifndef TESTS_STAT_QUESTIONS_RANDOM_TRAFFIC_H
#define TESTS_STAT_QUESTIONS_RANDOM_TRAFFIC_H

#include "tests/stat/questions/traffic.h"

struct layout {
    struct spec spec;
    size_t shard_count;
    bool holds_all;
    uint64_t span_ms;       /* about how long the stream lasts */
    uint64_t round_ms;      /* all multiples of this are exact in so long a stream */
    const char *periods[2]; /* for `every` */
};

struct layout random_layout(struct rng *rng, bool holds_all);

/* The traffic must be zeroed. */
void random_traffic(struct traffic *traffic, const struct layout *layout, struct rng *rng);

struct question random_question(const struct traffic *traffic, const struct layout *layout,
                                struct rng *rng);

/* Whether the keys alone are enough for all of an estimate's counts. */
bool layout_keys_decide(const struct layout *layout, const struct question *question,
                        const struct rig *rig);

#endif
