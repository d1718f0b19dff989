#include "daemon/query/hints/inspection.h"

enum {
    BUDGET_BYTES = 4 * 1024 * 1024,
    MIN_ITEM_BYTES = 256, /* what the shortest item takes from the budget */
    VOTING_ITEMS = 32,
};

struct span inspection_line(struct inspection *inspection, size_t index) {
    riffle_item item = inspection->picks[index].item;
    struct span line;
    bool is_row = item.tag == ITEM_CSV || item.tag == ITEM_CSV_SEMICOLON || item.tag == ITEM_TSV;
    return !is_row && selector_extract(NULL, item, &inspection->scratch, &line) ? line
                                                                                : span_of("");
}

static enum layout find_layout(struct inspection *inspection) {
    size_t voters = min_u64(inspection->count, VOTING_ITEMS);
    size_t votes[LAYOUT_COUNT] = {0};
    for (size_t i = 0; i < voters; i++) {
        enum layout layout = layout_of(inspection_line(inspection, i));
        if (++votes[layout] > voters / 2)
            return layout;
    }
    return LAYOUT_OTHER;
}

struct inspection inspection_open(struct answer *answer, const struct draw *draw,
                                  size_t max_items) {
    struct inspection inspection = {
        .answer = answer,
        .picks = draw->picks,
        .scratch = selector_scratch_open(answer->arena->allocator, &answer->lenient_context)};
    while (inspection.count < min_u64(draw->count, max_items) &&
           answer->inspected_bytes < BUDGET_BYTES)
        answer->inspected_bytes +=
            max_u64(draw->picks[inspection.count++].item.length, MIN_ITEM_BYTES);
    inspection.layout = find_layout(&inspection);
    return inspection;
}

bool inspection_close(struct inspection *inspection) {
    return selector_scratch_close(&inspection->scratch, inspection->answer->arena->error);
}

const riffle_item *inspection_find(struct inspection *inspection, const char *name,
                                   struct span *value) {
    struct selector selector;
    if (!selector_parse(&selector, span_of(name), "field", &(struct error){0}) ||
        selector.kind == SELECTOR_POINTER || selector.kind == SELECTOR_COLUMN)
        return NULL;
    for (size_t i = 0; i < inspection->count; i++)
        if (selector_extract(&selector, inspection->picks[i].item, &inspection->scratch, value))
            return &inspection->picks[i].item;
    return NULL;
}

bool inspection_hint_format(struct inspection *inspection) {
    static const char *const ADVICE[LAYOUT_COUNT] = {
        [LAYOUT_COMMAS] =
            "the items look like CSV, but were pushed as lines, whose columns end at "
            "blanks; pick a cell out with `parse`, or push them to a new name with `format=csv`",
        [LAYOUT_TABS] = "the items have tabs, but were pushed as lines, in which a blank ends a "
                        "column too and an empty cell is none; pick a cell out with `parse`, or "
                        "push them to a new name with `format=tsv`",
        [LAYOUT_CONTAINER] = "the items are lines of a container's log file, which wrap the "
                             "messages; look for words with `where`, or push them to a new name "
                             "with `format=container`",
    };
    if (ADVICE[inspection->layout])
        buffer_add_text(answer_hint(inspection->answer), ADVICE[inspection->layout]);
    return ADVICE[inspection->layout] != NULL;
}
