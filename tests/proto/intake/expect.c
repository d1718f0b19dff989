#include "tests/proto/intake/expect.h"

#include <check.h>

enum {
    SHOWN_BYTES = 200
};

static bool mentions(const char *text, const char *part) {
    return part ? text && strstr(text, part) : !text || !*text;
}

static bool is_expected(const struct example *example, const struct poured *poured) {
    struct span items = example->items.data ? example->items : span_of("");
    return span_equals(buffer_span(&poured->items), items) &&
           poured->error.code == example->error && poured->too_long == example->too_long &&
           mentions(poured->error.message, example->message) &&
           (!example->header || strcmp(poured->header, example->header) == 0) &&
           mentions(poured->warning, example->warning);
}

void expect_with_cuts(struct example example, struct cuts cuts) {
    struct pouring pouring = {.config = example.config,
                              .multiline = example.multiline,
                              .columns = example.columns,
                              .cuts = cuts,
                              .reset = example.reset};
    struct poured poured = pour(pouring, example.payload);
    if (!is_expected(&example, &poured))
        ck_abort_msg("%s, reads of %zu then %zu: items \"%.*s\", %d too long, error \"%s\", "
                     "warning \"%s\"",
                     example.config.streaming ? "stream" : "push", cuts.first, cuts.size,
                     SHOWN_BYTES, buffer_string(&poured.items), (int)poured.too_long,
                     poured.error.message, poured.warning ? poured.warning : "");
    buffer_free(&poured.items);
}

void expect_example(struct example example) {
    for (size_t i = 0; i < cuts_count(example.payload.length); i++) {
        example.config.expected_bytes = 0;
        expect_with_cuts(example, cuts_nth(i));
        example.config.expected_bytes = example.payload.length;
        expect_with_cuts(example, cuts_nth(i));
    }
}

void expect_pushed_and_streamed(struct example example) {
    example.config.streaming = true;
    expect_example(example);
    example.config.streaming = false;
    if (example.error != ERROR_NONE)
        example.items.length = 0;
    expect_example(example);
}
