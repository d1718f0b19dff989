#include "tests/support/suite.h"

#include <errno.h>
#include <stdlib.h>

/* Only there to end a hang: it is far above any test's time under a sanitizer. */
enum {
    HANG_TIMEOUT_S = 600
};

int main(void) {
    TCase *tests = tcase_create("all");
    tcase_set_timeout(tests, HANG_TIMEOUT_S);
    suite_add_tests(tests);

    Suite *suite = suite_create(program_invocation_short_name);
    suite_add_tcase(suite, tests);
    SRunner *runner = srunner_create(suite);
    srunner_run_all(runner, CK_ENV);
    int failed = srunner_ntests_failed(runner);
    srunner_free(runner);
    return failed == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
