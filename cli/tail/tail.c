/*
 * Each question starts `after` the `seen` of the last, so no item is missed or shown twice.
 *
 * While the sampler still holds every new match, frequent searches fetch them all, and the client
 * chooses among those of an interval. Once it does not, the daemon draws the interval's sample.
 * Which way is taken depends on no draw, so either is exactly uniform.
 */
#include "cli/tail/tail.h"

#include "cli/local_time.h"
#include "cli/show/figure.h"
#include "cli/show/notes.h"
#include "cli/show/text.h"
#include "cli/tail/follower.h"
#include "cli/tail/reservoir.h"
#include "proto/number.h"
#include "proto/reply/value.h"

#include <inttypes.h>

enum {
    POLL_MS = 100,
    MIN_FETCHED = 1000, /* by one search */
    MAX_ITEMS = 1000 * 1000,
};

struct tail_settings {
    uint64_t first_count;
    uint64_t limit;
    uint64_t interval_ms;
};

struct tail_state {
    struct follower follower;
    struct tail_settings settings;
    struct tail_reservoir reservoir;
};

static bool read_settings(const struct options *options, struct tail_settings *settings,
                          struct error *error) {
    const char *const *values = options->values;
    *settings = (struct tail_settings){.first_count = 10, .limit = 20, .interval_ms = 1000};
    if (values[FIELD_Q] && (!number_read_count(span_of(values[FIELD_Q]), &settings->first_count) ||
                            settings->first_count > MAX_ITEMS))
        return error_set(error, ERROR_BAD_REQUEST, "-n must be a whole number from 0 to 1e6");
    if (values[FIELD_LIMIT] &&
        (!number_read_count(span_of(values[FIELD_LIMIT]), &settings->limit) ||
         settings->limit > MAX_ITEMS))
        return error_set(error, ERROR_BAD_REQUEST, "--limit must be a whole number from 1 to 1e6");
    return !values[OPTION_INTERVAL] ||
           (number_read_duration(span_of(values[OPTION_INTERVAL]), &settings->interval_ms) &&
            settings->interval_ms > 0) ||
           error_set(error, ERROR_BAD_REQUEST, "--interval must have a unit, as in 500ms or 5s");
}

bool tail_check(const struct options *options, struct error *error) {
    if (options->values[FIELD_SCOPE])
        return error_set(
            error, ERROR_BAD_REQUEST,
            "tail follows one daemon's sampler, so it has no --fleet; run one for each "
            "daemon, or repeat 'riffle sample --fleet --last 10s'");
    if (options->values[OPTION_JSON])
        return error_set(error, ERROR_BAD_REQUEST,
                         "tail prints items from many replies, so it has no --json");
    return read_settings(options, &(struct tail_settings){0}, error);
}

/* Returns how many items it printed. */
static size_t print_chosen(struct tail_state *tail) {
    struct buffer out = {.allocator = &HEAP};
    size_t count = tail_reservoir_drain(&tail->reservoir, &out);
    follower_print(&tail->follower, buffer_span(&out));
    buffer_free(&out);
    return count;
}

static void tell_passed_over(const struct tail_state *tail, const char *hedge, uint64_t passed,
                             size_t shown) {
    if (passed == 0 || tail->follower.has_ended)
        return;
    struct buffer count = {.allocator = &HEAP};
    text_add_grouped(&count, passed);
    report_note("passed over %s%.*s, and showed %zu at random", hedge,
                SPAN_ARGS(buffer_span(&count)), shown);
    buffer_free(&count);
}

static bool has_gaps(struct span reply) {
    for (struct walk weights = walk_open(value_member(reply, "weights")); walk_next(&weights);)
        if (!span_is(weights.value, "1"))
            return true;
    return false;
}

/* The last few that are held. A filter's hint comes only here, where it has the most to go by. */
static void start(struct tail_state *tail) {
    struct follower *follower = &tail->follower;
    uint64_t count = tail->settings.first_count;
    struct span reply;
    if (!follower_ask_newest(follower, max_u64(count, 1), count == 0, &reply))
        return;
    follower->after = value_count(reply, "seen");
    if (count == 0)
        return;
    if (value_count(reply, "matched") == 0)
        notes_report_hint(follower->options, reply);
    tail->reservoir.size = count;
    tail_reservoir_offer(&tail->reservoir, reply);
    if (has_gaps(reply))
        report_note("it starts with the newest that are held; others may have come between them");
    print_chosen(tail);
}

