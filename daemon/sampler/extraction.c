#include "daemon/sampler/extraction.h"

#include "proto/intake/packed.h"
#include "proto/value/quantity.h"
#include "proto/value/timestamp.h"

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
    struct field_context context;
    uint64_t previous_ms;
    atomic_bool failed;
};

/* The working memory of one task. */
struct extractor {
    struct extraction_job *job;
    struct selector_scratch scratch;
    struct timestamp_reader stamps;
    struct buffer keys;
};

/* Only a field that is given by name may have a unit, since released samplers refuse those. */
static double read_weight(const struct selector *selector, struct span text) {
    struct quantity weight;
    bool valid = text.data && quantity_read(text, &weight) && weight.value >= 0 &&
                 (weight.dimension == DIMENSION_NONE || selector->kind == SELECTOR_NAME);
    return valid ? weight.value + 0.0 : NO_WEIGHT; /* the sum turns -0 into 0 */
}

static void add_key(struct buffer *keys, const struct span *values, size_t count) {
    uint16_t length = NO_KEY;
    size_t start = keys->length;
    buffer_add(keys, &length, sizeof length);
    if (!key_name_write(keys, values, count) || keys->failed)
        return;
    length = (uint16_t)(keys->length - start - sizeof length);
    memcpy(keys->data + start, &length, sizeof length);
}

static uint64_t read_stamp(struct extractor *extractor, struct span text, uint64_t wrapper_ms) {
    uint64_t stamp_ms;
    bool is_own =
        (wrapper_ms == NO_STAMP || !extractor->job->state->fields->prefers_wrapper_time) &&
        text.data && timestamp_read(&extractor->stamps, text, &stamp_ms);
    return is_own ? stamp_ms : wrapper_ms;
}

/* The items from `first` to `end` lie in a run whose own first item is at `run_start`. */
static void read_items(struct extractor *extractor, const struct run *run, size_t run_start,
                       size_t first, size_t end) {
    const struct extraction *extraction = extractor->job->extraction;
    run_get_items(run, first - run_start, end - first, extraction->items + first);
    const struct field_settings *fields = extractor->job->state->fields;
    for (size_t i = first; i < end; i++) {
        struct span texts[COUNT_OF(fields->all)];
        const struct span *text = texts + fields->by.count;
        selector_extract_many(fields->all, fields->count, extraction->items[i], &extractor->scratch,
                              texts);
        if (fields->by.count > 0)
            add_key(&extractor->keys, texts, fields->by.count);
        if (extraction->weights)
            extraction->weights[i] = read_weight(&fields->weight, *text++);
        if (extraction->times_ms)
            extraction->times_ms[i] =
                read_stamp(extractor, *text, run_wrapper_time_ms(run, i - run_start));
    }
}

static void run_task(void *argument, size_t task) {
    struct extraction_job *job = argument;
    struct extraction *extraction = job->extraction;
    struct extractor extractor = {job, selector_scratch_open(extraction->allocator, &job->context),
                                  .keys.allocator = extraction->allocator};
    if (extraction->times_ms)
        extractor.stamps = (struct timestamp_reader){.zone = job->state->fields->zone,
                                                     .now_ms = state_now_ms(job->state),
                                                     .previous_ms = job->previous_ms};
    const struct run *run = job->list->first;
    size_t run_start = 0;
    size_t end = share_of(extraction->count, task + 1, extraction->tasks);
    for (size_t at = share_of(extraction->count, task, extraction->tasks), count; at < end;
         at += count) {
        for (; run_start + run->count <= at; run = run->next)
            run_start += run->count;
        count = min_u64(min_u64(end, run_start + run->count) - at, LISTED_AT_ONCE);
        read_items(&extractor, run, run_start, at, at + count);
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
    size_t times_at = weights_at + (state->spec.weight ? count * sizeof(double) : 0);
    size_t size = times_at + (state->spec.time ? count * sizeof(uint64_t) : 0);
    struct extraction *extraction = allocator_alloc(allocator, size);
    char *start = (char *)extraction;
    if (extraction)
        *extraction =
            (struct extraction){.count = count,
                                .items = (void *)(start + items_at),
                                .weights = state->spec.weight ? (void *)(start + weights_at) : NULL,
                                .times_ms = state->spec.time ? (void *)(start + times_at) : NULL,
                                .allocator = allocator,
                                .size = size,
                                .tasks = tasks};
    return extraction;
}

struct field_context extraction_context(const struct sampler_state *state,
                                        const struct batch *batch) {
    return (struct field_context){.parse = {NULL, state->fields->parse},
                                  .columns = span_of(batch->columns ? batch->columns : ""),
                                  .is_lenient = true};
}

struct extraction *extraction_create(const struct sampler_state *state, const struct batch *batch,
                                     uint64_t previous_ms, const riffle_allocator *allocator,
                                     const riffle_workers *workers) {
    struct extraction_job job = {.extraction = create(state, batch->items.count, allocator),
                                 .state = state,
                                 .list = &batch->items,
                                 .previous_ms = previous_ms,
                                 .context = extraction_context(state, batch)};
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
