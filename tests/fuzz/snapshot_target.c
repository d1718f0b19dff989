/*
 * The input is a snapshot without its checksum, which no mutation would get right. Whatever loads
 * must answer, take a push, and save a snapshot that loads to the same.
 */
#include "daemon/contents/update.h"
#include "daemon/state/snapshot.h"
#include "tests/fuzz/loaded.h"
#include "tests/fuzz/target.h"

const unsigned FUZZ_QUICK_RUNS = 40000;

static const uint64_t NOW_MS = UINT64_C(1700000000000);

static int64_t step_ms; /* of the wall clock, while a seed is saved */

static uint64_t read_stopped_clock(clockid_t id) {
    return id == CLOCK_REALTIME ? NOW_MS + (uint64_t)step_ms : 0;
}

static struct sampler *new_sampler(void) {
    static struct clock clock;
    static const struct sampler_env ENV = {.contents = {.allocator = &CAPPED, .clock = &clock},
                                           .records = &HEAP};
    clock = clock_start(read_stopped_clock);
    return sampler_new(&ENV, span_of("name"));
}

static bool push(struct contents *contents, uint64_t time_ms) {
    struct json_cursor cursor =
        json_open(span_of("[\"a 1\",\"b 2.5\",\"a 0\",\"c 7\"]"), JSON_DEFAULT_MAX_DEPTH);
    struct item_list list = {0};
    struct error error = {0};
    REQUIRE(item_list_read_items(&list, &cursor, UINT8_MAX, &HEAP, &error));
    struct delivery delivery = {.list = &list, .time_ms = time_ms, .producer = "p", .seq = 1};
    struct update update;
    bool added =
        update_prepare(&update, contents, &delivery, &error) && update_publish(&update, &error);
    update_finish(&update);
    item_list_free(&list);
    return added;
}

static struct buffer save(const struct sampler *sampler) {
    struct buffer file = {.allocator = &HEAP};
    REQUIRE(snapshot_write(sampler, buffer_sink, &file));
    return file;
}

/* Returns NULL if the file is refused. */
static struct sampler *load(struct buffer *file) {
    struct sampler *sampler = new_sampler();
    struct error error = {0};
    bool loaded = snapshot_read(sampler, buffer_span(file), &error);
    REQUIRE(loaded == (error.code == ERROR_NONE));
    buffer_free(file);
    if (loaded)
        return sampler;
    sampler_release(sampler);
    return NULL;
}

static void add_seed(const struct sampler *sampler, int64_t skew_ms) {
    step_ms = skew_ms;
    struct buffer file = save(sampler);
    step_ms = 0;
    fuzz_seed((struct span){file.data, file.length - SNAPSHOT_CHECKSUM_BYTES});
    buffer_free(&file);
}

void fuzz_add_seeds(void) {
    static const struct spec SPECS[] = {
        {RIFFLE_SLIDING, 2, 100, .seeded = true, .seed = 7},
        {RIFFLE_SLIDING, 2, 6, .by = "1", .max_keys = 2},
        {RIFFLE_FIXED, 2, 5, .by = "/a/0", .max_keys = 1},
        {RIFFLE_INFINITE, 2, .window = 0},
        {RIFFLE_REPLACEMENT, 2, .window = 0},
        {RIFFLE_WEIGHTED, 2, 9, .weight = "2"},
    };
    for (size_t i = 0; i < COUNT_OF(SPECS); i++) {
        struct sampler *sampler = new_sampler();
        REQUIRE(contents_create(&sampler->contents, &SPECS[i], riffle_seed_from(i)));
        for (uint64_t age_ms = 9000; age_ms >= 3000; age_ms -= 3000) {
            add_seed(sampler, 0);
            REQUIRE(push(&sampler->contents, NOW_MS - age_ms));
        }
        if (spec_takes_any_w(&SPECS[i])) {
            add_seed(sampler, INT64_MIN);
            add_seed(sampler, INT64_MAX);
        }
        sampler_release(sampler);
    }
}

static void require_sound_part(const struct contents *contents, const struct part *part) {
    riffle_config config = contents_core_config(contents);
    require_sound_answers(part->core, &config);
    uint64_t seen = riffle_get_stats(part->core).seen;
    uint64_t shorter = 0;
    for (uint64_t ms = 1; spec_takes_any_w(&contents->spec) && ms < 2 * NOW_MS; ms *= 90) {
        uint64_t w = timeline_last(&part->timeline, NOW_MS, ms, seen, config.window).w;
        REQUIRE(shorter <= w && w <= min_u64(seen, config.window));
        shorter = w;
    }
}

static void require_sound(const struct sampler *sampler) {
    const struct contents *contents = &sampler->contents;
    require_sound_part(contents, &contents->whole);
    for (struct map_entry *entry = NULL; (entry = map_next(&contents->keys, entry));)
        require_sound_part(contents, &keyed_part_of(entry)->part);

    /* Only lengths are compared, as keys and producers are saved in no fixed order. */
    struct buffer file = save(sampler);
    size_t length = file.length;
    struct sampler *twin = load(&file);
    REQUIRE(twin && !spec_difference(&twin->contents.spec, &contents->spec));
    REQUIRE(contents_stats(&twin->contents).seen == contents_stats(contents).seen);
    file = save(twin);
    REQUIRE(file.length == length);
    buffer_free(&file);
    sampler_release(twin);
}

void fuzz_check(struct span input) {
    struct buffer file = {.allocator = &HEAP};
    struct encoder out = {.sink = buffer_sink, .context = &file};
    encode_bytes(&out, input.data, input.length);
    encode_u64(&out, snapshot_checksum(input));
    encoder_flush(&out);
    struct sampler *sampler = load(&file);
    if (sampler) {
        require_sound(sampler);
        riffle_config config = contents_core_config(&sampler->contents);
        if (is_quick_to_fill(&config) && push(&sampler->contents, NOW_MS))
            require_sound(sampler);
        sampler_release(sampler);
    }
    REQUIRE(capped_bytes() == 0);
}
