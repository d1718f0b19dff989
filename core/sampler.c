/* Creating, shrinking and destroying a sampler, and its statistics. */
#include "core/kind.h"
#include "core/random/rng.h"

#include <stdlib.h>

void *resize_with_malloc(void *context, void *block, size_t old_size, size_t new_size) {
    (void)context;
    (void)old_size;
    if (new_size > 0)
        return realloc(block, new_size);
    free(block);
    return NULL;
}

static void *resize_counted(void *context, void *block, size_t old_size, size_t new_size) {
    riffle_sampler *sampler = context;
    void *resized = allocator_resize(&sampler->config.allocator, block, old_size, new_size);
    if (resized || new_size == 0)
        atomic_fetch_add_explicit(&sampler->memory, (uint64_t)new_size - old_size,
                                  memory_order_relaxed);
    return resized;
}

static bool is_valid(const riffle_config *config, const struct kind *kind) {
    if (!kind || config->size < 1 || config->size > RIFFLE_MAX_SIZE)
        return false;
    if (kind->window_use == WINDOW_NONE)
        return config->window == 0;
    return config->window >= 1 && config->window <= RIFFLE_MAX_WINDOW;
}

riffle_status riffle_create(const riffle_config *config, riffle_sampler **sampler) {
    const struct kind *kind = config ? kind_find(config->kind) : NULL;
    if (!sampler || !is_valid(config, kind))
        return RIFFLE_INVALID;
    riffle_allocator allocator = config->allocator;
    if (!allocator.resize)
        allocator.resize = resize_with_malloc;
    riffle_sampler *created = allocator_alloc(&allocator, kind->struct_size);
    if (!created)
        return RIFFLE_NO_MEMORY;

    memset(created, 0, kind->struct_size);
    created->kind = kind;
    created->config = *config;
    created->config.allocator = allocator;
    created->allocator = (riffle_allocator){resize_counted, created};
    atomic_init(&created->memory, kind->struct_size);
    if (kind->create)
        kind->create(created);
    *sampler = created;
    return RIFFLE_OK;
}

void riffle_destroy(riffle_sampler *sampler) {
    if (!sampler)
        return;
    sampler->kind->destroy(sampler);
    riffle_allocator allocator = sampler->config.allocator;
    allocator_free(&allocator, sampler, sampler->kind->struct_size);
}

riffle_status riffle_shrink(const riffle_sampler *sampler, uint64_t size,
                            riffle_sampler **smaller) {
    if (!sampler || !smaller || !sampler->kind->shrink || size > sampler->config.size)
        return RIFFLE_INVALID;
    /* With the old seed, a fold could repeat the draws that chose the entries it keeps. */
    struct rng rng = rng_keyed(&sampler->config.seed, DOMAIN_SHRUNK_SEED, sampler->seen, size, 0);
    riffle_config config = sampler->config;
    config.size = size;
    config.seed = rng_seed(&rng);

    riffle_sampler *created = NULL;
    riffle_status status = riffle_create(&config, &created);
    if (status == RIFFLE_OK)
        status = sampler->kind->shrink(sampler, created);
    if (status != RIFFLE_OK) {
        riffle_destroy(created);
        return status;
    }
    *smaller = created;
    return RIFFLE_OK;
}

uint64_t riffle_get_size(const riffle_sampler *sampler) {
    return sampler->config.size;
}

riffle_stats riffle_get_stats(const riffle_sampler *sampler) {
    return (riffle_stats){
        .seen = sampler->seen,
        .retained = sampler->kind->retained(sampler),
        .memory = atomic_load_explicit(&sampler->memory, memory_order_relaxed),
    };
}

const char *riffle_status_text(riffle_status status) {
    static const char *const texts[] = {
        [RIFFLE_OK] = "success",
        [RIFFLE_INVALID] = "an argument is out of range",
        [RIFFLE_NO_MEMORY] = "out of memory",
        [RIFFLE_CANCELLED] = "cancelled by a callback",
        [RIFFLE_DAMAGED] = "the saved state is damaged",
        [RIFFLE_NEWER_FORMAT] = "the saved state is from a later version",
    };
    return (size_t)status < COUNT_OF(texts) ? texts[status] : "unknown status";
}
