/* What a key alone tells a question. It needs the read lock. */
#ifndef DAEMON_QUERY_SCAN_KEY_FACTS_H
#define DAEMON_QUERY_SCAN_KEY_FACTS_H

#include "daemon/query/scan/range.h"

/* What is known of all the items of a key, without a look at any. */
struct key_facts {
    enum filter_verdict verdict;
    struct span group;      /* NULL data if they differ in it, or may */
    uint64_t filter_fields; /* a bit for each of the filter's fields that they have */
    bool has_one_value;
    struct span value; /* of the measured field; NULL data if they lack it */
};

struct key_judge {
    struct interrupt interrupt;
    uint64_t deadline_ns;
    const struct sampler_state *state;
    const struct query *query;
    struct arena *arena;
    struct filter_tester *tester;
    const struct keyed_part *keyed;
    uint64_t after;
};

/* The facts will hold for the items after this position of the whole. */
bool key_judge_open(struct key_judge *judge, const struct stream *stream, uint64_t after,
                    const struct query *query, struct arena *arena);
void key_judge_close(struct key_judge *judge);

/* `keyed` is NULL for a part that is no key's. Returns NULL if memory ran out. */
const struct key_facts *key_judge_ask(struct key_judge *judge, const struct keyed_part *keyed);

/* Keeps only what is true of both. */
void key_facts_join(struct key_facts *facts, const struct key_facts *other);

#endif
