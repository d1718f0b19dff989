/* Compares a scanner with a byte-by-byte reading. It needs no Check, so it can be cross-built. */
#ifndef TESTS_CORE_LINES_TRIALS_H
#define TESTS_CORE_LINES_TRIALS_H

#include "core/lines/lines.h"

enum {
    TRIAL_COUNT = 5
};

/* Each returns false, having printed the text, if the scanner is wrong about some text. */
extern bool (*const TRIALS[TRIAL_COUNT])(const struct line_scanner *scanner);

/* Writes the text of this length, out of x, CR and LF, that has this number below 3^length. */
void spell_pattern(char *text, size_t length, unsigned number);

#endif
