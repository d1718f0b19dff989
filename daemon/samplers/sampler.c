#include "daemon/samplers/sampler.h"

#include "daemon/base/entropy.h"
#include "daemon/samplers/partitions.h"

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
    struct sampler *sampler = allocator_alloc(env->records, sizeof *sampler);
    if (!sampler)
        return NULL;
    *sampler = (struct sampler){.env = env, .references = 1};
    contents_init(&sampler->contents, &env->contents);
    memcpy(sampler->name, name.data, name.length);
    sampler->entry.key = span_of(sampler->name);
    init_lock(&sampler->lock);
    strand_init(&sampler->strand);
    list_init(&sampler->saves.waiters);
    list_init(&sampler->saves.link);
    return sampler;
}

struct sampler *sampler_create(const struct sampler_env *env, struct span name,
                               const struct spec *spec) {
    struct sampler *sampler = sampler_new(env, name);
    if (!sampler)
        return NULL;
    riffle_seed seed = spec->seeded ? riffle_seed_from(spec->seed) : entropy_seed();
    if (contents_create(&sampler->contents, spec, seed))
        return sampler;
    sampler_release(sampler);
    return NULL;
}

static void free_contents(struct job *job) {
    contents_free(&CONTAINER_OF(job, struct sampler, teardown)->contents);
}

static void free_sampler(struct job *job) {
    struct sampler *sampler = CONTAINER_OF(job, struct sampler, teardown);
    pthread_rwlock_destroy(&sampler->lock);
    free(sampler->damage);
    if (sampler->partitions)
        partitions_free(sampler->partitions);
    allocator_free(sampler->env->records, sampler, sizeof *sampler);
}

struct sampler *sampler_hold(struct sampler *sampler) {
    sampler->references++;
    return sampler;
}

void sampler_release(struct sampler *sampler) {
    if (--sampler->references > 0)
        return;
    struct job *teardown = &sampler->teardown;
    *teardown = (struct job){.run = free_contents, .done = free_sampler};
    if (contents_stats(&sampler->contents).retained > QUICK_FREE_ITEMS) {
        pool_submit(sampler->env->pool, teardown, NULL);
        return;
    }
    free_contents(teardown);
    free_sampler(teardown);
}

bool sampler_is_sound(const struct sampler *sampler, struct error *error) {
    return !sampler->damage || error_set(error, ERROR_UNAVAILABLE, "%s", sampler->damage);
}

riffle_stats sampler_stats(struct sampler *sampler) {
    if (sampler->partitions)
        return partitions_lock_and_sum(sampler->partitions).figures.stats;
    pthread_rwlock_rdlock(&sampler->lock);
    riffle_stats stats = contents_stats(&sampler->contents);
    pthread_rwlock_unlock(&sampler->lock);
    return stats;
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
