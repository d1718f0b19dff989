/* An estimate's figures may improve on the release's. */
#ifndef TESTS_SYSTEM_RELEASE_FIGURES_H
#define TESTS_SYSTEM_RELEASE_FIGURES_H

#include "tests/support/harness/harness.h"

/* Both are replies to one estimate. README.md says what may differ. */
bool figures_agree(const char *later, const char *earlier);

#endif
