/* The commands of a transcript that call the library, through its public header alone. */
#ifndef TESTS_SYSTEM_RELEASE_LIBRARY_H
#define TESTS_SYSTEM_RELEASE_LIBRARY_H

#include "tests/system/release/transcript.h"

/* It ends with one that has no name. */
extern const struct command LIBRARY_COMMANDS[];

void library_begin(unsigned workers);
void library_end(void);

#endif
