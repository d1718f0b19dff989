/*
 * Finds the constructs that PCRE2 handles badly. These functions search a pattern's source without
 * parsing it, so they may also find one in text that is quoted or inside a class.
 */
#ifndef PROTO_FIELD_PATTERN_SYNTAX_H
#define PROTO_FIELD_PATTERN_SYNTAX_H

#include "core/base.h"

/* The length of the option (*UCP), which is valid only at the very start of a pattern, or 0. */
size_t pattern_ucp_length(struct span source);

/*
 * False if the pattern has an atomic, possessive or conditional group, a subroutine call, a verb
 * such as (*PRUNE), a repeat of {0}, or (*UCP) with [:graph:] or [:print:]. With these, the JIT
 * compiler of PCRE2 10.42 sometimes gives a wrong answer.
 */
bool pattern_suits_jit(struct span source);

/* Whether a repeat may follow a group that has alternatives, as in (ab|a)c*. */
bool pattern_repeats_after_alternatives(struct span source);

/*
 * An upper bound on the ways to choose among the pattern's alternatives, leaving out the longest
 * list of them: 2 for (a|b)(c|d|e). It is from 1 to UINT32_MAX.
 */
uint64_t pattern_combinations(struct span source);

#endif
