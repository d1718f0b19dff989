#include "daemon/query/estimate/values.h"

#include <inttypes.h>

enum {
    MAX_NUMBER_LENGTH = 32
};

static const char *const KINDS[DIMENSION_COUNT] = {"bare numbers", "times", "sizes"};

static bool is_number_but_for(struct span text, char stray) {
    if (text.length > MAX_NUMBER_LENGTH || !memchr(text.data, stray, text.length))
        return false;
    char rest[MAX_NUMBER_LENGTH];
    size_t length = 0;
    for (size_t i = 0; i < text.length; i++) {
        bool is_at_edge = i == 0 || i + 1 == text.length;
        if (text.data[i] != stray || is_at_edge != (stray == ' '))
            rest[length++] = text.data[i];
    }
    return quantity_read((struct span){rest, length}, &(struct quantity){0});
}

static void hint_near_numbers(struct cell_list cells, struct answer *answer) {
    for (size_t i = 0; i < cells.count; i++) {
        struct span text = cells.list[i]->key.value;
        if (!text.data)
            continue;
        if (is_number_but_for(text, ',')) {
            buffer_add_format(
                answer_hint(answer),
                "values such as %.*s are not read as numbers, since that may be a "
                "decimal comma or one between thousands; log them with a decimal point",
                SPAN_ARGS(text));
            return;
        }
        if (is_number_but_for(text, ' ') && !quantity_read(text, &(struct quantity){0})) {
            buffer_add_format(answer_hint(answer),
                              "values such as \"%.*s\" are not read as numbers, for the blank at "
                              "their edge; pick the number out with `parse`",
                              SPAN_ARGS(text));
            return;
        }
    }
}

/* A mean of seconds and bytes, or of seconds and numbers of an unknown unit, would be nonsense. */
enum dimension values_choose_dimension(struct cell_list cells, struct answer *answer) {
    struct tally tallies[DIMENSION_COUNT] = {0}; /* without the bare zeros, which fit any */
    for (size_t i = 0; i < cells.count; i++) {
        struct span text = cells.list[i]->key.value;
        struct quantity quantity;
        if (text.data && quantity_read(text, &quantity) &&
            (quantity.dimension || quantity.value != 0))
            tally_add(&tallies[quantity.dimension], cells.list[i]->tally);
    }
    enum dimension chosen = DIMENSION_NONE;
    for (enum dimension other = 0; other < DIMENSION_COUNT; other++)
        if ((double)tallies[other].exact + tallies[other].weight >
            (double)tallies[chosen].exact + tallies[chosen].weight)
            chosen = other;
    for (enum dimension other = 0; other < DIMENSION_COUNT; other++)
        if (other != chosen && tallies[other].exact + tallies[other].sampled > 0)
            buffer_add_format(answer_hint(answer),
                              "the figures are of the values that are %s; %s (%" PRIu64 " of those "
                              "examined) do not mix with them, and count as not_numbers",
                              KINDS[chosen], KINDS[other],
                              tallies[other].exact + tallies[other].sampled);
    hint_near_numbers(cells, answer);
    return chosen;
}
