/* Runs a target under libFuzzer, having first written its seeds to FUZZ_SEED_FOLDER. */
#include "tests/fuzz/target.h"

#include <stdio.h>
#include <stdlib.h>

int LLVMFuzzerInitialize(const int *argc, char ***argv);
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t length);

static const char *seed_folder;

void fuzz_seed(struct span input) {
    static unsigned count;
    struct buffer path = {.allocator = &HEAP};
    buffer_add_format(&path, "%s/seed-%u", seed_folder, count++);
    FILE *file = fopen(buffer_string(&path), "wbe");
    REQUIRE(file);
    REQUIRE(fwrite(input.data, 1, input.length, file) == input.length);
    REQUIRE(fclose(file) == 0);
    buffer_free(&path);
}

int LLVMFuzzerInitialize(const int *argc, char ***argv) {
    (void)argc;
    (void)argv;
    seed_folder = getenv("FUZZ_SEED_FOLDER");
    if (seed_folder)
        fuzz_add_seeds();
    return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t length) {
    fuzz_check((struct span){(const char *)data, length});
    return 0;
}