/* Returns false if some matches are no longer held, or are too many to fetch. */
static bool fetch_new(struct tail_state *tail) {
    struct follower *follower = &tail->follower;
    struct span reply;
    if (!follower_has_news(follower) ||
        !follower_ask(follower, OP_SEARCH, max_u64(tail->settings.limit, MIN_FETCHED), &reply))
        return true;
    uint64_t seen = value_count(reply, "seen");
    if (!value_is_true(reply, "complete") ||
        seen > follower->after + value_count(reply, "population"))
        return false;
    tail_reservoir_offer(&tail->reservoir, reply);
    follower->after = seen;
    return true;
}

/* Returns false if it had to stop short. */
static bool show_fetched_interval(struct tail_state *tail) {
    struct follower *follower = &tail->follower;
    uint64_t end_ms = local_time_steady_ms() + tail->settings.interval_ms;
    uint64_t restarts = follower->restarts;
    bool is_whole = true;
    for (uint64_t now_ms; is_whole && (now_ms = local_time_steady_ms()) < end_ms &&
                          follower_pause(follower, min_u64(end_ms - now_ms, POLL_MS));) {
        follower_look(follower);
        if (follower->restarts != restarts) /* positions start again, and would sort wrongly */
            break;
        is_whole = fetch_new(tail);
    }
    uint64_t offered = tail->reservoir.offered;
    size_t shown = print_chosen(tail);
    tell_passed_over(tail, "", offered - shown, shown);
    return is_whole;
}

/* The estimate's range may have grown since the sample was drawn, so it is scaled to that. */
static void tell_estimate(struct tail_state *tail, uint64_t population, size_t shown) {
    struct span reply;
    if (!follower_ask(&tail->follower, OP_ESTIMATE, 0, &reply))
        return;
    struct span count = value_member(reply, "count");
    uint64_t whole = max_u64(value_count(reply, "population"), max_u64(population, 1));
    uint64_t likely = share_of(value_count(count, "estimate"), population, whole);
    uint64_t most = value_count(count, "high");
    if (likely > shown)
        tell_passed_over(tail, figure_is_exact(count) && whole == population ? "" : "about ",
                         likely - shown, shown);
    else if (most > shown)
        tell_passed_over(tail, "perhaps none, and hardly more than ", most - shown, shown);
}

static void show_sampled_interval(struct tail_state *tail) {
    struct follower *follower = &tail->follower;
    struct span reply;
    if (!follower_pause(follower, tail->settings.interval_ms))
        return;
    follower_look(follower);
    if (!follower_has_news(follower) ||
        !follower_ask(follower, OP_SAMPLE, min_u64(tail->settings.limit, follower->size), &reply))
        return;
    uint64_t seen = value_count(reply, "seen");
    uint64_t population = value_count(reply, "population");
    bool filters = value_member(reply, "matched").length > 0;
    uint64_t matched = filters ? value_count(reply, "matched") : population;
    bool is_exact = !filters || value_count(reply, "examined") == population;
    if (seen > follower->after + population)
        report_note("%" PRIu64 " items left the sampler's window before they could be read",
                    seen - follower->after - population);
    tail_reservoir_offer(&tail->reservoir, reply);
    size_t shown = print_chosen(tail);
    if (is_exact)
        tell_passed_over(tail, "", matched - shown, shown);
    else
        tell_estimate(tail, population, shown);
    if (!follower->is_awaited)
        follower->after = seen;
}

enum status tail_run(struct exchange *exchange) {
    struct tail_state tail = {.follower = follower_open(exchange),
                              .reservoir = {.rng = random_open(), .slots.allocator = &HEAP}};
    read_settings(exchange->options, &tail.settings, &(struct error){0});
    struct follower *follower = &tail.follower;
    while (!follower->has_started && follower_pause(follower, 0)) {
        follower_look(follower);
        if (follower->is_there)
            start(&tail);
    }
    tail.reservoir.size = tail.settings.limit;
    while (!follower->has_ended)
        if (!show_fetched_interval(&tail))
            show_sampled_interval(&tail);
    return follower->status;
}
