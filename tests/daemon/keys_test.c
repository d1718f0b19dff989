/* The promises of daemon/sampler/keys.h, checked against every item of small seeded streams. */
#include "daemon/sampler/keys.h"

#include "core/random/rng.h"
#include "daemon/snapshot/snapshot.h"
#include "tests/daemon/subject.h"
#include "tests/support/harness/harness.h"

#define DAY_MS UINT64_C(86400000)
#define PICK(rng, array) (array)[rng_below(rng, COUNT_OF(array))]

enum {
    ITEMS = 600, /* no more than any part's size, so that all are held */
    SEEDS = 4,
};

static const struct spec SPECS[] = {
    {RIFFLE_SLIDING, ITEMS, ITEMS, .by = "auto", .max_keys = 1000, .time = "t"},
    {RIFFLE_SLIDING, ITEMS, ITEMS, .by = "auto", .max_keys = 16, .time = "t", .budget = 4 << 20},
    {RIFFLE_SLIDING, ITEMS, ITEMS, .by = "k,j", .max_keys = 40, .time = "t"},
    {RIFFLE_SLIDING, ITEMS, ITEMS, .by = "/k", .max_keys = 3},
};

static const char *const FIELDS[] = {
    "@level", "@status", "@pattern", "level", "/level", "severity", "http.status", "/http/status",
    "status", "/status", "k",        "/k",    "j",      "msg",      "1",           "",
};

/* Stamps mostly go on, but some are late, wild or missing. */
static const char *random_item(struct rng *rng, size_t position) {
    static const char *const LEVELS[] = {"",
                                         "'level':'info',",
                                         "'level':'info',",
                                         "'level':'ERROR',",
                                         "'level':50,",
                                         "'severity':'warn',",
                                         "'level':'error',",
                                         "'level':'far too long for a level',"};
    static const char *const STATUSES[] = {"",
                                           "'http':{'status':200},",
                                           "'http':{'status':503},",
                                           "'http.status':200,",
                                           "'status':'ok',",
                                           "'status':404,"};
    static const char *const MESSAGES[] = {"up", "down 7", "\\'quoted\\'", "a\\tb"};
    static const char *const KS[] = {"", "'k':'',", "'k':'a',", "'k':'a\\t',", "'k':'\\'\\'',"};
    static const char *const JS[] = {"", "'j':'',", "'j':'\\tb',", "'j':'b',"};
    static const uint64_t OFFSETS_MS[] = {DAY_MS, DAY_MS, DAY_MS, DAY_MS, DAY_MS, 0, 2 * DAY_MS};
    const char *level = PICK(rng, LEVELS);
    const char *status = PICK(rng, STATUSES);
    const char *k = rng_below(rng, 50) ? PICK(rng, KS) : text("'k':'%0300d',", 0);
    const char *j = PICK(rng, JS);
    const char *time = rng_below(rng, 5) ? "t" : "u";
    uint64_t time_ms = UINT64_C(1600000000000) + 70 * position + PICK(rng, OFFSETS_MS);
    return text("{%s%s%s%s'%s':%" PRIu64 ",'msg':'%s'}", level, status, k, j, time, time_ms,
                PICK(rng, MESSAGES));
}

/* It restarts now and then, with the clock set back. */
static struct subject *feed(int index) {
    riffle_seed seed = riffle_seed_from((uint64_t)index);
    struct rng rng = rng_keyed(&seed, 0, 0, 0, 0);
    struct subject *subject = subject_create(SPECS[index / SEEDS]);
    for (size_t seen = 0; seen < ITEMS; wall_ms += 300, boot_ms += 300) {
        const char *items = random_item(&rng, ++seen);
        while (seen < ITEMS && rng_below(&rng, 4))
            items = text("%s,%s", items, random_item(&rng, ++seen));
        ck_assert_int_eq(subject_push(subject, text("[%s]", items), NULL), ERROR_NONE);
        if (rng_below(&rng, 40) == 0) {
            struct span saved = subject_save(subject);
            subject_free(subject);
            wall_ms -= 5000;
            subject = subject_load(saved);
        }
    }
    return subject;
}

