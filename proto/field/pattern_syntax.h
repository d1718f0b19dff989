/*
 * Finds the constructs that PCRE2 handles badly. These functions search a pattern's source without
 * parsing it, so they may also find one in text that is quoted or inside a class.
 */
#ifndef PROTO_FIELD_PATTERN_SYNTAX_H
#define PROTO_FIELD_PATTERN_SYNTAX_H

#include "core/base.h"

/*
 * False if the pattern has an atomic, possessive or conditional group, a subroutine call, or a verb
 * such as (*PRUNE). With these, the JIT compiler of PCRE2 10.42 sometimes gives a wrong answer.
 */
bool pattern_suits_jit(struct span source);

#endif
