#include "tests/system/questions/asking.h"

struct client *start_and_connect(enum dialect dialect) {
    return client_open(riffled_start(NO_FLAGS)->local, dialect);
}

const char *push_lines(struct client *client, struct span lines) {
    return ask_with(client, lines, "{'op':'push','name':'a'}");
}

struct span counting_lines(const char *before, uint64_t count, const char *after) {
    struct buffer lines = scratch_buffer();
    for (uint64_t i = 0; i < count; i++) {
        buffer_add_text(&lines, before);
        buffer_add_u64(&lines, i);
        buffer_add_text(&lines, after);
        buffer_add_text(&lines, "\n");
    }
    return buffer_span(&lines);
}

void pairs_add(struct pairs *pairs, const char *answer, uint64_t first) {
    if (answer_find(answer, "matched") && answer_count(answer, "matched") < 2)
        return;
    struct values positions = answer_values(answer, "positions");
    REQUIRE(positions.count == 2, "this is not a pair: %s", answer);
    uint64_t one = answer_count(positions.at[0], "") - first;
    uint64_t other = answer_count(positions.at[1], "") - first;
    REQUIRE(one < PAIR_ITEMS && other < PAIR_ITEMS, "a position is out of place in %s", answer);
    pairs->counts[one * PAIR_ITEMS + other]++;
}

struct pairs pairs_of_groups(const char *reply, uint64_t first) {
    struct pairs pairs = {0};
    struct values groups = answer_values(reply, "groups");
    for (size_t i = 0; i < groups.count; i++)
        pairs_add(&pairs, groups.at[i], first);
    return pairs;
}

double pairs_p(const struct pairs *pairs, const double weights[PAIR_ITEMS]) {
    static const double EQUAL[PAIR_ITEMS] = {1, 1, 1, 1};
    if (!weights)
        weights = EQUAL;
    double total = 0;
    for (size_t i = 0; i < PAIR_ITEMS; i++)
        total += weights[i];
    double chances[COUNT_OF(pairs->counts)];
    for (size_t i = 0; i < COUNT_OF(chances); i++) {
        size_t one = i / PAIR_ITEMS;
        size_t other = i % PAIR_ITEMS;
        chances[i] =
            one == other ? 0 : weights[one] / total * weights[other] / (total - weights[one]);
    }
    return chi_square_p(pairs->counts, chances, COUNT_OF(chances));
}
