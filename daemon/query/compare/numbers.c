/* Compares two sets of numbers as Kolmogorov and Smirnov do: where their shares differ most. */
#include "daemon/query/compare/compare.h"

#include <math.h>
#include <stdlib.h>

struct number_bucket {
    int64_t rank;
    double value;
    enum item_side side;
    struct tally tally;
};

static uint64_t dimension_of(const struct table_cell *cell) {
    return cell_detail(cell) >> BUCKET_DIMENSION_SHIFT;
}

static bool is_bucket(const struct table_cell *cell) {
    return cell_is(cell, CELL_BUCKET) && dimension_of(cell) < DIMENSION_COUNT &&
           isfinite(cell->max_weight);
}

/* Zeros have no say, as a bare one fits any. */
static enum dimension commonest_dimension(const struct table_cell *const *cells, size_t count) {
    double sizes[DIMENSION_COUNT] = {0};
    for (size_t i = 0; i < count; i++)
        if (is_bucket(cells[i]) && cells[i]->max_weight > 0)
            sizes[dimension_of(cells[i])] += tally_size(cell_tally(cells[i]));
    enum dimension commonest = DIMENSION_NONE;
    for (enum dimension dimension = 0; dimension < DIMENSION_COUNT; dimension++)
        if (sizes[dimension] > sizes[commonest])
            commonest = dimension;
    return commonest;
}

static int by_falling_rank(const void *left, const void *right) {
    const struct number_bucket *a = left;
    const struct number_bucket *b = right;
    if (a->rank != b->rank)
        return a->rank < b->rank ? 1 : -1;
    return (a->value < b->value) - (a->value > b->value);
}

/* Largest first. Returns how many there are. */
static size_t list_buckets(struct number_bucket *buckets, enum dimension dimension,
                           const struct table_cell *const *cells, size_t count) {
    size_t listed = 0;
    for (size_t i = 0; i < count; i++) {
        const struct table_cell *cell = cells[i];
        if (!is_bucket(cell) ||
            !quantity_fits((struct quantity){cell->max_weight, (enum dimension)dimension_of(cell)},
                           dimension))
            continue;
        int64_t sign = cell_detail(cell) & BUCKET_NEGATIVE ? -1 : 1;
        buckets[listed++] = (struct number_bucket){
            sign * (int64_t)(cell_detail(cell) % BUCKET_NEGATIVE), (double)sign * cell->max_weight,
            cell_side(cell), cell_tally(cell)};
    }
    qsort(buckets, listed, sizeof *buckets, by_falling_rank);
    return listed;
}

bool compare_numbers(struct difference *difference, size_t *cut_count,
                     const struct table_cell *const *cells, size_t count, struct arena *arena) {
    struct number_bucket *buckets = arena_alloc(arena, count, sizeof *buckets);
    if (!buckets)
        return false;
    difference->dimension = commonest_dimension(cells, count);
    count = list_buckets(buckets, difference->dimension, cells, count);
    for (size_t i = 0; i < count; i++)
        tally_add(&difference->wholes[buckets[i].side], buckets[i].tally);

    struct difference cut = *difference;
    *cut_count = 0;
    for (size_t i = 0; i < count; i++) {
        const struct number_bucket *bucket = &buckets[i];
        bool is_cut = i > 0 && bucket->rank != bucket[-1].rank;
        *cut_count += is_cut;
        if (is_cut && fabs(difference_excess(&cut)) > fabs(difference_excess(difference))) {
            memcpy(difference->parts, cut.parts, sizeof cut.parts);
            difference->threshold = bucket->value;
        }
        if (2 * tally_size(cut.parts[bucket->side]) <= tally_size(cut.wholes[bucket->side]))
            difference->medians[bucket->side] = bucket->value;
        tally_add(&cut.parts[bucket->side], bucket->tally);
    }
    return true;
}
