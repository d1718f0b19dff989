/* A filter with all that it takes to test an item. */
#ifndef TESTS_PROTO_FILTER_TRIAL_H
#define TESTS_PROTO_FILTER_TRIAL_H

#include "proto/filter/filter.h"
#include "tests/proto/support/basics.h"
#include "tests/support/suite.h"

struct trial {
    struct filter *filter;
    struct filter_tester *tester;
    struct selector_scratch scratch;
    struct error error;
};

static inline riffle_item item_of(const char *text) {
    return (riffle_item){.data = text, .length = (uint32_t)strlen(text), .tag = ITEM_JSONL};
}

static inline struct trial trial_open_source(struct filter_source source,
                                             const struct interrupt *interrupt) {
    struct trial trial = {.scratch = selector_scratch_open(&HEAP, NULL)};
    trial.filter = filter_compile(&source, &HEAP, &trial.error);
    if (!trial.filter)
        ck_abort_msg("%.*s: %s", SPAN_ARGS(source.where), trial.error.message);
    REQUIRE(trial.tester = filter_tester_create(trial.filter, interrupt));
    return trial;
}

static inline struct trial trial_open(const char *where) {
    return trial_open_source((struct filter_source){.where = span_of(where)}, NULL);
}

static inline enum match trial_test(struct trial *trial, const char *item) {
    return filter_test(trial->tester, item_of(item), &trial->scratch, &trial->error);
}

static inline void trial_close(struct trial *trial) {
    REQUIRE(selector_scratch_close(&trial->scratch, &trial->error));
    filter_tester_free(trial->tester);
    filter_free(trial->filter);
}

#endif