/* By position in the whole. */
struct holdings {
    riffle_item items[ITEMS + 1];
    const struct keyed_part *owners[ITEMS + 1];
    uint64_t own_positions[ITEMS + 1];
    const struct keyed_part *visited;
};

static bool note_item(void *context, const riffle_pick *pick, double weight) {
    struct holdings *holdings = context;
    REQUIRE(weight == 1, "an item has the weight %g", weight);
    if (!holdings->visited) {
        holdings->items[pick->position] = pick->item;
        return true;
    }
    riffle_item item = pick->item;
    uint64_t position = keyed_item_unwrap(&item);
    REQUIRE(position > 0 && position <= ITEMS && !holdings->owners[position], "position %" PRIu64,
            position);
    riffle_item whole = holdings->items[position];
    REQUIRE(item.tag == whole.tag && item.length == whole.length &&
                memcmp(item.data, whole.data, item.length) == 0,
            "item %" PRIu64 " differs in its key", position);
    holdings->owners[position] = holdings->visited;
    holdings->own_positions[position] = pick->position;
    return true;
}

static struct holdings *list_holdings(const struct sampler_state *state) {
    struct holdings *holdings = memset(scratch_alloc(sizeof *holdings), 0, sizeof *holdings);
    riffle_visit_options all = {.range.last = ITEMS};
    ck_assert_int_eq(riffle_visit(state->whole.core, &all, note_item, holdings), RIFFLE_OK);
    for (struct map_entry *entry = NULL; (entry = map_next(&state->keys, entry));) {
        holdings->visited = keyed_part_of(entry);
        ck_assert_int_eq(riffle_visit(holdings->visited->part.core, &all, note_item, holdings),
                         RIFFLE_OK);
    }
    return holdings;
}

START_TEST(each_item_is_in_one_part_at_the_time_that_the_whole_gives_it) {
    struct subject *subject = feed(_i);
    const struct sampler_state *state = &subject->state;
    const struct holdings *holdings = list_holdings(state);
    uint64_t hidden = 0;
    for (uint64_t position = 1; position <= ITEMS; position++) {
        const struct keyed_part *owner = holdings->owners[position];
        REQUIRE(owner, "item %" PRIu64 " is in no part", position);
        REQUIRE(keyed_part_is_hidden(owner) != key_is_valid(owner->entry.key), "a name misleads");
        hidden += keyed_part_is_hidden(owner);
        const struct timeline_mark *whole = timeline_mark_at(&state->whole.timeline, position);
        const struct timeline_mark *own =
            timeline_mark_at(&owner->part.timeline, holdings->own_positions[position]);
        REQUIRE(whole && own ? own->first_ms <= whole->last_ms && whole->first_ms <= own->last_ms
                             : !state->spec.time,
                "item %" PRIu64 " has two times", position);
    }
    ck_assert_uint_eq(state->covered_after, 0);
    ck_assert_uint_eq(state->unkeyed, hidden);
    ck_assert_uint_le(state_summarize(state).keys, state->spec.max_keys);
    subject_free(subject);
}
END_TEST

static struct selector selector_of(const char *field) {
    struct selector selector;
    ck_assert(selector_parse(&selector, span_of(field), "field", &(struct error){0}));
    return selector;
}

static const char *shown(struct span value) {
    return value.data ? text("=%.*s", SPAN_ARGS(value)) : "absent";
}

