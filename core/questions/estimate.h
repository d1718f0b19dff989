/*
 * Estimates about a window from a uniform sample of it, with confidence intervals.
 * docs/estimates.md has the methods. Any thread may call.
 *
 * Some calls take the values of one field. Only the examined items that have the field give a
 * value, so there may be fewer values than `examined`. The answer is then about those items of the
 * window that have the field.
 */
#ifndef CORE_QUESTIONS_ESTIMATE_H
#define CORE_QUESTIONS_ESTIMATE_H

#include "core/questions/intervals.h"

/* How the sample was drawn. */
struct survey {
    uint64_t population; /* at most RIFFLE_MAX_SEEN */
    uint64_t examined;   /* at most RIFFLE_MAX_SIZE */
    bool replace;
    double confidence; /* above 0 and below 1 */
};

struct top_value {
    struct span text; /* points to one of the values passed to estimate_top() */
    uint64_t hits;    /* among the examined */
    struct count_interval count;
};

/* Commonest first, then in the order of their bytes. */
struct top {
    uint64_t distinct; /* among the examined */
    size_t count;
    struct top_value values[TOP_MAX_VALUES];
};

static inline bool survey_is_whole(const struct survey *survey) {
    return !survey->replace && survey->examined == survey->population;
}

/* How many items of the window pass a test that `hits` of the examined ones passed. */
struct count_interval estimate_count(const struct survey *survey, uint64_t hits);

/*
 * As estimate_count(), for a value that was picked because it is common in the sample. The lower
 * bound is wider, to allow for that choice.
 */
struct count_interval estimate_count_of_commonest(const struct survey *survey, uint64_t hits);

/* Sorts finite values for the three calls below. Returns false if the allocator refuses. */
bool estimate_sort(double *values, size_t count, const riffle_allocator *allocator);

struct interval estimate_mean(const struct survey *survey, const double *sorted, size_t count);

/* The least value that `per_mille` (1 to 1000) thousandths of all values do not exceed. */
struct interval estimate_quantile(const struct survey *survey, const double *sorted, size_t count,
                                  unsigned per_mille);

void estimate_histogram(const struct survey *survey, const double *sorted, size_t count,
                        struct histogram *histogram);

/*
 * A random `salt` keeps chosen values from colliding in the hash table, and has no effect on the
 * answer. Returns false if the allocator refuses.
 */
bool estimate_top(const struct survey *survey, const struct span *values, size_t count,
                  uint64_t salt, const riffle_allocator *allocator, struct top *top);

#endif
