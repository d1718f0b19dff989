/* Student's interval for a mean, with the finite-population correction. */
#include "core/questions/estimate.h"

#include <float.h>
#include <math.h>

enum {
    MAX_DEGREES = 2000 /* more degrees of freedom would narrow a 95% interval by only 0.06% */
};

/* The chance that |t| <= sqrt(degrees) tan(angle), which is a finite series in the cosine. */
static double student_within(double angle, uint64_t degrees) {
    bool odd = degrees % 2;
    double cosine = cos(angle);
    double term = odd ? cosine : 1;
    double sum = 0;
    for (uint64_t power = odd; power + 2 <= degrees; power += 2) {
        sum += term;
        term *= cosine * cosine * (double)(power + 1) / (double)(power + 2);
    }
    return odd ? (angle + sin(angle) * sum) / M_PI_2 : sin(angle) * sum;
}

static double student_quantile(double confidence, uint64_t degrees) {
    double low = 0;
    double high = M_PI_2;
    for (int i = 0; i < DBL_MANT_DIG; i++) {
        double angle = (low + high) / 2;
        if (student_within(angle, degrees) < confidence)
            low = angle;
        else
            high = angle;
    }
    return sqrt((double)degrees) * tan(high);
}

/* A power of two that brings the values near 1, so that neither sums nor squares leave range. */
static double scale_for(double least, double greatest) {
    int exponent;
    (void)frexp(fmax(fabs(least), fabs(greatest)), &exponent);
    return ldexp(1, exponent < DBL_MIN_EXP ? -DBL_MIN_EXP : -exponent);
}

/* Neumaier's summation, which keeps small values that large ones of both signs would swamp. */
static double scaled_sum(const double *values, size_t count, double scale) {
    double sum = 0;
    double lost = 0;
    for (size_t i = 0; i < count; i++) {
        double value = values[i] * scale;
        double next = sum + value;
        lost += fabs(sum) >= fabs(value) ? (sum - next) + value : (value - next) + sum;
        sum = next;
    }
    return sum + lost;
}

static double scaled_variance(const double *values, size_t count, double scale, double mean) {
    double squares = 0;
    for (size_t i = 0; i < count; i++) {
        double deviation = values[i] * scale - mean;
        squares += deviation * deviation;
    }
    return squares / (double)(count - 1);
}

/*
 * The finite-population correction. It is taken over all items, since on average those that have a
 * value are examined at the same rate.
 */
static double unexamined_share(const struct survey *survey) {
    if (survey->replace)
        return 1;
    return (double)(survey->population - survey->examined) / (double)survey->population;
}

struct interval estimate_mean(const struct survey *survey, const double *sorted, size_t count) {
    if (count == 0)
        return (struct interval){(double)NAN, -HUGE_VAL, HUGE_VAL};
    double least = sorted[0];
    double greatest = sorted[count - 1];
    double scale = scale_for(least, greatest);
    double mean = scaled_sum(sorted, count, scale) / (double)count;
    double estimate = fmin(fmax(mean / scale, least), greatest);
    if (survey_is_whole(survey))
        return (struct interval){estimate, estimate, estimate};
    /* Equal values say nothing about how far off the others may be. */
    if (least == greatest)
        return (struct interval){estimate, -HUGE_VAL, HUGE_VAL};

    double variance = scaled_variance(sorted, count, scale, mean);
    double error = sqrt(variance / (double)count * unexamined_share(survey));
    double margin = error * student_quantile(survey->confidence, min_u64(count - 1, MAX_DEGREES));
    return (struct interval){estimate, fmin((mean - margin) / scale, estimate),
                             fmax((mean + margin) / scale, estimate)};
}
