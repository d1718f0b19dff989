#include "tests/system/release/library.h"

#include "core/riffle.h"
#include "tests/system/release/input.h"

/* In the order of the values, so that a renumbering shows too. */
static const char *const KINDS[] = {"sliding", "fixed", "infinite", "replacement", "weighted"};

static riffle_workers lent_workers;
static riffle_sampler *sampler;

/* Another order than the library's own shows a dependence on workers, and does so every time. */
static void run_backwards(void *context, size_t count, void (*task)(void *argument, size_t index),
                          void *argument) {
    (void)context;
    while (count > 0)
        task(argument, --count);
}

void library_begin(unsigned workers) {
    lent_workers = (riffle_workers){.parallel_for = workers > 1 ? run_backwards : NULL};
}

void library_end(void) {
    riffle_destroy(sampler);
    sampler = NULL;
}

static bool succeeds(riffle_status status) {
    if (status != RIFFLE_OK)
        transcript_result("<", text("status %d: %s", (int)status, riffle_status_text(status)));
    return status == RIFFLE_OK;
}

static void note_stats(void) {
    riffle_stats stats = riffle_get_stats(sampler);
    transcript_result("<", text("seen %" PRIu64 ", retained %" PRIu64, stats.seen, stats.retained));
}

static void create(const char *arguments) {
    const char *name = take_word(&arguments);
    size_t kind = 0;
    while (kind < COUNT_OF(KINDS) && strcmp(KINDS[kind], name) != 0)
        kind++;
    riffle_config config = {.kind = (riffle_kind)kind, .workers = lent_workers};
    config.size = take_count(&arguments);
    config.window = take_count(&arguments);
    config.seed = riffle_seed_from(take_count(&arguments));
    library_end();
    succeeds(riffle_create(&config, &sampler));
}

static bool fetch_line(void *first, uint64_t index, riffle_item *item) {
    uint64_t number = *(const uint64_t *)first + index;
    const char *line = input_line(number);
    *item = (riffle_item){line, (uint32_t)strlen(line), (uint8_t)(number % 3)};
    return true;
}

static riffle_status insert_batch(const char *form, uint64_t count) {
    uint64_t first = riffle_get_stats(sampler).seen + 1;
    if (strcmp(form, "records") == 0)
        return riffle_insert_records(sampler, input_payload(form, first, count).data,
                                     INPUT_RECORD_BYTES, count);
    if (strcmp(form, "lines") == 0)
        return riffle_insert(sampler, count, fetch_line, &first);
    double *weights = scratch_alloc(count * sizeof *weights);
    for (uint64_t i = 0; i < count; i++)
        weights[i] = input_weight(first + i);
    return riffle_insert_weighted(sampler, count, weights, fetch_line, &first);
}

static void insert(const char *arguments) {
    const char *form = take_word(&arguments);
    while (*arguments) {
        struct batches batches = take_batches(&arguments);
        for (uint64_t i = 0; i < batches.times; i++)
            succeeds(insert_batch(form, batches.count));
    }
    note_stats();
}

static void sample(const char *arguments) {
    riffle_query query = {.q = take_count(&arguments)};
    query.w = take_count(&arguments);
    query.seed = riffle_seed_from(take_count(&arguments));
    query.replace = strcmp(arguments, "replace") == 0;
    riffle_pick *picks = scratch_alloc(query.q * sizeof *picks);
    uint64_t count = 0;
    if (!succeeds(riffle_sample(sampler, &query, picks, &count)))
        return;
    struct buffer positions = scratch_buffer();
    struct buffer items = scratch_buffer();
    for (uint64_t i = 0; i < count; i++) {
        buffer_add_format(&positions, " %" PRIu64, picks[i].position);
        buffer_add(&items, &picks[i].item.tag, 1);
        buffer_add(&items, picks[i].item.data, picks[i].item.length);
    }
    transcript_result("<", text("population %" PRIu64 ", items %s, positions%.*s",
                                riffle_population(sampler, query.w),
                                transcript_digest(buffer_span(&items)),
                                SPAN_ARGS(buffer_span(&positions))));
}

static bool add_piece(void *buffer, const void *data, size_t length) {
    buffer_add(buffer, data, length);
    return true;
}

/* With the digest equal, the state that is loaded is the one that the release saved. */
static void reload(const char *arguments) {
    (void)arguments;
    struct buffer state = scratch_buffer();
    ck_assert_int_eq(riffle_save(sampler, add_piece, &state), RIFFLE_OK);
    library_end();
    riffle_config config = {.workers = lent_workers};
    ck_assert_int_eq(riffle_load(state.data, state.length, &config, &sampler), RIFFLE_OK);
    transcript_result("<", text("kind %d, size %" PRIu64 ", window %" PRIu64 ", state %s",
                                (int)config.kind, config.size, config.window,
                                transcript_digest(buffer_span(&state))));
    note_stats();
}

const struct command LIBRARY_COMMANDS[] = {
    {"create", create}, {"insert", insert}, {"sample", sample}, {"reload", reload}, {NULL, NULL},
};
