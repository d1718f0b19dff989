/*
 * Means and sums are ratios of weighted sums. Their intervals are Student's, with the variance of
 * the linearized ratio, to which items that were counted one by one add nothing.
 */
#include "core/questions/fisher.h"
#include "core/questions/tallies.h"

#include <float.h>
#include <math.h>

/* Neumaier's summation, which keeps small values that large ones of both signs would swamp. */
struct careful_sum {
    double sum;
    double lost;
};

/* A distribution's totals. Values are multiplied by `unit`. */
struct moments {
    double unit;
    double least;
    double greatest;
    struct tally all;
    struct stratum stratum;
    bool whole;         /* no item of the stratum is unseen */
    double scale;       /* of weights */
    double items;       /* the estimate of how many have a value */
    double sum;         /* and of the sum of those values */
    double sampled_sum; /* the stratum's part of it */
    double seen_sum;    /* of the values that are surely there */
};

/* Sums of the squared distances of values from a centre. */
struct squares {
    double of_items;    /* each times the number of items that it stands for */
    double of_variance; /* each times the variance of that number */
};

static void add_carefully(struct careful_sum *total, double value) {
    double sum = total->sum;
    total->sum += value;
    total->lost +=
        fabs(sum) >= fabs(value) ? (sum - total->sum) + value : (value - total->sum) + sum;
}

/* A power of two that brings the values near 1, so that neither sums nor squares leave range. */
static double unit_for(double least, double greatest) {
    int exponent;
    (void)frexp(fmax(fabs(least), fabs(greatest)), &exponent);
    return ldexp(1, exponent < DBL_MIN_EXP ? -DBL_MIN_EXP : -exponent);
}

static void add_values(struct moments *moments, const struct distribution *distribution) {
    struct careful_sum sum = {0};
    for (size_t i = 0; i < distribution->count; i++) {
        struct tally tally = tally_checked(distribution->numbers[i].tally);
        double value = distribution->numbers[i].value * moments->unit;
        double stands_for = tally.weight * moments->scale;
        double distinct = moments->stratum.replace ? 0 : (double)tally.sampled;
        add_carefully(&sum,
                      value * ((double)tally.exact + (moments->whole ? distinct : stands_for)));
        moments->sampled_sum += value * stands_for;
        moments->seen_sum += value * ((double)tally.exact + distinct);
    }
    moments->sum = sum.sum + sum.lost;
}

static struct moments moments_of(const struct distribution *distribution) {
    struct moments moments = {.all = tally_of_numbers(distribution->numbers, distribution->count)};
    if (distribution->count > 0) {
        moments.least = distribution->numbers[0].value;
        moments.greatest = distribution->numbers[distribution->count - 1].value;
    }
    moments.unit = unit_for(moments.least, moments.greatest);
    moments.stratum = stratum_checked(&distribution->stratum, moments.all);
    moments.whole =
        !moments.stratum.replace && moments.stratum.sample.sampled == moments.stratum.population;
    moments.scale = stratum_scale(&moments.stratum);
    moments.items =
        (double)moments.all.exact +
        (moments.whole ? (double)moments.all.sampled : moments.all.weight * moments.scale);
    add_values(&moments, distribution);
    return moments;
}

static struct squares squares_about(double centre, const struct moments *moments,
                                    const struct distribution *distribution) {
    struct squares squares = {0};
    for (size_t i = 0; i < distribution->count; i++) {
        struct tally tally = tally_checked(distribution->numbers[i].tally);
        double distance = distribution->numbers[i].value * moments->unit - centre;
        double square = distance * distance;
        squares.of_items += square * ((double)tally.exact + tally.weight * moments->scale);
        squares.of_variance += square * tally.variance;
    }
    return squares;
}

/* How many values of equal weight would be as good as the sampled ones. */
static double effective_count(struct tally tally) {
    return fmin((double)tally.sampled, mass_shape((struct mass){tally.weight, tally.variance}));
}

/* The square of Student's t is Fisher's F with one degree of freedom above. */
static double student_quantile(double confidence, double degrees) {
    return exp(-fisher_quantile(fmax(degrees, 1) / 2, 0.5, 2 * risk_per_side(confidence)) / 2);
}

struct interval interval_of_mean(const struct distribution *distribution) {
    struct moments moments = moments_of(distribution);
    if (moments.items == 0)
        return (struct interval){(double)NAN, -HUGE_VAL, HUGE_VAL};
    double mean = moments.sum / moments.items;
    double estimate = clamped(mean / moments.unit, moments.least, moments.greatest);
    if (moments.whole)
        return (struct interval){estimate, estimate, estimate};
    /* Equal values say nothing about how far off the others may be. */
    double count = (double)moments.all.exact + (double)moments.all.sampled;
    if (moments.least == moments.greatest || count < 2)
        return (struct interval){estimate, -HUGE_VAL, HUGE_VAL};

    /* One more item, of a typical distance. For equal weights, that is Bessel's correction. */
    struct squares squares = squares_about(mean, &moments, distribution);
    double typical = squares.of_items / moments.items * count / (count - 1);
    double one_more = tally_of(moments.stratum.max_weight, moments.stratum.replace).variance;
    double error = sqrt(squares.of_variance + one_more * typical) * moments.scale / moments.items;
    double margin =
        error * student_quantile(distribution->confidence, effective_count(moments.all) - 1);
    return (struct interval){estimate, fmin((mean - margin) / moments.unit, estimate),
                             fmax((mean + margin) / moments.unit, estimate)};
}

/* The margin on one side of a sum, if one more item could move it by `one_more`. */
static double margin_of_sum(double variance, double one_more, double student) {
    return one_more + student * sqrt(variance + one_more * one_more);
}

struct interval interval_of_sum(const struct distribution *distribution) {
    struct moments moments = moments_of(distribution);
    const struct stratum *stratum = &moments.stratum;
    double estimate = moments.sum / moments.unit;
    if (moments.whole)
        return (struct interval){estimate, estimate, estimate};
    if (moments.least == 0 && moments.greatest == 0)
        return (struct interval){0, -HUGE_VAL, HUGE_VAL};

    /* The stratum's other items count as zeros. */
    double centre = moments.sampled_sum / (double)stratum->population;
    double variance = squares_about(centre, &moments, distribution).of_variance +
                      tally_without(stratum->sample, moments.all).variance * centre * centre;
    variance *= moments.scale * moments.scale;
    double student = student_quantile(distribution->confidence, effective_count(moments.all) + 1);
    double weight = fmin(stratum->max_weight, (double)stratum->population);
    double down = fmax(centre, 0) - fmin(moments.least * moments.unit, 0);
    double up = fmax(moments.greatest * moments.unit, 0) - fmin(centre, 0);
    double low = moments.sum - margin_of_sum(variance, weight * down, student);
    double high = moments.sum + margin_of_sum(variance, weight * up, student);

    /* Values of a sign that was never seen are taken to be absent. */
    if (moments.least >= 0)
        low = fmax(low, moments.seen_sum);
    if (moments.greatest <= 0)
        high = fmin(high, moments.seen_sum);
    return (struct interval){estimate, fmin(low / moments.unit, estimate),
                             fmax(high / moments.unit, estimate)};
}
