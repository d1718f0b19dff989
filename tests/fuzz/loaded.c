#include "tests/fuzz/loaded.h"

#include "tests/proto/support/basics.h"

enum {
    MAX_MEMORY = 4 * 1024 * 1024,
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

const riffle_allocator CAPPED = {resize, NULL};

size_t capped_bytes(void) {
    return memory;
}

bool buffer_sink(void *buffer, const void *data, size_t length) {
    buffer_add(buffer, data, length);
    return true;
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

void require_sound_answers(const riffle_sampler *sampler, const riffle_config *config) {
    require_sound_answer(sampler, config, 0);
    if (config->kind == RIFFLE_SLIDING || config->kind == RIFFLE_WEIGHTED)
        for (uint64_t w = config->window / 2; w > 0; w /= 5)
            require_sound_answer(sampler, config, w);
}

bool is_quick_to_fill(const riffle_config *config) {
    return config->kind != RIFFLE_REPLACEMENT || config->size <= MAX_PICKS;
}
