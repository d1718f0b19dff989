/*
 * The regular expression (PCRE2) of one query, with a budget for all the work that it may do.
 *
 * A pattern sees text as replies show it: as UTF-8, with U+FFFD for bytes that are not. NUL is an
 * ordinary character.
 */
#ifndef PROTO_FIELD_PATTERN_H
#define PROTO_FIELD_PATTERN_H

#include "proto/error.h"

enum {
    PATTERN_MAX_LENGTH = 4096
};

/* The default budget. */
#define PATTERN_TOTAL_WORK UINT64_C(25000000000)
#define PATTERN_EXCESS_WORK UINT64_C(400000000)

struct pattern; /* threads may share it, and then share its budget */
struct matcher; /* one thread's working memory */

/* In units of about one byte scanned, or a nanosecond. */
struct pattern_budget {
    uint64_t total;
    uint64_t excess; /* work beyond what ordinary patterns need for items of those lengths */
};

enum match {
    MATCH_NO,
    MATCH_YES,
    MATCH_FAILED, /* the budget is spent, or memory refused; give up the query */
};

/* Borrows the allocator. Returns NULL, with an error that gives the place and the cause. */
struct pattern *pattern_compile(struct span source, const riffle_allocator *allocator,
                                struct error *error);

/* Replaces the default, before any matcher is created. */
void pattern_set_budget(struct pattern *pattern, struct pattern_budget budget);

/* After its matchers. Both free calls take NULL. */
void pattern_free(struct pattern *pattern);

/* Returns NULL if the allocator refuses. */
struct matcher *matcher_create(struct pattern *pattern);
void matcher_free(struct matcher *matcher);

/* Whether the pattern matches anywhere in `text`. Sets the error with MATCH_FAILED. */
enum match matcher_test(struct matcher *matcher, struct span text, struct error *error);

#endif
