#include "tests/core/fixture.h"

#include "core/reservoir/reservoir.h"
#include "core/weighted/store.h"
#include "tests/core/sliding/tuning.h"

#include <check.h>
#include <stdio.h>
#include <stdlib.h>

static double small_weight(uint64_t position) {
    return (double)(1 + position % 5);
}

void fixture_open(struct fixture *fixture, riffle_kind kind, uint64_t size, uint64_t window) {
    *fixture = (struct fixture){.feed.form = FORM_CALLBACK};
    fixture->feed.weight = kind == RIFFLE_WEIGHTED ? small_weight : NULL;
    counting_allocator_init(&fixture->counter);
    fixture->config = (riffle_config){
        .kind = kind,
        .size = size,
        .window = kind == RIFFLE_INFINITE || kind == RIFFLE_REPLACEMENT ? 0 : window,
        .seed = riffle_seed_from(1),
        .allocator = fixture->counter.allocator,
        .workers = test_workers_of(&fixture->pool),
    };
    ck_assert_int_eq(riffle_create(&fixture->config, &fixture->sampler), RIFFLE_OK);
}

void shrink_thresholds(riffle_sampler *sampler) {
    if (sampler->config.kind == RIFFLE_SLIDING)
        tune_parallel(sampler);
    else if (sampler->config.kind == RIFFLE_WEIGHTED)
        weighted_of(sampler)->young_limit = sampler->config.size;
    else
        ((struct reservoir_sampler *)sampler)->grain = 2;
}

void fixture_close(struct fixture *fixture) {
    riffle_destroy(fixture->sampler);
    ck_assert_uint_eq(fixture->counter.bytes, 0);
    ck_assert_uint_eq(fixture->feed.live_runs, 0);
}

uint64_t fixture_insert(struct fixture *fixture, uint64_t count, uint64_t times) {
    uint64_t fetches = fixture->feed.fetches;
    riffle_status status = RIFFLE_OK;
    for (; times > 0 && status == RIFFLE_OK; times--)
        status = feed_insert(&fixture->feed, fixture->sampler, count);
    ck_assert_int_eq(status, RIFFLE_OK);
    return fixture->feed.fetches - fetches;
}

uint64_t fixture_sample(const struct fixture *fixture, riffle_query query, riffle_pick *picks) {
    uint64_t count = 0;
    bool sound = riffle_sample(fixture->sampler, &query, picks, &count) == RIFFLE_OK;
    for (uint64_t i = 0; sound && i < count; i++)
        sound = feed_made(&picks[i]);
    ck_assert(sound);
    return count;
}

static bool write_to(void *file, const void *data, size_t length) {
    return fwrite(data, 1, length, file) == length;
}

struct saved fixture_save(const struct fixture *fixture) {
    struct saved saved;
    FILE *file = open_memstream(&saved.data, &saved.length);
    ck_assert_ptr_nonnull(file);
    ck_assert_int_eq(riffle_save(fixture->sampler, write_to, file), RIFFLE_OK);
    ck_assert_int_eq(fclose(file), 0);
    return saved;
}

void fixture_expect_state(const struct fixture *fixture, struct saved expected) {
    struct saved now = fixture_save(fixture);
    ck_assert(now.length == expected.length && memcmp(now.data, expected.data, now.length) == 0);
    free(now.data);
}

riffle_status fixture_load(struct fixture *fixture, struct saved saved) {
    riffle_sampler *loaded;
    riffle_status status = riffle_load(saved.data, saved.length, &fixture->config, &loaded);
    if (status == RIFFLE_OK) {
        riffle_destroy(fixture->sampler);
        fixture->sampler = loaded;
    }
    return status;
}
