/*
 * The regular expression (PCRE2) of a query's `match`, or of another setting.
 *
 * A pattern sees text as replies show it: as UTF-8, with U+FFFD for bytes that are not. NUL is an
 * ordinary character.
 */
#ifndef PROTO_FIELD_PATTERN_H
#define PROTO_FIELD_PATTERN_H

#include "proto/interrupt.h"

enum {
    PATTERN_MAX_LENGTH = 4096
};

struct pattern; /* never changes once it is compiled, so threads may share it */
struct matcher; /* one thread's working memory */

enum match {
    MATCH_NO,
    MATCH_YES,
    MATCH_FAILED, /* interrupted, out of memory, or backtracking too much; give up the query */
};

/*
 * Borrows the allocator, from which all memory comes except the pattern's machine code. Returns
 * NULL with an error, which for bad syntax gives the place and the cause.
 *
 * Keep it off the event loop: (?i) with hundreds of ranges such as [a-\x{10ffff}] takes seconds.
 */
struct pattern *pattern_compile(struct span source, const riffle_allocator *allocator,
                                struct error *error);

/* The same, with errors that name `setting` rather than match. It borrows that name. */
struct pattern *pattern_compile_for(const char *setting, struct span source,
                                    const riffle_allocator *allocator, struct error *error);

/* The named groups count from 0, in the order of their names. */
uint32_t pattern_name_count(const struct pattern *pattern);
struct span pattern_name(const struct pattern *pattern, uint32_t index);

/* Free the pattern's matchers first. Both free functions accept NULL. */
void pattern_free(struct pattern *pattern);

/*
 * Borrows the pattern and the interrupt, which may be NULL. Returns NULL if out of memory.
 *
 * A matcher adds up excessive backtracking over all the texts that it tests. Use one for many items
 * of a query, so that a runaway pattern is refused even if no single item takes long.
 */
struct matcher *matcher_create(const struct pattern *pattern, const struct interrupt *interrupt);
void matcher_free(struct matcher *matcher);

/*
 * For input, where there is no query to refuse: each text gets a small allowance for backtracking
 * of its own, and past that it does not match.
 */
void matcher_make_lenient(struct matcher *matcher);

/*
 * Whether the pattern matches anywhere in `text`. Sets the error with MATCH_FAILED. It checks the
 * interrupt before it starts, and repeatedly during a long match.
 */
enum match matcher_test(struct matcher *matcher, struct span text, struct error *error);

/* After MATCH_YES, the bytes of that text in a named group. Their data is NULL if it is unset. */
struct span matcher_group(const struct matcher *matcher, uint32_t index);

#endif
