/* Usage: run_trials SCANNER. Fails unless that scanner is the one chosen, and all of them pass. */
#include "tests/core/lines/trials.h"

#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv) {
    if (argc != 2 || strcmp(argv[1], lines_scanner()->name) != 0) {
        (void)fprintf(stderr, "the chosen scanner is %s\n", lines_scanner()->name);
        return EXIT_FAILURE;
    }
    const struct line_scanner *scanners[LINES_MAX_SCANNERS];
    size_t count = lines_scanners(scanners);
    for (size_t i = 0; i < count; i++) {
        for (size_t trial = 0; trial < TRIAL_COUNT; trial++)
            if (!TRIALS[trial](scanners[i]))
                return EXIT_FAILURE;
        (void)printf("%s: %d trials passed\n", scanners[i]->name, TRIAL_COUNT);
    }
    return EXIT_SUCCESS;
}
