/* A question's `where`, such as: status>=500 and not host=web-07. */
#ifndef PROTO_FILTER_FILTER_H
#define PROTO_FILTER_FILTER_H

#include "proto/field/selector.h"

struct filter;        /* never changes once it is compiled, so threads may share it */
struct filter_tester; /* one thread's working memory */

/* What an item must pass. Each part may be absent, with NULL. */
struct filter_source {
    struct span where;
    const struct pattern *match;        /* these two are borrowed, and make one more term */
    const struct selector *match_field; /* NULL for the whole item */
};

/* Borrows the allocator. Keep it off the event loop. An error of syntax points at its place. */
struct filter *filter_compile(const struct filter_source *source, const riffle_allocator *allocator,
                              struct error *error);

/* Close its testers first. These two accept NULL. */
void filter_free(struct filter *filter);
void filter_tester_free(struct filter_tester *tester);

/* A field that `where` names, as it is written there. */
struct filter_field {
    const char *name;
    const struct selector *selector;
};

/* Lends each such field once. */
const struct filter_field *filter_fields(const struct filter *filter, size_t *count);

/* Borrows the filter and the interrupt, which may be NULL. Returns NULL if out of memory. */
struct filter_tester *filter_tester_create(const struct filter *filter,
                                           const struct interrupt *interrupt);

/*
 * Sets the error with MATCH_FAILED. It checks the interrupt now and then. As with
 * selector_extract(), do not act on the results until selector_scratch_close() has succeeded.
 */
enum match filter_test(struct filter_tester *tester, riffle_item item,
                       struct selector_scratch *scratch, struct error *error);

enum filter_verdict {
    FILTER_NONE_PASS,
    FILTER_ALL_PASS,
    FILTER_UNDECIDED, /* also if the error is set */
};

/* Returns whether some items all have one value of the field: then *value, NULL if it is absent. */
typedef bool field_oracle(void *context, const struct selector *selector, struct span *value);

/* Judges many items at once by what they have in common, just as filter_test() would each. */
enum filter_verdict filter_decide(struct filter_tester *tester, field_oracle *oracle, void *context,
                                  struct error *error);

/*
 * For a filter that nothing passed: if this item shows a likely reason, such as a number with a
 * unit that is compared to one without, writes it and returns true. Absent fields are no reason.
 */
bool filter_explain(const struct filter *filter, riffle_item item, struct selector_scratch *scratch,
                    struct buffer *hint);

#endif
