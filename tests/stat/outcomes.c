#include "tests/stat/outcomes.h"

#include "core/base.h"

#include <check.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    MAX_OUTCOMES = 1 << 20,
    TRIALS_PER_OUTCOME = 40,
    MIN_TRIALS = 16000,
    FLOOR_TRIALS = 200,
};

static uint64_t choices_at(const struct outcomes *outcomes, uint64_t place) {
    return outcomes->population - (outcomes->replace ? 0 : place);
}

/* Numbers the outcomes from 0, with no gaps. */
static bool rank_of(const struct outcomes *outcomes, const uint64_t *ages, uint64_t *rank) {
    *rank = 0;
    for (uint64_t i = 0; i < outcomes->q; i++) {
        if (ages[i] < 1 || ages[i] > outcomes->population)
            return false;
        uint64_t digit = ages[i] - 1;
        for (uint64_t j = 0; j < i && !outcomes->replace; j++) {
            if (ages[j] == ages[i])
                return false;
            digit -= ages[j] < ages[i];
        }
        *rank = *rank * choices_at(outcomes, i) + digit;
    }
    return true;
}

static bool tally(const struct outcomes *outcomes, uint64_t trials, uint64_t *counts) {
    for (uint64_t i = 0; i < trials; i++) {
        uint64_t ages[OUTCOME_MAX_Q];
        uint64_t rank;
        if (!outcomes->trial(outcomes->context, (outcomes->seed << 32) + i, ages) ||
            !rank_of(outcomes, ages, &rank))
            return false;
        counts[rank]++;
    }
    return true;
}

double outcomes_p(const struct outcomes *outcomes) {
    ck_assert(outcomes->q >= 1 && outcomes->q <= OUTCOME_MAX_Q);
    uint64_t cells = 1;
    for (uint64_t i = 0; i < outcomes->q; i++)
        cells *= choices_at(outcomes, i);
    ck_assert(cells >= 1 && cells <= MAX_OUTCOMES);
    uint64_t trials = outcomes->trials;
    if (trials == 0)
        trials = stat_trials(max_u64(MIN_TRIALS, TRIALS_PER_OUTCOME * cells));

    uint64_t *counts = calloc(cells, sizeof *counts);
    ck_assert_ptr_nonnull(counts);
    bool possible = tally(outcomes, max_u64(trials, FLOOR_TRIALS), counts);
    double p = possible ? chi_square_p(counts, NULL, cells) : 0;
    free(counts);
    return p;
}

uint64_t scenario_seen(const struct scenario *scenario) {
    uint64_t seen = 0;
    for (size_t i = 0; i < SCENARIO_MAX_BATCHES && scenario->batches[i] > 0; i++)
        seen += scenario->batches[i];
    return seen;
}

uint64_t scenario_population(const struct scenario *scenario) {
    uint64_t w = scenario->w > 0 ? scenario->w : scenario->window;
    return min_u64(scenario_seen(scenario), w > 0 ? w : UINT64_MAX);
}

static bool replaces(const struct scenario *scenario) {
    return scenario->replace || scenario->kind == RIFFLE_REPLACEMENT;
}

static uint64_t answer_length(const struct scenario *scenario) {
    return replaces(scenario) ? scenario->q : min_u64(scenario->q, scenario_population(scenario));
}

static bool ask(const struct scenario *scenario, const riffle_sampler *sampler, uint64_t *ages) {
    /* The same query seed every time: the sampler's own seed must be enough. */
    riffle_query query = {.q = scenario->q, .w = scenario->w, .replace = scenario->replace};
    riffle_pick picks[OUTCOME_MAX_Q];
    uint64_t count;
    if (riffle_sample(sampler, &query, picks, &count) != RIFFLE_OK ||
        count != answer_length(scenario))
        return false;
    for (uint64_t i = 0; i < count; i++) {
        if (!feed_made(&picks[i]))
            return false;
        ages[i] = scenario_seen(scenario) + 1 - picks[i].position;
    }
    return true;
}

bool scenario_trial(const void *context, uint64_t seed, uint64_t *ages) {
    const struct scenario *scenario = context;
    riffle_config config = {.kind = scenario->kind,
                            .size = scenario->size,
                            .window = scenario->window,
                            .seed = riffle_seed_from(seed),
                            .workers = scenario->workers};
    riffle_sampler *sampler;
    if (riffle_create(&config, &sampler) != RIFFLE_OK)
        return false;
    if (scenario->tune)
        scenario->tune(sampler);

    struct feed feed = {.form = scenario->form, .run_length = scenario->run_length};
    bool sound = true;
    for (size_t i = 0; sound && i < SCENARIO_MAX_BATCHES && scenario->batches[i] > 0; i++)
        sound = feed_insert(&feed, sampler, scenario->batches[i]) == RIFFLE_OK;
    sound = sound && ask(scenario, sampler, ages);
    riffle_destroy(sampler);
    return sound && feed.live_runs == 0;
}

struct outcomes scenario_outcomes(const struct scenario *scenario) {
    return (struct outcomes){.population = scenario_population(scenario),
                             .q = answer_length(scenario),
                             .replace = replaces(scenario),
                             .trials = scenario->trials,
                             .seed = scenario->seed,
                             .trial = scenario_trial,
                             .context = scenario};
}

void scenario_expect_fair(const struct scenario *scenario) {
    char label[200];
    (void)snprintf(label, sizeof label,
                   "kind %d, size %" PRIu64 ", window %" PRIu64 ", %" PRIu64 " items (%" PRIu64
                   " first) in form %d, q %" PRIu64 ", w %" PRIu64 "%s",
                   scenario->kind, scenario->size, scenario->window, scenario_seen(scenario),
                   scenario->batches[0], scenario->form, scenario->q, scenario->w,
                   scenario->replace ? ", replacing" : "");
    struct outcomes outcomes = scenario_outcomes(scenario);
    expect_fair(label, scenario->seed, outcomes_p(&outcomes));
}
