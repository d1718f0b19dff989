#include "tests/system/release/figures.h"

#include <math.h>

static double bound_of(const char *figure, const char *name, double unbounded) {
    return strcmp(answer_find(figure, name), "null") == 0 ? unbounded : answer_number(figure, name);
}

/* A sum in another order is rounded in another way. */
static bool is_close(double a, double b) {
    return a == b || fabs(a - b) <= 1e-9 * fabs(b);
}

static bool figure_agrees(const char *later, const char *earlier, bool has_more_evidence) {
    double low = bound_of(earlier, "low", -INFINITY);
    double high = bound_of(earlier, "high", INFINITY);
    double new_low = bound_of(later, "low", -INFINITY);
    double new_high = bound_of(later, "high", INFINITY);
    if (low == high)
        return is_close(new_low, low) && is_close(new_high, high);
    return new_low <= high && new_high >= low &&
           (has_more_evidence ||
            is_close(answer_number(later, "estimate"), answer_number(earlier, "estimate")));
}

static bool grows_with_evidence(const char *name) {
    return strcmp(name, "top") == 0 || strcmp(name, "histogram") == 0 ||
           strcmp(name, "distinct") == 0;
}

/* NOLINTNEXTLINE(misc-no-recursion): it goes only as deep as the recorded JSON. */
static bool agrees(const char *later, const char *earlier, bool has_more_evidence) {
    if (*later != *earlier || (*earlier != '{' && *earlier != '['))
        return strcmp(later, earlier) == 0;
    if (span_starts_with(span_of(earlier), "{\"estimate\":"))
        return figure_agrees(later, earlier, has_more_evidence);
    if (*later == '{' && answer_find(later, "evidence"))
        has_more_evidence = answer_count(later, "evidence") > answer_count(later, "examined");
    struct values wanted = answer_values(earlier, "");
    struct values present = answer_values(later, "");
    if (*earlier == '[' && wanted.count != present.count)
        return false;
    for (size_t i = 0; i < wanted.count; i++) {
        bool found = *earlier == '[' && agrees(present.at[i], wanted.at[i], has_more_evidence);
        for (size_t j = 0; *earlier == '{' && j < present.count && !found; j++)
            found = strcmp(present.names[j], wanted.names[i]) == 0 &&
                    ((has_more_evidence && grows_with_evidence(wanted.names[i])) ||
                     agrees(present.at[j], wanted.at[i], has_more_evidence));
        if (!found)
            return false;
    }
    return true;
}

bool figures_agree(const char *later, const char *earlier) {
    return agrees(later, earlier, false);
}
