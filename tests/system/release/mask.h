/* All the ways in which a daemon may differ from a transcript. */
#ifndef TESTS_SYSTEM_RELEASE_MASK_H
#define TESTS_SYSTEM_RELEASE_MASK_H

#include "tests/support/harness/harness.h"

/* Hides `version`, `memory` and `since`, and sorts `producers`, which come in random order. */
const char *mask_reply(const char *reply);

/* Sets every bit of the daemon's id and of any recent time, in the `data` of an offer. */
const char *mask_offer(const char *reply);

/* Whether two objects differ at most in the order of their members. */
bool has_same_members(const char *object, const char *other);

/* Whether `later` is `earlier` with at most more members and elements, at any depth. */
bool only_adds_to(const char *later, const char *earlier);

#endif
