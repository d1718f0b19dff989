/*
 * The input is a snapshot without its checksum, which no mutation would get right. Whatever loads
 * must answer, take a push, and save a snapshot that loads to the same.
 */
#include "daemon/sampler/transaction.h"
#include "daemon/snapshot/snapshot.h"
#include "tests/fuzz/loaded.h"
#include "tests/fuzz/target.h"

const unsigned FUZZ_QUICK_RUNS = 40000;

static const uint64_t NOW_MS = UINT64_C(1700000000000);

static int64_t step_ms; /* of the wall clock, while a seed is saved */

static uint64_t read_stopped_clock(clockid_t id) {
    return id == CLOCK_REALTIME ? NOW_MS + (uint64_t)step_ms : 0;
}

static struct sampler_state *new_state(void) {
    static struct clock clock;
    static const struct state_env ENV = {.clock = &clock};
    clock = clock_start(read_stopped_clock);
    struct sampler_state *state = allocator_alloc(&HEAP, sizeof *state);
    state_init(state, &ENV, &CAPPED);
    return state;
}

static void release(struct sampler_state *state) {
    state_free(state);
    allocator_free(&HEAP, state, sizeof *state);
}

static bool push(struct sampler_state *state, uint64_t time_ms) {
    struct json_cursor cursor = json_open(span_of("[\"a 1\",\"b 2.5\",\"a 0\",\"c 7 level=warn\"]"),
                                          JSON_DEFAULT_MAX_DEPTH);
    struct batch batch = {.time_ms = time_ms, .producer = "p", .seq = 1};
    struct error error = {0};
    REQUIRE(item_list_read_items(&batch.items, &cursor, UINT8_MAX, &HEAP, &error));
    struct transaction transaction;
    bool added = transaction_begin(&transaction, state, &batch, &error) &&
                 transaction_prepare(&transaction, &error) &&
                 transaction_commit(&transaction, &error);
    transaction_end(&transaction);
    item_list_free(&batch.items);
    return added;
}

static struct buffer save(const struct sampler_state *state) {
    struct buffer file = {.allocator = &HEAP};
    REQUIRE(snapshot_write(state, buffer_sink, &file));
    return file;
}

/* Returns NULL if the file is refused. */
static struct sampler_state *load(struct buffer *file) {
    struct sampler_state *state = new_state();
    struct error error = {0};
    bool loaded = snapshot_read(state, buffer_span(file), &error);
    REQUIRE(loaded == (error.code == ERROR_NONE));
    buffer_free(file);
    if (loaded)
        return state;
    release(state);
    return NULL;
}

static void add_seed(const struct sampler_state *state, int64_t skew_ms) {
    step_ms = skew_ms;
    struct buffer file = save(state);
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
        {RIFFLE_SLIDING, 2, 9, .time = "auto", .multiline = "auto", .columns = "a,b"},
        {RIFFLE_SLIDING, 2, 6, .by = "auto", .max_keys = 2, .budget = 4096},
    };
    for (size_t i = 0; i < COUNT_OF(SPECS); i++) {
        struct sampler_state *state = new_state();
        REQUIRE(state_create(state, &SPECS[i], riffle_seed_from(i), &(struct error){0}));
        for (uint64_t age_ms = 9000; age_ms >= 3000; age_ms -= 3000) {
            add_seed(state, 0);
            REQUIRE(push(state, NOW_MS - age_ms));
        }
        if (spec_takes_any_w(&SPECS[i])) {
            add_seed(state, INT64_MIN);
            add_seed(state, INT64_MAX);
        }
        release(state);
    }
}

static void require_sound_part(const struct sampler_state *state, const struct part *part) {
    riffle_config config = state_core_config(state);
    config.size = riffle_get_size(part->core);
    require_sound_answers(part->core, &config);
    uint64_t seen = riffle_get_stats(part->core).seen;
    uint64_t shorter = 0;
    for (uint64_t ms = 1; spec_takes_any_w(&state->spec) && ms < 2 * NOW_MS; ms *= 90) {
        struct timeline_rank rank =
            timeline_rank(&part->timeline, NOW_MS - min_u64(ms, NOW_MS), seen);
        uint64_t w = seen - rank.low;
        REQUIRE(shorter <= w && rank.low <= rank.high && rank.high <= seen);
        shorter = w;
    }
}

static void require_sound(const struct sampler_state *state) {
    require_sound_part(state, &state->whole);
    for (struct map_entry *entry = NULL; (entry = map_next(&state->keys, entry));)
        require_sound_part(state, &keyed_part_of(entry)->part);

    /* Only lengths are compared, as keys and producers are saved in no fixed order. */
    struct buffer file = save(state);
    size_t length = file.length;
    struct sampler_state *twin = load(&file);
    REQUIRE(twin && !spec_difference(&twin->spec, &state->spec));
    REQUIRE(state_summarize(twin).stats.seen == state_summarize(state).stats.seen);
    file = save(twin);
    REQUIRE(file.length == length);
    buffer_free(&file);
    release(twin);
}

void fuzz_check(struct span input) {
    struct buffer file = {.allocator = &HEAP};
    struct encoder out = {.sink = buffer_sink, .context = &file};
    encode_bytes(&out, input.data, input.length);
    encode_u64(&out, snapshot_checksum(input));
    encoder_flush(&out);
    struct sampler_state *state = load(&file);
    if (state) {
        require_sound(state);
        riffle_config config = state_core_config(state);
        if (is_quick_to_fill(&config) && push(state, NOW_MS))
            require_sound(state);
        release(state);
    }
    REQUIRE(capped_bytes() == 0);
}
