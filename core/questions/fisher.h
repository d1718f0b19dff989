/*
 * The law of ln(X/Y), where X and Y are independent gamma variables of mean 1 and of shapes `a` and
 * `b`. That is the log of Fisher's F with 2a and 2b degrees of freedom, and the log odds of
 * Beta(a, b) less ln(a/b). In this form neither tail loses digits.
 *
 * Shapes are brought within 10^-3 to 10^12. Chances have a relative error below 10^-5.
 */
#ifndef CORE_QUESTIONS_FISHER_H
#define CORE_QUESTIONS_FISHER_H

/* The log of the chance of a value below `point`, which must be finite. */
double fisher_log_chance(double a, double b, double point);

/* The point that has this chance of a value below it. For the other tail, swap and negate. */
double fisher_quantile(double a, double b, double chance);

/* The least point at which that chance is chance * e^point, or -HUGE_VAL if none is found. */
double fisher_tilted_quantile(double a, double b, double chance);

#endif