/* Returns how many items were decided. */
static size_t check_decisions(const struct sampler_state *state, const struct holdings *holdings,
                              const char *field, uint64_t after) {
    struct selector selector = selector_of(field);
    struct selector_scratch scratch = selector_scratch_open(state->allocator, NULL);
    size_t decided = 0;
    for (uint64_t position = after + 1; position <= ITEMS; position++) {
        struct span claimed;
        struct span actual = {0};
        if (!key_decides(state, holdings->owners[position], &selector, after, &claimed))
            continue;
        decided++;
        selector_extract(&selector, holdings->items[position], &scratch, &actual);
        REQUIRE(strcmp(shown(claimed), shown(actual)) == 0, "item %" PRIu64 " has %s %s, not %s",
                position, field, shown(actual), shown(claimed));
    }
    ck_assert(selector_scratch_close(&scratch, &(struct error){0}));
    return decided;
}

START_TEST(what_a_key_decides_is_true_of_all_its_items) {
    struct subject *subject = feed(_i);
    const struct holdings *holdings = list_holdings(&subject->state);
    size_t decided = 0;
    for (size_t i = 0; i < COUNT_OF(FIELDS); i++)
        for (uint64_t after = 0; after < ITEMS; after += 53)
            decided += check_decisions(&subject->state, holdings, FIELDS[i], after);
    ck_assert_uint_gt(decided, ITEMS);
    subject_free(subject);
}
END_TEST

static struct subject *create_auto(uint64_t max_keys) {
    return subject_create(
        (struct spec){RIFFLE_SLIDING, 10, 1000000, .by = "auto", .max_keys = max_keys});
}

static void push(struct subject *subject, const char *items) {
    ck_assert_int_eq(subject_push(subject, items, NULL), ERROR_NONE);
}

static const char *decision(const struct subject *subject, const char *key, const char *field,
                            uint64_t after) {
    const struct keyed_part *keyed = keyed_part_of(map_find(&subject->state.keys, span_of(key)));
    struct selector selector = selector_of(field);
    struct span value;
    if (!keyed)
        return "no key";
    return key_decides(&subject->state, keyed, &selector, after, &value) ? shown(value) : "open";
}

START_TEST(a_key_decides_the_names_that_the_log_itself_uses) {
    struct subject *subject = create_auto(1000);
    push(subject, "[{'msg':'start'},{'level':'ERROR','msg':'lost','n':503,'http':{'status':503}},"
                  "'lvl=warn status=404 msg=gone']");
    push(subject, "[{'level':50,'msg':'lost','http':{'status':503}}]");
    static const struct {
        const char *key;
        const char *field;
        uint64_t after;
        const char *decision;
    } CASES[] = {
        {"error\t503\tlost", "http.status", 0, "=503"},
        {"error\t503\tlost", "/http/status", 0, "=503"},
        {"error\t503\tlost", "status", 0, "absent"},
        {"error\t503\tlost", "@level", 0, "=error"},
        {"error\t503\tlost", "level", 1, "open"},
        {"error\t503\tlost", "level", 2, "=50"},
        {"error\t503\tlost", "n", 0, "open"},
        {"warn\t404\tgone", "lvl", 0, "=warn"},
        {"warn\t404\tgone", "status", 0, "=404"},
        {"\t\tstart", "http.status", 0, "absent"},
        {"\t\tstart", "@status", 0, "absent"},
        {"\t\tstart", "@pattern", 0, "=start"},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++)
        ck_assert_str_eq(decision(subject, CASES[i].key, CASES[i].field, CASES[i].after),
                         CASES[i].decision);
    subject_free(subject);
}
END_TEST

/* Each line has a pattern of its own, and a status from the first `statuses` after 200. */
static void flood(struct subject *subject, unsigned first, unsigned count, unsigned statuses) {
    struct buffer items = scratch_buffer();
    for (unsigned i = first; i < first + count; i++)
        buffer_add_format(&items, ",'level=info status=%u msg=%c%c%c%c'", 200 + i % statuses,
                          'g' + i % 20, 'g' + i / 20 % 20, 'g' + i / 400 % 20, 'g' + i / 8000);
    push(subject, text("[%.*s]", SPAN_ARGS(span_after(buffer_span(&items), 1))));
}

