/* Made-up requests, questions about them, and the true answers by brute force. */
#ifndef TESTS_STAT_QUESTIONS_TRAFFIC_H
#define TESTS_STAT_QUESTIONS_TRAFFIC_H

#include "tests/stat/questions/rig.h"

enum {
    MAX_EVENTS = 3000,
    MAX_GROUP_BYTES = 48,
};

enum column {
    COLUMN_NONE,
    COLUMN_LEVEL,
    COLUMN_STATUS,
    COLUMN_HOST,
    COLUMN_MSG,
    COLUMN_COUNT,
};

extern const char *const COLUMN_NAMES[COLUMN_COUNT];

struct event {
    uint64_t time_ms;
    size_t shard;
    const char *texts[COLUMN_COUNT]; /* NULL where it lacks the field */
    unsigned cost;                   /* the measured field; 0 if it lacks that */
    uint64_t position;               /* in its shard */
};

/* Its events are in order of time, and each has its index in the field id. */
struct traffic {
    struct event events[MAX_EVENTS];
    size_t count;
    uint64_t seen[RIG_MAX_SHARDS];

    struct minibatch_text *minibatches; /* from traffic_write() */
    size_t minibatch_count;
};

void traffic_add(struct traffic *traffic, struct event event);

/* Writes its events as JSON, in minibatches of that length. */
void traffic_write(struct traffic *traffic, size_t length);
void traffic_push(const struct traffic *traffic, struct rig *rig);
void traffic_free(struct traffic *traffic);

/* Its relation is "=", ">=" (between numbers) or NULL for a term that is not there. */
struct term {
    enum column column;
    const char *relation;
    const char *value;
    bool is_negated;
};

/* What is 0 is not asked. */
struct question {
    uint64_t since_ms;
    uint64_t until_ms;
    uint64_t w;
    uint64_t after;
    const char *level_key; /* of a sampler whose `by` is level */
    struct term terms[2];
    bool takes_either; /* of the terms, and not both */
    uint64_t limit;

    /* These are only for an estimate. */
    const char *every;
    enum column group_by[2];
    bool measures;
    bool orders_by_sum;
};

const char *question_fields(const struct question *question, bool is_estimate);

/* What a question makes of each event. */
struct selection {
    const struct traffic *traffic;
    bool is_in_range[MAX_EVENTS];
    bool passes[MAX_EVENTS]; /* and is in the range */
    char groups[MAX_EVENTS][MAX_GROUP_BYTES];
};

void selection_make(struct selection *selection, const struct traffic *traffic,
                    const struct question *question, uint64_t window);

enum {
    MAX_COST = 1000
};

struct truth {
    uint64_t population;
    uint64_t count;                 /* of those that pass */
    uint64_t by_cost[MAX_COST + 1]; /* the same, for each cost */
    uint64_t sum;
};

/* Of a row of an estimate, which is among `rows`. Given NULL, it is of the whole range. */
struct truth truth_of(const struct selection *selection, const char *row, struct values rows);

/* The least cost that this share of those that have one do not exceed, or 0 if none has. */
unsigned truth_quantile(const struct truth *truth, unsigned per_mille);

struct quantile {
    const char *path;
    unsigned per_mille;
};
extern const struct quantile QUANTILES[3];

/* A figure of a reply. A bound that is null is infinite, and an estimate that is null is NaN. */
struct figure {
    double estimate;
    double low;
    double high;
};

struct figure figure_at(const char *json, const char *path);

/* An RFC 3339 time of a reply. */
uint64_t time_at(const char *json, const char *path);

#endif
