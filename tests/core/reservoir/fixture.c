#include "tests/core/reservoir/fixture.h"

#include <check.h>
#include <stdio.h>

void fixture_open(struct fixture *fixture, riffle_kind kind, uint64_t size, uint64_t window) {
    *fixture = (struct fixture){.feed.form = FORM_CALLBACK};
    counting_allocator_init(&fixture->counter);
    fixture->config = (riffle_config){
        .kind = kind,
        .size = size,
        .window = kind == RIFFLE_FIXED ? window : 0,
        .seed = riffle_seed_from(1),
        .allocator = fixture->counter.allocator,
        .workers = test_workers_of(&fixture->pool),
    };
    ck_assert_int_eq(riffle_create(&fixture->config, &fixture->sampler), RIFFLE_OK);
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

riffle_status fixture_load(struct fixture *fixture, struct saved saved) {
    riffle_sampler *loaded;
    riffle_status status = riffle_load(saved.data, saved.length, &fixture->config, &loaded);
    if (status == RIFFLE_OK) {
        riffle_destroy(fixture->sampler);
        fixture->sampler = loaded;
    }
    return status;
}
