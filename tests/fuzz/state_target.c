/* Whatever riffle_load() accepts is a sampler that answers, takes items, and saves and loads. */
#include "tests/fuzz/loaded.h"
#include "tests/fuzz/target.h"

const unsigned FUZZ_QUICK_RUNS = 100000;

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

static struct buffer save(const riffle_sampler *sampler) {
    struct buffer state = {.allocator = &HEAP};
    REQUIRE(riffle_save(sampler, buffer_sink, &state) == RIFFLE_OK);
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

static void require_sound(const riffle_sampler *sampler, const riffle_config *config) {
    require_sound_answers(sampler, config);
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
    riffle_config config = {.allocator = CAPPED};
    riffle_sampler *sampler = NULL;
    if (riffle_load(input.data, input.length, &config, &sampler) == RIFFLE_OK) {
        require_sound(sampler, &config);
        if (is_quick_to_fill(&config)) {
            insert(sampler, config.kind, 1 + fuzz_hash(input) % 9);
            insert(sampler, config.kind, fuzz_hash(input) % 3000);
            require_sound(sampler, &config);
        }
        riffle_destroy(sampler);
    }
    REQUIRE(capped_bytes() == 0);
}
