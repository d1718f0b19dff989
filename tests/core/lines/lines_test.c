#include "tests/core/lines/trials.h"
#include "tests/support/suite.h"

START_TEST(every_scanner_agrees_with_a_naive_reading) {
    const struct line_scanner *scanners[LINES_MAX_SCANNERS];
    size_t count = lines_scanners(scanners);
    for (size_t i = 0; i < count; i++)
        ck_assert_msg(TRIALS[_i](scanners[i]), "%s", scanners[i]->name);
}
END_TEST

START_TEST(the_widest_scanner_is_chosen) {
    const char *widest = "portable";
#if defined(__x86_64__)
    if (__builtin_cpu_supports("avx2"))
        widest = __builtin_cpu_supports("avx512bw") ? "avx512" : "avx2";
#elif defined(__AARCH64EL__)
    widest = "neon";
#endif
    const struct line_scanner *scanners[LINES_MAX_SCANNERS];
    size_t count = lines_scanners(scanners);
    ck_assert_str_eq(lines_scanner()->name, widest);
    ck_assert_str_eq(scanners[count - 1]->name, "portable");
}
END_TEST

/* A CR at the very end may yet prove to be half of a CRLF. */
static size_t find_long_naively(struct span text, size_t max_length) {
    for (size_t start = 0, at = 0; at <= text.length; at++) {
        if (at < text.length && text.data[at] != '\n')
            continue;
        if (at - start - (at > start && text.data[at - 1] == '\r') > max_length)
            return start;
        start = at + 1;
    }
    return text.length;
}

START_TEST(the_first_long_line_is_found_in_every_short_text) {
    char text[9] = {0};
    for (size_t length = 0, patterns = 1; length <= sizeof text; length++, patterns *= 3) {
        for (unsigned pattern = 0; pattern < patterns; pattern++) {
            spell_pattern(text, length, pattern);
            struct span span = {text, length};
            if (lines_find_long(span, (size_t)_i) != find_long_naively(span, (size_t)_i))
                ck_abort_msg("pattern %u of length %zu", pattern, length);
        }
    }
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_loop_test(tests, every_scanner_agrees_with_a_naive_reading, 0, TRIAL_COUNT);
    tcase_add_test(tests, the_widest_scanner_is_chosen);
    tcase_add_loop_test(tests, the_first_long_line_is_found_in_every_short_text, 1, 6);
}