START_TEST(a_flood_leaves_room_for_errors) {
    struct subject *subject = create_auto(32);
    flood(subject, 0, 5000, 200);
    size_t bytes = subject->counter.bytes;
    flood(subject, 5000, 15000, 200);
    ck_assert_uint_lt(subject->counter.bytes, 2 * bytes);
    ck_assert_uint_eq(state_summarize(&subject->state).keys, 16 + 4);
    ck_assert_str_eq(decision(subject, "info\t216", "status", 0), "=216");
    ck_assert_str_eq(decision(subject, "info\t216", "@pattern", 0), "open");

    push(subject, "['level=fatal msg=oom','level=info status=502 msg=proxy']");
    ck_assert_str_eq(decision(subject, "fatal\t\toom", "@pattern", 0), "=oom");
    ck_assert_str_eq(decision(subject, "info\t502\tproxy", "@status", 0), "=502");
    subject_free(subject);
}
END_TEST

static void pass_days(uint64_t days) {
    wall_ms += days * DAY_MS;
    boot_ms += days * DAY_MS;
}

START_TEST(idle_keys_retire_only_to_make_room) {
    struct subject *subject = create_auto(32);
    flood(subject, 0, 15, 1);
    push(subject, "['level=info msg=busy']");
    pass_days(7);
    flood(subject, 100, 5, 1);
    ck_assert_str_eq(decision(subject, "info\t200\tgggg", "@level", 0), "=info");
    pass_days(2);
    push(subject, "['level=info msg=busy']");
    ck_assert_uint_eq(subject->state.covered_after, 0);

    flood(subject, 200, 1, 1);
    ck_assert_uint_eq(subject->state.covered_after, 16);
    ck_assert_uint_eq(state_summarize(&subject->state).keys, 2);
    ck_assert_str_eq(decision(subject, "info\t200\tgggg", "@level", 0), "no key");
    struct subject *loaded = subject_load(subject_save(subject));
    flood(loaded, 300, 15, 1);
    ck_assert_uint_eq(state_summarize(&loaded->state).keys, 17);
    ck_assert_uint_eq(loaded->state.census.made, 32);
    subject_free(loaded);
    subject_free(subject);
}
END_TEST

START_TEST(the_keys_of_format_1_cover_only_what_comes_later) {
    struct subject *subject = create_auto(1);
    state_free(&subject->state);
    struct span file = file_read(SOURCE_DIR "/tests/system/state/format-1/keyed.snapshot");
    ck_assert(snapshot_read(&subject->state, file, &(struct error){0}));
    uint64_t seen = state_summarize(&subject->state).stats.seen;
    push(subject, "[{'k':'b'},{'k':'new'},{}]");
    struct subject *loaded = subject_load(subject_save(subject));
    ck_assert_uint_eq(loaded->state.covered_after, seen);
    ck_assert_uint_eq(loaded->state.unprefixed, seen);
    const struct keyed_part *keyed = keyed_part_of(map_find(&loaded->state.keys, span_of("b")));
    ck_assert_uint_eq(keyed->unprefixed + 1, riffle_get_stats(keyed->part.core).seen);
    ck_assert_uint_eq(loaded->state.keys.count, state_summarize(&loaded->state).keys + 2);
    subject_free(loaded);
    subject_free(subject);
}
END_TEST

void suite_add_tests(TCase *tests) {
    harness_attach(tests);
    tcase_add_loop_test(tests, each_item_is_in_one_part_at_the_time_that_the_whole_gives_it, 0,
                        COUNT_OF(SPECS) * SEEDS);
    tcase_add_loop_test(tests, what_a_key_decides_is_true_of_all_its_items, 0,
                        COUNT_OF(SPECS) * SEEDS);
    tcase_add_test(tests, a_key_decides_the_names_that_the_log_itself_uses);
    tcase_add_test(tests, a_flood_leaves_room_for_errors);
    tcase_add_test(tests, idle_keys_retire_only_to_make_room);
    tcase_add_test(tests, the_keys_of_format_1_cover_only_what_comes_later);
}
