#ifndef TESTS_SUPPORT_SUITE_H
#define TESTS_SUPPORT_SUITE_H

#include <check.h>

/* Each test program defines this; the shared main() runs what it adds. */
void suite_add_tests(TCase *tests);

#endif
