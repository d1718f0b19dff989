/* The paper's bounds, by counting, as the minibatch, the window and the size grow tenfold. */
#include "core/sliding/sliding.h"
#include "tests/core/fixture.h"
#include "tests/support/suite.h"

#include <math.h>

enum {
    LINE_PADDING = 129, /* makes a run's items take 140 bytes each */
    MEGABYTE = 1000000,
    PROBES = 100,
};

static const uint64_t sizes[] = {100, 1000, 10000};

/* size + size ln(span/size): the expected number of items that R³ chooses from `span`. */
static double chosen_from(uint64_t size, uint64_t span) {
    return (double)size * (1 + log((double)span / (double)size));
}

START_TEST(a_large_minibatch_is_read_only_where_chosen) {
    uint64_t size = sizes[_i];
    for (uint64_t window = 1000000; window <= 100000000; window *= 10) {
        struct fixture fixture;
        fixture_open(&fixture, RIFFLE_SLIDING, size, window);
        for (uint64_t count = 10 * size; count <= 1000000000; count *= 10) {
            double mean = chosen_from(size, min_u64(count, window));
            ck_assert_double_eq_tol((double)fixture_insert(&fixture, count, 1), mean,
                                    5 * sqrt(mean));
        }
        fixture_close(&fixture);
    }
}
END_TEST

/* Halving a head of 32 per slot reads ln(2)/16 of the items, whatever the window. */
START_TEST(few_items_of_held_runs_are_ever_read) {
    for (uint64_t window = 1000000; window <= 100000000; window *= 10) {
        struct fixture fixture;
        fixture_open(&fixture, RIFFLE_SLIDING, 1000, window);
        fixture.feed.form = FORM_RUNS;
        double share = (double)fixture_insert(&fixture, 1000, 1000) / 1e6;
        ck_assert_double_eq_tol(share, log(2) / 16, 0.003);
        fixture_close(&fixture);
    }
}
END_TEST

struct range {
    uint64_t first;
    uint64_t last;
};

/* Entries that were written, by a sweep or otherwise, since the sampler had the tail `before`. */
static uint64_t entries_written(const struct sliding *sliding, const struct range *before,
                                size_t count) {
    uint64_t written = 0;
    for (size_t i = 0; i < sliding->tail.count; i++) {
        const struct band *band = sliding->tail.bands[i];
        bool is_old = false;
        for (size_t j = 0; j < count; j++)
            is_old = is_old || (before[j].first == band->first && before[j].last == band->last);
        written += is_old ? 0 : band_entries(band, &sliding->params);
    }
    return written;
}

START_TEST(sweeps_cost_a_constant_for_each_fold_whatever_the_window) {
    const uint64_t size = 100;
    const uint64_t folds = 1000;
    for (uint64_t window = 10000; window <= 1000000000; window *= 10) {
        struct fixture fixture;
        fixture_open(&fixture, RIFFLE_SLIDING, size, window);
        fixture_insert(&fixture, window, 1);
        const struct sliding *sliding = sliding_of(fixture.sampler);
        uint64_t written = 0;
        for (uint64_t i = 0; i < folds; i++) {
            struct range before[MAX_BANDS];
            size_t count = sliding->tail.count;
            for (size_t j = 0; j < count; j++)
                before[j] =
                    (struct range){sliding->tail.bands[j]->first, sliding->tail.bands[j]->last};
            fixture_insert(&fixture, 4 * size, 1);
            written += entries_written(sliding, before, count);
        }
        ck_assert_uint_gt(written, size * folds);
        ck_assert_uint_lt(written, 4 * size * folds);
        fixture_close(&fixture);
    }
}
END_TEST

/* Fills the window in one minibatch, and goes on in ever smaller ones and then ever larger ones. */
static void vary(struct fixture *fixture, void (*check)(const struct fixture *fixture)) {
    uint64_t count = fixture->config.window;
    for (; count > fixture->config.size; count /= 3) {
        fixture_insert(fixture, count, 1);
        check(fixture);
    }
    for (; count < fixture->config.window; count += count) {
        fixture_insert(fixture, count, 1);
        check(fixture);
    }
}

static void for_each_window(uint64_t size, void (*check)(const struct fixture *fixture)) {
    for (uint64_t window = 100 * size; window <= 100000 * size; window *= 10) {
        struct fixture fixture;
        fixture_open(&fixture, RIFFLE_SLIDING, size, window);
        vary(&fixture, check);
        fixture_close(&fixture);
    }
}

static void check_retained(const struct fixture *fixture) {
    double needed = chosen_from(fixture->config.size, fixture->config.window);
    double retained = (double)riffle_get_stats(fixture->sampler).retained;
    ck_assert_double_gt(retained, 0.8 * needed);
    ck_assert_double_lt(retained, 1.5 * needed + 8 * (double)fixture->config.size);
    ck_assert_uint_eq(riffle_get_stats(fixture->sampler).memory, fixture->counter.bytes);
    ck_assert_double_lt((double)fixture->counter.bytes, 64 * retained);
}

START_TEST(retained_items_follow_the_log_of_the_window) {
    for_each_window(sizes[_i], check_retained);
}
END_TEST

