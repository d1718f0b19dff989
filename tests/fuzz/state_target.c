/* Whatever riffle_load() accepts is a sampler that answers, takes items, and saves and loads. */
#include "tests/fuzz/target.h"

const unsigned FUZZ_QUICK_RUNS = 100000;

enum {
    MAX_MEMORY = 4 * 1024 * 1024, /* a few bytes can claim a huge size */
    MAX_PICKS = 32,
};

static size_t memory;

static void *resize(void *context, void *block, size_t old_size, size_t new_size) {
    (void)context;
    if (new_size > old_size && new_size - old_size > MAX_MEMORY - memory)
        return NULL;
    memory += new_size - old_size;
    return allocator_resize(&HEAP, block, old_size, new_size);
}

static bool fetch(void *context, uint64_t index, riffle_item *item) {
    (void)context;
    *item = (riffle_item){"item", (uint32_t)(index % 5), (uint8_t)(index % 4)};
    return true;
}

static riffle_status insert(riffle_sampler *sampler, riffle_kind kind, uint64_t count) {
    static const double WEIGHTS[] = {1, 0, 2.5, 1e-9, 7, 1, 1e9, 3, 1, 2};
    if (kind == RIFFLE_WEIGHTED)
        return riffle_insert_weighted(sampler, min_u64(count, COUNT_OF(WEIGHTS)), WEIGHTS, fetch,
                                      NULL);
    return riffle_insert(sampler, count, fetch, NULL);
}

static bool append(void *context, const void *data, size_t length) {
    buffer_add(context, data, length);
    return true;
}

static struct buffer save(const riffle_sampler *sampler) {
    struct buffer state = {.allocator = &HEAP};
    REQUIRE(riffle_save(sampler, append, &state) == RIFFLE_OK);
    return state;
}

void fuzz_add_seeds(void) {
    static const uint64_t MINIBATCHES[] = {0, 2, 9, 5000, 7};
    for (riffle_kind kind = 0; kind <= RIFFLE_WEIGHTED; kind++) {
        bool endless = kind == RIFFLE_INFINITE || kind == RIFFLE_REPLACEMENT;
        riffle_config config = {.kind = kind, .size = 3, .window = endless ? 0 : 4000};
        riffle_sampler *sampler = NULL;
        REQUIRE(riffle_create(&config, &sampler) == RIFFLE_OK);
        for (size_t i = 0; i < COUNT_OF(MINIBATCHES); i++) {
            REQUIRE(insert(sampler, kind, MINIBATCHES[i]) == RIFFLE_OK);
            struct buffer state = save(sampler);
            fuzz_seed(buffer_span(&state));
            buffer_free(&state);
        }
        riffle_destroy(sampler);
    }
}

static void require_sound_answer(const riffle_sampler *sampler, const riffle_config *config,
                                 uint64_t w) {
    riffle_query query = {.q = min_u64(config->size, MAX_PICKS), .w = w};
    riffle_pick picks[MAX_PICKS];
    uint64_t count = 0;
    riffle_status status = riffle_sample(sampler, &query, picks, &count);
    if (status == RIFFLE_NO_MEMORY)
        return;
    uint64_t seen = riffle_get_stats(sampler).seen;
    uint64_t population = riffle_population(sampler, w);
    bool replaces = config->kind == RIFFLE_REPLACEMENT;
    uint64_t due = replaces && seen > 0 ? query.q : min_u64(query.q, population);
    REQUIRE(status == RIFFLE_OK && (config->kind == RIFFLE_WEIGHTED ? count <= due : count == due));
    for (uint64_t i = 0; i < count; i++) {
        REQUIRE(picks[i].position <= seen && seen - picks[i].position < population);
        for (uint64_t j = 0; j < i; j++)
            REQUIRE(replaces || picks[j].position != picks[i].position);
    }
}

static void require_sound(const riffle_sampler *sampler, const riffle_config *config) {
    require_sound_answer(sampler, config, 0);
    if (config->kind == RIFFLE_SLIDING || config->kind == RIFFLE_WEIGHTED)
        for (uint64_t w = config->window / 2; w > 0; w /= 5)
            require_sound_answer(sampler, config, w);

    struct buffer state = save(sampler);
    riffle_sampler *twin = NULL;
    REQUIRE(riffle_load(state.data, state.length, &(riffle_config){0}, &twin) == RIFFLE_OK);
    struct buffer again = save(twin);
    REQUIRE(span_equals(buffer_span(&state), buffer_span(&again)));
    riffle_destroy(twin);
    buffer_free(&state);
    buffer_free(&again);
}

void fuzz_check(struct span input) {
    riffle_config config = {.allocator = {resize, NULL}};
    riffle_sampler *sampler = NULL;
    if (riffle_load(input.data, input.length, &config, &sampler) == RIFFLE_OK) {
        require_sound(sampler, &config);
        /* A replacement sampler holds \"size\" items from its first insert on. */
        if (config.kind != RIFFLE_REPLACEMENT || config.size <= MAX_PICKS) {
            insert(sampler, config.kind, 1 + fuzz_hash(input) % 9);
            insert(sampler, config.kind, fuzz_hash(input) % 3000);
            require_sound(sampler, &config);
        }
        riffle_destroy(sampler);
    }
    REQUIRE(memory == 0);
}
