/*
 * Chooses bins with round edges. The round numbers ..., 0.5, 1, 2, 5, 10, ... are called rungs, and
 * are numbered so that rung 0 is 1, rung 1 is 2 and rung -1 is 0.5. Usually all bins have the same
 * width, which is a rung. For long-tailed values, such as latencies, the bins grow instead, and
 * their edges are rungs.
 */
#include "core/questions/tallies.h"

#include <float.h>
#include <math.h>

enum {
    RUNGS_PER_DECADE = 3,
    LOWEST_RUNG = -300 * RUNGS_PER_DECADE,
    HIGHEST_RUNG = 308 * RUNGS_PER_DECADE,
    LONG_TAIL_RATIO = 50, /* of the greatest value to the median of the positive ones */
};

/* Narrower than this share of the values, a bin's edges would not be distinct round numbers. */
static const double FINEST_BIN = 1e-14;

static int floor_divide(int dividend, int divisor) {
    return dividend / divisor - (dividend % divisor < 0);
}

/*
 * `multiple` times the rung's value. For rungs below 1, it divides by a power of ten, since a
 * double holds that exactly but not its inverse.
 */
static double times_rung(double multiple, int rung) {
    static const double DIGITS[RUNGS_PER_DECADE] = {1, 2, 5};
    int decade = floor_divide(rung, RUNGS_PER_DECADE);
    double digits = multiple * DIGITS[rung - decade * RUNGS_PER_DECADE];
    double product = decade < 0 ? digits / pow(10, -decade) : digits * pow(10, decade);
    return fmax(fmin(product, DBL_MAX), -DBL_MAX);
}

/* The highest rung that is not above `value`, or else the lowest. */
static int rung_below(double value) {
    int low = LOWEST_RUNG;
    int high = HIGHEST_RUNG;
    while (low < high) {
        int middle = high - (high - low) / 2;
        if (times_rung(1, middle) <= value)
            low = middle;
        else
            high = middle - 1;
    }
    return low;
}

static size_t count_below(const struct tallied_number *sorted, size_t count, double edge) {
    size_t low = 0;
    while (low < count) {
        size_t middle = low + (count - low) / 2;
        if (sorted[middle].value < edge)
            low = middle + 1;
        else
            count = middle;
    }
    return low;
}

/* Whether the edges reach past `greatest`, as far as a double can. */
static bool covers(const struct histogram *histogram, double greatest) {
    double last = histogram->edges[histogram->bin_count];
    return last > greatest || last == DBL_MAX;
}

static bool try_even_bins(struct histogram *histogram, double least, double greatest, int rung) {
    /* The quotient is rounded, so it may be one off either way. */
    double multiple = floor(least / times_rung(1, rung)) + 1;
    while (times_rung(multiple, rung) > least || times_rung(multiple, rung) == DBL_MAX)
        multiple--;
    histogram->bin_count = 0;
    histogram->edges[0] = times_rung(multiple, rung);
    while (!covers(histogram, greatest) && histogram->bin_count < HISTOGRAM_MAX_BINS)
        histogram->edges[++histogram->bin_count] = times_rung(++multiple, rung);
    return covers(histogram, greatest);
}

static bool all_whole(const struct tallied_number *numbers, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (numbers[i].value != floor(numbers[i].value))
            return false;
    return true;
}

static void choose_even_bins(struct histogram *histogram, const struct tallied_number *sorted,
                             size_t count) {
    double least = sorted[0].value;
    double greatest = sorted[count - 1].value;
    double magnitude = fmax(fabs(least), fabs(greatest));
    double width = greatest / HISTOGRAM_MAX_BINS - least / HISTOGRAM_MAX_BINS;
    if (all_whole(sorted, count))
        width = fmax(width, 1);
    else if (least == greatest)
        width = magnitude / HISTOGRAM_MAX_BINS;
    int rung = rung_below(fmax(width, magnitude * FINEST_BIN));
    while (!try_even_bins(histogram, least, greatest, rung))
        rung++;
}

/*
 * Puts an edge at every `stride`-th rung, starting at or below `rung`. If there are smaller values,
 * a first bin from 0 holds them. Returns whether the bins reach `greatest`.
 */
static bool try_growing_bins(struct histogram *histogram, double least, double greatest, int rung,
                             int stride) {
    rung = floor_divide(rung, stride) * stride;
    histogram->bin_count = least < times_rung(1, rung);
    histogram->edges[0] = 0;
    histogram->edges[histogram->bin_count] = times_rung(1, rung);
    while (!covers(histogram, greatest) && histogram->bin_count < HISTOGRAM_MAX_BINS) {
        rung += stride;
        histogram->edges[++histogram->bin_count] = times_rung(1, rung);
    }
    return covers(histogram, greatest);
}

static void choose_bins(struct histogram *histogram, const struct distribution *distribution) {
    const struct tallied_number *sorted = distribution->numbers;
    size_t count = distribution->count;
    double least = sorted[0].value;
    double greatest = sorted[count - 1].value;
    size_t zeros = count_below(sorted, count, times_rung(1, LOWEST_RUNG));
    struct distribution positive = *distribution;
    positive.numbers += zeros;
    positive.count -= zeros;
    if (least < 0 || positive.count == 0 ||
        greatest / LONG_TAIL_RATIO <= estimate_of_quantile(&positive, PER_MILLE / 2)) {
        choose_even_bins(histogram, sorted, count);
        return;
    }
    int stride = 1;
    while (!try_growing_bins(histogram, least, greatest, rung_below(sorted[zeros].value), stride))
        stride += RUNGS_PER_DECADE - stride % RUNGS_PER_DECADE;
}

void histogram_of(const struct distribution *distribution, struct histogram *histogram) {
    const struct tallied_number *sorted = distribution->numbers;
    size_t count = distribution->count;
    *histogram = (struct histogram){0};
    if (count > 0)
        choose_bins(histogram, distribution);
    size_t start = 0;
    for (size_t i = 0; i < histogram->bin_count; i++) {
        bool last = i + 1 == histogram->bin_count;
        size_t end = last ? count : count_below(sorted, count, histogram->edges[i + 1]);
        histogram->counts[i] =
            interval_of_count(tally_of_numbers(sorted + start, end - start), &distribution->stratum,
                              distribution->confidence, false);
        start = end;
    }
}
