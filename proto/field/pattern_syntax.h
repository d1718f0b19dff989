/*
 * Finds the constructs that PCRE2 handles badly. These functions search a pattern's source without
 * parsing it, so they may also find one in text that is quoted or inside a class.
 */
#ifndef PROTO_FIELD_PATTERN_SYNTAX_H
#define PROTO_FIELD_PATTERN_SYNTAX_H

#include "core/base.h"

/*
 * To compile a range such as [a-\x{10ffff}] under (?i), PCRE2 looks up the other case of every
 * character in it, which takes milliseconds. Returns an upper bound on the number of such look-ups,
 * leaving out the ranges that end below U+0800, which are too short to matter.
 */
uint64_t pattern_case_lookups(struct span source);

/*
 * False if the pattern has an atomic, possessive or conditional group, a subroutine call, or a verb
 * such as (*PRUNE). With these, the JIT compiler of PCRE2 10.42 sometimes gives a wrong answer.
 */
bool pattern_suits_jit(struct span source);

#endif
