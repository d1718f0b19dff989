/* `match`. However many items of a uniform sample match, they are uniform among all that do. */
#include "daemon/query/diagnosis.h"

enum {
    PICKS_PER_TASK = 8192
};

struct filtering {
    const struct answer *answer;
    const struct draw *draw;
    bool *matches;
    atomic_size_t tested; /* the items that have the field */
    atomic_size_t matched;
    atomic_bool failed; /* whoever sets it writes the error */
};

static void test_picks(void *argument, size_t task) {
    struct filtering *filtering = argument;
    const struct query *query = filtering->answer->query;
    struct arena *arena = filtering->answer->arena;
    struct selector_scratch scratch =
        selector_scratch_open(arena->allocator, &filtering->answer->context);
    struct error error;
    error.code = ERROR_NONE;
    struct matcher *matcher = matcher_create(query->pattern, query->interrupt);
    if (!matcher)
        error_no_memory(&error);

    size_t tested = 0;
    size_t matched = 0;
    size_t end = min_u64(filtering->draw->count, (task + 1) * PICKS_PER_TASK);
    for (size_t i = task * PICKS_PER_TASK; i < end && !error.code && !filtering->failed; i++) {
        struct span text;
        bool found =
            selector_extract(query->selector, filtering->draw->picks[i].item, &scratch, &text);
        filtering->matches[i] = found && matcher_test(matcher, text, &error) == MATCH_YES;
        tested += found;
        matched += filtering->matches[i];
    }
    filtering->tested += tested;
    filtering->matched += matched;
    matcher_free(matcher);
    selector_scratch_close(&scratch, &error);
    if (error.code && !atomic_exchange(&filtering->failed, true))
        *arena->error = error;
}

static bool diagnose(struct answer *answer, const struct filtering *filtering) {
    if (!answer_is_json(answer))
        return true;
    if (answer->query->selector && !diagnose_field(answer, filtering->draw, filtering->tested))
        return false;
    return filtering->tested == 0 || filtering->matched > 0 ||
           diagnose_no_match(answer, filtering->draw);
}

bool answer_filter(struct answer *answer, struct draw *draw) {
    struct filtering filtering = {.answer = answer,
                                  .draw = draw,
                                  .matches = arena_alloc(answer->arena, draw->count, sizeof(bool))};
    if (!filtering.matches)
        return false;
    workers_run(&answer->workers, (draw->count + PICKS_PER_TASK - 1) / PICKS_PER_TASK, test_picks,
                &filtering);
    if (filtering.failed || !diagnose(answer, &filtering))
        return false;
    size_t kept = 0;
    for (size_t i = 0; i < draw->count; i++) {
        if (!filtering.matches[i])
            continue;
        if (draw->sources)
            draw->sources[kept] = draw->sources[i];
        draw->picks[kept++] = draw->picks[i];
    }
    draw->count = kept;
    return true;
}
