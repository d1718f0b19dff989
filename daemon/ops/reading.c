#include "daemon/ops/reading.h"

#include <stdlib.h>

struct reading {
    struct job job;
    struct call *call;
    sampler_reader *reader;
    size_t size;
    max_align_t argument[];
};

static void run_reading(struct job *job) {
    struct reading *reading = CONTAINER_OF(job, struct reading, job);
    struct sampler *sampler = reading->call->sampler;
    pthread_rwlock_rdlock(&sampler->lock);
    reading->reader(reading->call, reading->argument, false);
}

static void finish_reading(struct job *job) {
    struct reading *reading = CONTAINER_OF(job, struct reading, job);
    struct call *call = reading->call;
    call_free(call, reading, sizeof *reading + reading->size);
    call_finish(call);
}

void read_sampler(struct call *call, sampler_reader *reader, const void *argument, size_t size,
                  bool looks_quick) {
    bool done = looks_quick && pthread_rwlock_tryrdlock(&call->sampler->lock) == 0 &&
                reader(call, argument, true);
    struct reading *reading = done ? NULL : call_alloc(call, sizeof *reading + size);
    if (!reading) {
        call_finish(call);
        return;
    }
    *reading = (struct reading){{.run = run_reading, .done = finish_reading}, call, reader, size};
    memcpy(reading->argument, argument, size);
    pool_submit(call->service->pool, &reading->job, NULL);
}

struct roster {
    struct job job;
    struct call *call;
    roster_reader *reader;
    uint64_t max_reply;
    size_t count;
    struct sampler *samplers[];
};

static size_t roster_size(size_t count) {
    return sizeof(struct roster) + count * sizeof(struct sampler *);
}

static int compare_names(const void *left, const void *right) {
    return strcmp((*(struct sampler *const *)left)->name, (*(struct sampler *const *)right)->name);
}

static void run_roster(struct job *job) {
    struct roster *roster = CONTAINER_OF(job, struct roster, job);
    qsort(roster->samplers, roster->count, sizeof(struct sampler *), compare_names);
    roster->reader(roster->call, roster->samplers, roster->count, roster->max_reply);
}

static void finish_roster(struct job *job) {
    struct roster *roster = CONTAINER_OF(job, struct roster, job);
    struct call *call = roster->call;
    for (size_t i = 0; i < roster->count; i++)
        sampler_release(roster->samplers[i]);
    call_free(call, roster, roster_size(roster->count));
    call_finish(call);
}

void read_roster(struct call *call, roster_reader *reader) {
    struct service *service = call->service;
    struct roster *roster = call_alloc(call, roster_size(service->registry.samplers.count));
    if (!roster) {
        call->reply.body.length = 0;
        call_finish(call);
        return;
    }
    *roster = (struct roster){
        {.run = run_roster, .done = finish_roster}, call, reader, service->settings.max_reply, 0};
    for (struct sampler *sampler = NULL; (sampler = registry_next(&service->registry, sampler));)
        roster->samplers[roster->count++] = sampler_hold(sampler);
    pool_submit(service->pool, &roster->job, NULL);
}

void call_limit_reply(struct call *call, uint64_t max_reply) {
    if (!reply_check_length(call->reply.body.length, max_reply, &call->request.error))
        buffer_free(&call->reply.body);
}
