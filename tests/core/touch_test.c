/* Of a large minibatch, every kind reads only the items that it keeps. */
#include "tests/core/fixture.h"
#include "tests/support/suite.h"

#include <sys/mman.h>
#include <unistd.h>

enum {
    SIZE = 10,
    COUNT = 20000,
};

static void expect_only_kept(const struct fixture *fixture, uint64_t touched) {
    ck_assert_uint_gt(touched, 0);
    ck_assert_uint_le(touched, riffle_get_stats(fixture->sampler).retained);
    ck_assert_uint_lt(touched, COUNT / 100);
}

START_TEST(only_kept_items_are_fetched) {
    struct fixture fixture;
    fixture_open(&fixture, _i, SIZE, COUNT * 2 / 3);
    expect_only_kept(&fixture, fixture_insert(&fixture, COUNT, 1));
    fixture_close(&fixture);
}
END_TEST

/* Each record is a fresh page, which the kernel maps only when it is read. */
START_TEST(only_kept_records_are_read) {
    static unsigned char mapped[COUNT];
    size_t page = (size_t)sysconf(_SC_PAGESIZE);
    void *records = mmap(NULL, COUNT * page, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    ck_assert(records != MAP_FAILED);
    (void)madvise(records, COUNT * page, MADV_NOHUGEPAGE);

    struct fixture fixture;
    struct feed_batch batch;
    fixture_open(&fixture, _i, SIZE, COUNT * 2 / 3);
    feed_open(&batch, &fixture.feed, 0, COUNT);
    struct minibatch pages = {
        .count = COUNT, .records = records, .record_size = page, .weights = batch.weights};
    ck_assert_int_eq(insert_prepare(fixture.sampler, &pages), RIFFLE_OK);
    insert_publish(fixture.sampler);
    insert_finish(fixture.sampler);
    feed_close(&batch, true);

    ck_assert_int_eq(mincore(records, COUNT * page, mapped), 0);
    uint64_t touched = 0;
    for (size_t i = 0; i < COUNT; i++)
        touched += mapped[i] & 1;
    expect_only_kept(&fixture, touched);
    munmap(records, COUNT * page);
    fixture_close(&fixture);
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_loop_test(tests, only_kept_items_are_fetched, 0, KIND_COUNT);
    tcase_add_loop_test(tests, only_kept_records_are_read, 0, KIND_COUNT);
}
