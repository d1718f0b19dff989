#include "daemon/sampler/extraction.h"

#include "proto/number.h"

enum {
    ITEMS_PER_TASK = 4096,
    MAX_TASKS = 256,
    LISTED_AT_ONCE = 128, /* so that their text is still in the nearest cache when it is read */
};

#define NO_WEIGHT (-1.0)

struct extraction_job {
    struct extraction *extraction;
    const struct sampler_state *state;
    const struct item_list *list;
    atomic_bool failed;
};

/* The working memory of one task. */
struct extractor {
    struct extraction_job *job;
    struct selector_scratch scratch;
    struct buffer keys;
};

static double read_weight(struct extractor *extractor, riffle_item item) {
    struct span text;
    double weight = 0;
    bool valid = selector_extract(&extractor->job->state->weight->selector, item,
                                  &extractor->scratch, &text) &&
                 decimal_read(text, &weight) && weight >= 0;
    return valid ? weight + 0.0 : NO_WEIGHT; /* the sum turns -0 into 0 */
}

static void read_key(struct extractor *extractor, riffle_item item) {
    struct span key;
    bool found =
        selector_extract(&extractor->job->state->by->selector, item, &extractor->scratch, &key);
    uint16_t length = found && key.length <= KEY_MAX_LENGTH ? (uint16_t)key.length : NO_KEY;
    buffer_add(&extractor->keys, &length, sizeof length);
    if (length != NO_KEY)
        buffer_add_span(&extractor->keys, key);
}

static void read_items(struct extractor *extractor, size_t first, size_t end) {
    const struct extraction *extraction = extractor->job->extraction;
    for (size_t i = first; i < end; i++) {
        if (extraction->weights)
            extraction->weights[i] = read_weight(extractor, extraction->items[i]);
        if (extractor->job->state->by)
            read_key(extractor, extraction->items[i]);
    }
}

static void run_task(void *argument, size_t task) {
    struct extraction_job *job = argument;
    struct extraction *extraction = job->extraction;
    struct extractor extractor = {job,
                                  selector_scratch_open(extraction->allocator, NULL),
                                  {.allocator = extraction->allocator}};
    const struct run *run = job->list->first;
    size_t run_start = 0;
    size_t end = share_of(extraction->count, task + 1, extraction->tasks);
    for (size_t at = share_of(extraction->count, task, extraction->tasks), count; at < end;
         at += count) {
        for (; run_start + run->count <= at; run = run->next)
            run_start += run->count;
        count = min_u64(min_u64(end, run_start + run->count) - at, LISTED_AT_ONCE);
        run_get_items(run, at - run_start, count, extraction->items + at);
        read_items(&extractor, at, at + count);
    }
    bool whole = selector_scratch_close(&extractor.scratch, &(struct error){0});
    extraction->keys[task] = extractor.keys;
    if (!whole || extractor.keys.failed)
        job->failed = true;
}

static struct extraction *create(const struct sampler_state *state, size_t count,
                                 const riffle_allocator *allocator) {
    size_t tasks = min_u64(count / ITEMS_PER_TASK + 1, MAX_TASKS);
    size_t items_at = sizeof(struct extraction) + tasks * sizeof(struct buffer);
    size_t weights_at = items_at + count * sizeof(riffle_item);
    size_t size = weights_at + (state->weight ? count * sizeof(double) : 0);
    struct extraction *extraction = allocator_alloc(allocator, size);
    char *start = (char *)extraction;
    if (extraction)
        *extraction =
            (struct extraction){.count = count,
                                .items = (void *)(start + items_at),
                                .weights = state->weight ? (void *)(start + weights_at) : NULL,
                                .allocator = allocator,
                                .size = size,
                                .tasks = tasks};
    return extraction;
}

struct extraction *extraction_create(const struct sampler_state *state,
                                     const struct item_list *list,
                                     const riffle_allocator *allocator,
                                     const riffle_workers *workers) {
    struct extraction_job job = {create(state, list->count, allocator), state, list, false};
    if (!job.extraction)
        return NULL;
    workers_run(workers, job.extraction->tasks, run_task, &job);
    if (!job.failed)
        return job.extraction;
    extraction_free(job.extraction);
    return NULL;
}

void extraction_drop_keys(struct extraction *extraction) {
    for (size_t i = 0; i < extraction->tasks; i++)
        buffer_free(&extraction->keys[i]);
}

void extraction_free(struct extraction *extraction) {
    if (!extraction)
        return;
    extraction_drop_keys(extraction);
    allocator_free(extraction->allocator, extraction, extraction->size);
}
