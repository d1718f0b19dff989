/* What each NAME_target.c defines. A finding is kept as a seed there, or as an ordinary test. */
#ifndef TESTS_FUZZ_TARGET_H
#define TESTS_FUZZ_TARGET_H

#include "tests/proto/support/basics.h"
#include "tests/proto/support/cuts.h"

/* Aborts if a property does not hold. The same input always does the same. */
void fuzz_check(struct span input);

/* Gives the corpus to fuzz_seed(). It is code, so that binary seeds follow their formats. */
void fuzz_add_seeds(void);

/* How many mutations `meson test` tries: less than half a second's worth. */
extern const unsigned FUZZ_QUICK_RUNS;

/* The driver defines this. It copies the input. */
void fuzz_seed(struct span input);

static inline void fuzz_seed_all(const char *const *texts, size_t count) {
    for (size_t i = 0; i < count; i++)
        fuzz_seed(span_of(texts[i]));
}

/* A number that depends on all of the input (FNV-1a), for choices that the input does not spell. */
static inline uint64_t fuzz_hash(struct span input) {
    uint64_t hash = UINT64_C(0xcbf29ce484222325);
    for (size_t i = 0; i < input.length; i++)
        hash = (hash ^ (unsigned char)input.data[i]) * UINT64_C(0x100000001b3);
    return hash >> 16;
}

static inline struct cuts fuzz_cuts(struct span input) {
    uint64_t hash = fuzz_hash(input);
    return (struct cuts){.first = hash % (input.length + 1),
                         .size = (hash >> 16) % 24,
                         .direct = (hash >> 32) & 1,
                         .flush = (hash >> 33) & 1};
}

#endif