/*
 * Counts the bands and entries that the search of one slot must read: from the band in which the
 * window starts to the band of its answer. To show that the search reads no others, it is repeated
 * with those replaced by bands that have no index, in which a look-up would crash.
 */
static uint64_t count_visits(struct tail_view view, uint32_t slot) {
    riffle_pick found = {.position = slot};
    tail_find(&view, &found, 1);

    static const riffle_allocator allocator = {resize_with_malloc, NULL};
    size_t stripe = slot >> view.params->stripe_bits;
    uint32_t index = slot - stripe_first(view.params, stripe);
    struct band *bands[MAX_BANDS];
    struct tail fenced = {bands, view.tail->count, MAX_BANDS, 0};
    uint64_t visits = 0;
    for (size_t i = 0; i < fenced.count; i++) {
        bands[i] = view.tail->bands[i];
        const uint32_t *starts = bands[i]->stripes[stripe].starts;
        if (bands[i]->last >= view.first &&
            (found.position == 0 || bands[i]->first <= found.position))
            visits += 1 + starts[index + 1] - starts[index];
        else
            bands[i] = band_create(view.params, bands[i]->first, bands[i]->last, &allocator);
    }

    const struct tail *real = view.tail;
    riffle_pick again = {.position = slot};
    view.tail = &fenced;
    tail_find(&view, &again, 1);
    if (again.position != found.position)
        ck_abort_msg("slot %u depends on a band that it should not read", slot);
    for (size_t i = 0; i < fenced.count; i++)
        if (bands[i] != real->bands[i])
            band_destroy(bands[i], view.params, &allocator);
    return visits;
}

static void check_visits(const struct fixture *fixture) {
    const struct sliding *sliding = sliding_of(fixture->sampler);
    uint64_t seen = sliding->sampler.seen;
    uint64_t most = 0;
    for (uint64_t w = fixture->config.window; w > head_length(&sliding->head); w -= w / 3) {
        struct tail_view view = {&sliding->tail, &sliding->params, seen, seen - w + 1};
        uint64_t visits = 0;
        for (size_t i = 0; i < PROBES; i++)
            visits += count_visits(view, (uint32_t)(i * sliding->params.size / PROBES));
        most = max_u64(most, visits);
    }
    ck_assert_uint_ge(most, PROBES);
    ck_assert_uint_le(most, 12 * PROBES);
}

START_TEST(a_query_visits_a_constant_for_each_pick) {
    for_each_window(sizes[_i], check_visits);
}
END_TEST

static uint64_t peak_memory(struct fixture *fixture, uint64_t count, uint64_t times) {
    uint64_t peak = 0;
    for (uint64_t i = 0; i < times; i++) {
        fixture_insert(fixture, count, 1);
        peak = max_u64(peak, riffle_get_stats(fixture->sampler).memory);
    }
    return peak;
}

/* In pushes that are held as runs, and in ones so short that they are copied. */
START_TEST(a_window_of_a_million_lines_takes_under_7_megabytes) {
    uint64_t count = _i == 0 ? 1000 : 20;
    struct fixture fixture;
    fixture_open(&fixture, RIFFLE_SLIDING, 1000, 1000000);
    fixture.feed.padding = LINE_PADDING;
    fixture_insert(&fixture, 1000000, 1);
    fixture.feed.form = FORM_RUNS;
    ck_assert_uint_le(peak_memory(&fixture, count, 300000 / count), 7 * MEGABYTE);
    fixture_close(&fixture);
}
END_TEST

START_TEST(ten_gigabytes_of_lines_take_under_9_megabytes) {
    struct fixture fixture;
    fixture_open(&fixture, RIFFLE_SLIDING, 1000, RIFFLE_MAX_WINDOW);
    fixture.feed.padding = LINE_PADDING;
    fixture_insert(&fixture, 1000000, 72);
    fixture.feed.form = FORM_RUNS;
    ck_assert_uint_le(peak_memory(&fixture, 1800, 200), 9 * MEGABYTE);
    fixture_close(&fixture);
}
END_TEST

START_TEST(a_sampler_fed_by_tiny_callbacks_stays_small) {
    struct fixture fixture;
    fixture_open(&fixture, RIFFLE_SLIDING, 10, RIFFLE_MAX_WINDOW);
    fixture.feed.padding = LINE_PADDING;
    ck_assert_uint_le(peak_memory(&fixture, 1, 1), 1024);
    ck_assert_uint_le(peak_memory(&fixture, 2, 10000), 48 * 1024);
    fixture_close(&fixture);
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_loop_test(tests, a_large_minibatch_is_read_only_where_chosen, 0, COUNT_OF(sizes));
    tcase_add_test(tests, few_items_of_held_runs_are_ever_read);
    tcase_add_test(tests, sweeps_cost_a_constant_for_each_fold_whatever_the_window);
    tcase_add_loop_test(tests, retained_items_follow_the_log_of_the_window, 0, COUNT_OF(sizes));
    tcase_add_loop_test(tests, a_query_visits_a_constant_for_each_pick, 0, COUNT_OF(sizes));
    tcase_add_loop_test(tests, a_window_of_a_million_lines_takes_under_7_megabytes, 0, 2);
    tcase_add_test(tests, ten_gigabytes_of_lines_take_under_9_megabytes);
    tcase_add_test(tests, a_sampler_fed_by_tiny_callbacks_stays_small);
}
