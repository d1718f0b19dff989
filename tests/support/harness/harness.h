/*
 * Black-box tests of the real programs. A test reads as a dialogue:
 *
 *     struct riffled *daemon = riffled_start("--max-item 1K");
 *     struct client *client = client_open(daemon->tcp, HTTP);
 *     EXPECT(ask(client, "{'op':'push','name':'a','items':[1,2]}"), "{'seen':2}");
 *     EXPECT_ERROR(ask(client, "{'op':'info','name':'b'}"), "not_found", "b");
 *
 * A test frees nothing, and a call that cannot do its job fails the test. Each test runs in an
 * empty folder of its own, with the built programs first on PATH. When it ends, its clients are
 * closed, its daemons must exit 0 on SIGTERM, and its other processes are killed. If it fails or
 * dies they are all killed, and their error output is printed.
 */
#ifndef TESTS_SUPPORT_HARNESS_HARNESS_H
#define TESTS_SUPPORT_HARNESS_HARNESS_H

#include "tests/support/harness/answer.h"
#include "tests/support/harness/dialogue.h"
#include "tests/support/harness/numbered.h"
#include "tests/support/harness/riffled.h"

/* Call it first in suite_add_tests(). */
void harness_attach(TCase *tests);

/* Runs a test once for each protocol, which it finds in `_i`. */
#define add_in_both(tests, test) tcase_add_loop_test(tests, test, 0, DIALECTS)

/* The daemon's resident size has always been below `bytes`. It is not judged under a sanitizer. */
#define EXPECT_PEAK_BELOW(daemon, bytes)                                          \
    do {                                                                          \
        if (!harness_is_sanitized())                                              \
            ck_assert_uint_lt(process_memory((daemon)->process, "VmHWM"), bytes); \
    } while (0)

/* Whether a sanitizer is built in, which makes resident size meaningless. */
bool harness_is_sanitized(void);

#endif
