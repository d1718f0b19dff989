/*
 * A chance is an incomplete beta function. It comes from a continued fraction (DiDonato and Morris,
 * 1992), or, where that would be long because both shapes are large, from Barndorff-Nielsen's r*.
 * The log of the chance is concave, so Newton's method finds a quantile from any start.
 */
#include "core/questions/fisher.h"

#include <math.h>
#include <stdbool.h>

enum {
    LARGE_SHAPE = 400,
    NEAR_PEAK = 6, /* a fall of the density's log. Further out, the fraction is always short */
    MAX_TERMS = 500,
    MAX_STEPS = 200,
};

static const double LEAST_SHAPE = 1e-3;
static const double GREATEST_SHAPE = 1e12;
static const double LEAST_CHANCE = 1e-100;

struct fisher {
    double a;
    double b;
    double log_peak; /* of the density, which is highest at 0 */
};

/* The law at one point. */
struct fisher_point {
    double log_chance;
    double slope;         /* of log_chance */
    double density_slope; /* of the log of the density */
};

/* ln Gamma(x) - (x ln x - x). For large x it is Stirling's series, as subtracting would cancel. */
static double gamma_rest(double x) {
    int sign;
    if (x < 15)
        return lgamma_r(x, &sign) - x * log(x) + x;
    double square = 1 / (x * x);
    return log(2 * M_PI / x) / 2 + (1.0 / 12 - square * (1.0 / 360 - square / 1260)) / x;
}

static struct fisher fisher_of(double a, double b) {
    a = fmin(fmax(a, LEAST_SHAPE), GREATEST_SHAPE);
    b = fmin(fmax(b, LEAST_SHAPE), GREATEST_SHAPE);
    return (struct fisher){a, b, gamma_rest(a + b) - gamma_rest(a) - gamma_rest(b)};
}

/* ln(p + q e^power), where p + q is 1. */
static double log_mixture(double p, double q, double power) {
    if (power > 500)
        return power + log(q);
    double change = q * expm1(power);
    return change > -0.5 ? log1p(change) : log(p + q * exp(power));
}

/*
 * x^a (1 - x)^b / B(a, b), divided by the chance that Beta(a, b) is below x. `gap` is
 * a - (a + b) x. It converges quickly if gap + 1 > 2x.
 */
static double continued_fraction(double a, double b, double x, double gap) {
    double value = a * (gap + 1) / (a + 1);
    double upper = value;
    double lower = 0;
    double inverse = 1 / (a + 1);
    for (int term = 1; term <= MAX_TERMS; term++) {
        double m = term;
        double common = m * (b - m) * x * inverse;
        double numerator = (a + m - 1) * (a + b + m - 1) * x * inverse * common;
        inverse = 1 / (a + 2 * m + 1);
        double denominator = m + common + (a + m) * (gap + 1 + m * (2 - x)) * inverse;
        upper = denominator + numerator / upper;
        lower = 1 / (denominator + numerator * lower);
        value *= upper * lower;
        if (fabs(upper * lower - 1) < 1e-11)
            break;
    }
    return value;
}

/* `fall` is how far the log of the density is below its peak. */
static double log_chance_of_large(const struct fisher *law, double point, double fall, double gap) {
    double root = copysign(sqrt(2 * fmax(fall, 0)), point);
    double spread = sqrt(1 / law->a + 1 / law->b);
    /* Near 0 the correction is 0/0, and its limit is used. */
    double correction = fabs(point) < 1e-4 ? (law->b - law->a) / (law->a + law->b) * spread / 3
                                           : log(-gap * spread / root) / root;
    return log(erfc(-(root + correction) * M_SQRT1_2) / 2);
}

static struct fisher_point evaluate(const struct fisher *law, double point) {
    double a = law->a;
    double b = law->b;
    double p = a / (a + b);
    double q = b / (a + b);
    double log_p_over_x = log_mixture(p, q, -point);
    double log_q_over_y = log_mixture(q, p, point);
    double x = p * exp(-log_p_over_x);
    double y = q * exp(-log_q_over_y);
    double gap = a * y - b * x;
    double fall = a * log_p_over_x + b * log_q_over_y;
    double log_density = law->log_peak - fall;

    double log_chance;
    if (a >= LARGE_SHAPE && b >= LARGE_SHAPE && fall < NEAR_PEAK)
        log_chance = log_chance_of_large(law, point, fall, gap);
    else if (gap + 1 > 2 * x)
        log_chance = log_density - log(continued_fraction(a, b, x, gap));
    else
        log_chance = log1p(-exp(log_density) / continued_fraction(b, a, y, -gap));
    return (struct fisher_point){log_chance, exp(log_density - log_chance), gap};
}

double fisher_log_chance(double a, double b, double point) {
    struct fisher law = fisher_of(a, b);
    return evaluate(&law, point).log_chance;
}

/* Hastings' approximation of the normal quantile, with Cornish and Fisher's term for skewness. */
static double first_guess(const struct fisher *law, double log_chance) {
    double t = sqrt(-2 * log_chance);
    double z = t - (2.30753 + 0.27061 * t) / (1 + t * (0.99229 + 0.04481 * t));
    double spread = sqrt(1 / law->a + 1 / law->b);
    double skew = (1 / law->a - 1 / law->b) * (z * z + 2) / 6;
    return -z * spread - fmax(skew, -z * spread / 2);
}

/* Solves ln chance(point) = ln `chance` + tilt * point. Near the root it takes Halley's steps. */
static double solve(double a, double b, double chance, double tilt) {
    struct fisher law = fisher_of(a, b);
    double target = log(fmax(chance, LEAST_CHANCE));
    double point = first_guess(&law, target);
    for (int i = 0; i < MAX_STEPS; i++) {
        struct fisher_point at = evaluate(&law, point);
        double error = at.log_chance - target - tilt * point;
        double slope = at.slope - tilt;
        if (!(slope > 0))
            break;
        double step = error / slope;
        double bend = step * at.slope * (at.density_slope - at.slope) / (2 * slope);
        bool near = fabs(bend) < 0.5;
        point -= near ? step / (1 - bend) : step;
        if (fabs(error) < 1e-2 && fabs(bend) < 1e-3)
            return point;
    }
    return -HUGE_VAL;
}

double fisher_quantile(double a, double b, double chance) {
    return chance > 0.5 ? -solve(b, a, 1 - chance, 0) : solve(a, b, chance, 0);
}

double fisher_tilted_quantile(double a, double b, double chance) {
    return solve(a, b, chance, 1);
}
