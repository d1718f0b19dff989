#include "daemon/query/examiner.h"

enum {
    ITEMS_PER_TASK = 8192
};

/* In a fleet the spec may be a peer's, so its `parse` is compiled here and not by the sampler. */
bool examiner_open(struct examiner *examiner, const char *columns) {
    const struct query *query = examiner->query;
    struct arena *arena = examiner->arena;
    bool reads_fields = query_examines(query) || query->fields->output == OUTPUT_CSV;
    if (reads_fields && query->spec && query->spec->parse &&
        !(examiner->parse =
              parse_compile(span_of(query->spec->parse), arena->allocator, arena->error)))
        return false;
    examiner->context = (struct field_context){.parse = {query->parse, examiner->parse},
                                               .interrupt = query->interrupt};
    if (columns)
        examiner->context.columns = span_of(columns);
    return true;
}

void examiner_close(struct examiner *examiner) {
    pattern_free(examiner->parse);
    examiner->parse = NULL;
}

struct filtering {
    const struct examiner *examiner;
    struct held_items items;
    atomic_bool failed; /* whoever sets it writes the error */
};

static void test_items(void *argument, size_t task) {
    struct filtering *filtering = argument;
    const struct query *query = filtering->examiner->query;
    struct arena *arena = filtering->examiner->arena;
    struct selector_scratch scratch =
        selector_scratch_open(arena->allocator, &filtering->examiner->context);
    struct error error;
    error.code = ERROR_NONE;
    struct filter_tester *tester = filter_tester_create(query->filter, query->interrupt);
    if (!tester)
        error_no_memory(&error);

    size_t end = min_u64(filtering->items.count, (task + 1) * ITEMS_PER_TASK);
    for (size_t i = task * ITEMS_PER_TASK; i < end && !error.code && !filtering->failed; i++) {
        struct held_item *item = &filtering->items.list[i];
        item->passes = item->verdict == FILTER_UNDECIDED
                           ? filter_test(tester, item->pick.item, &scratch, &error) == MATCH_YES
                           : item->verdict == FILTER_ALL_PASS;
    }
    filter_tester_free(tester);
    selector_scratch_close(&scratch, &error);
    if (error.code && !atomic_exchange(&filtering->failed, true))
        *arena->error = error;
}

bool examiner_filter(struct examiner *examiner, struct held_items items) {
    if (!examiner->query->filter) {
        for (size_t i = 0; i < items.count; i++)
            items.list[i].passes = true;
        return true;
    }
    struct filtering filtering = {.examiner = examiner, .items = items};
    workers_run(&examiner->workers, (items.count + ITEMS_PER_TASK - 1) / ITEMS_PER_TASK, test_items,
                &filtering);
    return !filtering.failed;
}

struct held_items examiner_filter_picks(struct examiner *examiner, const riffle_pick *picks,
                                        size_t count, double weight) {
    struct held_items items = {arena_alloc(examiner->arena, count, sizeof *items.list), count};
    for (size_t i = 0; items.list && i < count; i++)
        items.list[i] =
            (struct held_item){.pick = picks[i], .weight = weight, .verdict = FILTER_UNDECIDED};
    if (items.list && !examiner_filter(examiner, items))
        items.list = NULL;
    return items;
}

struct field_search {
    const struct filter_field *fields;
    uint64_t wanted; /* a bit for each that has not been found */
};

static bool look_for_fields(void *context, const struct held_item *item,
                            struct selector_scratch *scratch) {
    struct field_search *search = context;
    for (uint64_t left = search->wanted; left != 0; left &= left - 1) {
        int index = __builtin_ctzll(left);
        if (selector_extract(search->fields[index].selector, item->pick.item, scratch,
                             &(struct span){0}))
            search->wanted &= ~(UINT64_C(1) << index);
    }
    return true;
}

bool examiner_find_fields(struct examiner *examiner, struct held_items items,
                          struct findings *findings) {
    uint64_t wanted = findings_absent_fields(findings, examiner->query);
    if (wanted == 0)
        return true;
    struct field_search search = {filter_fields(examiner->query->filter, &(size_t){0}), wanted};
    bool searched = examiner_each(examiner, items, look_for_fields, &search);
    findings->filter_fields |= wanted & ~search.wanted;
    return searched;
}

bool examiner_each(struct examiner *examiner, struct held_items items, item_examiner *examine,
                   void *context) {
    struct error *error = examiner->arena->error;
    struct selector_scratch scratch =
        selector_scratch_open(examiner->arena->allocator, &examiner->context);
    bool going = true;
    for (size_t i = 0; going && i < items.count; i++)
        going = (i % ITEMS_PER_CHECK != 0 || interrupt_check(examiner->query->interrupt, error)) &&
                examine(context, &items.list[i], &scratch);
    return selector_scratch_close(&scratch, error) && going;
}
