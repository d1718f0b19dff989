#include "daemon/sampler/sampler.h"

#include "daemon/base/entropy.h"

#include <stdlib.h>

/* Freeing more than this is a job for a worker. */
enum {
    QUICK_FREE_ITEMS = 50000
};

/* A steady flow of queries must not keep an insert from publishing. */
static void init_lock(pthread_rwlock_t *lock) {
    pthread_rwlockattr_t attributes;
    pthread_rwlockattr_init(&attributes);
#ifdef __GLIBC__
    pthread_rwlockattr_setkind_np(&attributes, PTHREAD_RWLOCK_PREFER_WRITER_NONRECURSIVE_NP);
#endif
    pthread_rwlock_init(lock, &attributes);
    pthread_rwlockattr_destroy(&attributes);
}

struct sampler *sampler_new(const struct sampler_env *env, struct span name) {
    struct sampler *sampler =
        allocator_alloc(&env->memory->overhead.allocator, sizeof *sampler + name.length + 1);
    if (!sampler)
        return NULL;
    *sampler = (struct sampler){.env = env, .references = 1};
    account_init(&sampler->account, env->memory, &env->memory->ingest);
    state_init(&sampler->state, &env->state, &sampler->account.allocator);
    char *own_name = memcpy(sampler + 1, name.data, name.length);
    own_name[name.length] = '\0';
    sampler->name = own_name;
    sampler->entry.key = span_of(sampler->name);
    init_lock(&sampler->lock);
    strand_init(&sampler->strand);
    list_init(&sampler->saves.waiters);
    list_init(&sampler->saves.link);
    return sampler;
}

struct sampler *sampler_create(const struct sampler_env *env, struct span name,
                               const struct spec *spec, struct error *error) {
    bool has_room = memory_stored(env->memory) < memory_sixteenths(env->memory, CEILING_RESTORE);
    struct sampler *sampler = has_room ? sampler_new(env, name) : NULL;
    if (!sampler) {
        error_no_memory(error);
        return NULL;
    }
    riffle_seed seed = spec->seeded ? riffle_seed_from(spec->seed) : entropy_seed();
    if (state_create(&sampler->state, spec, seed, error)) {
        sampler_recount(sampler);
        return sampler;
    }
    sampler_release(sampler);
    return NULL;
}

void sampler_recount(struct sampler *sampler) {
    account_set_stored(&sampler->account, sampler->account.used);
    sampler->summary = state_summarize(&sampler->state);
}

static void free_state(struct job *job) {
    state_free(&CONTAINER_OF(job, struct sampler, teardown)->state);
}

static void free_sampler(struct job *job) {
    struct sampler *sampler = CONTAINER_OF(job, struct sampler, teardown);
    pthread_rwlock_destroy(&sampler->lock);
    free(sampler->damage);
    free(sampler->partitions);
    allocator_free(&sampler->env->memory->overhead.allocator, sampler,
                   sizeof *sampler + strlen(sampler->name) + 1);
}

struct sampler *sampler_hold(struct sampler *sampler) {
    sampler->references++;
    return sampler;
}

void sampler_release(struct sampler *sampler) {
    if (--sampler->references > 0)
        return;
    account_set_stored(&sampler->account, 0);
    struct job *teardown = &sampler->teardown;
    *teardown = (struct job){.run = free_state, .done = free_sampler};
    if (sampler->summary.stats.retained > QUICK_FREE_ITEMS) {
        pool_submit(sampler->env->pool, teardown, NULL);
        return;
    }
    free_state(teardown);
    free_sampler(teardown);
}

bool sampler_is_usable(const struct sampler *sampler, struct error *error) {
    return !sampler->damage || error_set(error, ERROR_UNAVAILABLE, "%s", sampler->damage);
}

void sampler_note_change(struct sampler *sampler) {
    if (sampler->changes++ == sampler->saves.saved_changes)
        sampler->saves.behind_since_ms = uv_now(sampler->env->loop);
}

bool sampler_establish(struct sampler *sampler) {
    if (sampler->established)
        return false;
    sampler->established = true;
    sampler_note_change(sampler);
    return true;
}

void sampler_enqueue(struct sampler *sampler, struct job *job) {
    sampler->queued++;
    pool_submit(sampler->env->pool, job, &sampler->strand);
}

void sampler_dequeued(struct sampler *sampler) {
    sampler->queued--;
}
