#include "tests/support/harness/numbered.h"

#include <stdlib.h>

static void add_line(struct buffer *out, uint64_t position) {
    static const char FILLER[] = " abcdefghijklmnopqrstuvwxyz";
    buffer_add_text(out, "line ");
    buffer_add_u64(out, position);
    buffer_add(out, FILLER, position * 11 % sizeof FILLER);
}

struct span numbered_lines(uint64_t first, uint64_t count) {
    struct buffer lines = scratch_buffer();
    buffer_reserve(&lines, count * 32);
    for (uint64_t i = 0; i < count; i++) {
        add_line(&lines, first + i);
        buffer_add_text(&lines, "\n");
    }
    return buffer_span(&lines);
}

static int compare(const void *a, const void *b) {
    return memcmp(a, b, sizeof(uint64_t));
}

static bool has_repeats(uint64_t *numbers, size_t count) {
    qsort(numbers, count, sizeof *numbers, compare);
    for (size_t i = 1; i < count; i++)
        if (numbers[i] == numbers[i - 1])
            return true;
    return false;
}

const char *numbered_mismatch(const char *reply, size_t q, bool replace) {
    struct values items = answer_values(reply, "items");
    struct values positions = answer_values(reply, "positions");
    if (items.count != q || positions.count != q)
        return text("expected %zu items, not %zu, in %s", q, items.count, reply);
    uint64_t seen = answer_count(reply, "seen");
    uint64_t population = answer_count(reply, "population");
    uint64_t *numbers = scratch_alloc(q * sizeof *numbers);
    struct buffer line = scratch_buffer();
    for (size_t i = 0; i < q; i++, line.length = 0) {
        numbers[i] = answer_count(positions.at[i], "");
        buffer_add_text(&line, "\"");
        add_line(&line, numbers[i]);
        buffer_add_text(&line, "\"");
        if (!span_is(buffer_span(&line), items.at[i]))
            return text("position %" PRIu64 " has %s in %s", numbers[i], items.at[i], reply);
        if (numbers[i] > seen || numbers[i] + population <= seen)
            return text("position %" PRIu64 " is outside the window in %s", numbers[i], reply);
    }
    return !replace && has_repeats(numbers, q) ? text("a position repeats in %s", reply) : NULL;
}
