/*
 * A compiled filter is a list of branches, one for each term, in the order written. Each says where
 * to go if its term holds and if it does not: to a later branch, or to one of two exits. So `and`,
 * `or` and `not` leave only jumps behind, and no term is tested once the result is known.
 *
 *     (a or b) and not c        0: a   true: 2      false: 1
 *                               1: b   true: 2      false: FAIL
 *                               2: c   true: FAIL   false: PASS
 */
#ifndef PROTO_FILTER_PROGRAM_H
#define PROTO_FILTER_PROGRAM_H

#include "proto/filter/filter.h"
#include "proto/filter/term.h"

enum {
    WHERE_MAX_LENGTH = 4096,
    WHERE_MAX_DEPTH = 32,
    WHERE_MAX_TERMS = 256,
    WHERE_MAX_FIELDS = 32,
    WHERE_MAX_REGEXES = 8,

    /* `match` has a branch, a field and a regex of its own, after those of `where`. */
    FIELD_OF_MATCH = WHERE_MAX_FIELDS,
    BRANCH_PASS = WHERE_MAX_TERMS + 1,
    BRANCH_FAIL,
};

struct branch {
    struct term term;
    uint16_t next[2];    /* by whether the term holds */
    uint8_t field;       /* its place in `fields` */
    uint8_t regex;       /* its place in `regexes` */
    bool is_negated;     /* it stands under an odd number of `not` */
    struct span written; /* the term in `where`; NULL data for `match` */
};

struct filter {
    const riffle_allocator *allocator;
    struct text_store texts; /* all that the spans and names point to */
    struct buffer branches;
    size_t field_count;
    struct filter_field fields[WHERE_MAX_FIELDS];
    struct selector *selectors[WHERE_MAX_FIELDS];
    size_t regex_count;
    struct pattern *regexes[WHERE_MAX_REGEXES];
    const struct pattern *match;
};

static inline size_t program_length(const struct filter *filter) {
    return filter->branches.length / sizeof(struct branch);
}

static inline struct branch *program_branch(const struct filter *filter, size_t index) {
    return (struct branch *)(void *)filter->branches.data + index;
}

/* Adds a branch that passes if its term holds, and otherwise fails. */
bool program_add(struct filter *filter, struct branch branch, struct error *error);

/* These two change the branches from `first` on. */

/* Sends all that leaves by `outlet` to the branch that is added next. */
void program_continue(struct filter *filter, size_t first, uint16_t outlet);
void program_negate(struct filter *filter, size_t first);

/* Returns a copy that lasts as long as the filter and is followed by a NUL, or NULL data. */
struct span program_keep(struct filter *filter, struct span text, struct error *error);

#endif
