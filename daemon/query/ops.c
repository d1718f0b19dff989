#include "daemon/query/ops.h"

#include "daemon/query/hints/diagnosis.h"

enum {
    MAX_EXAMPLE_BYTES = 256 * 1024
};

static const struct {
    bool (*reduce)(struct findings *findings, struct held_items items, struct examiner *examiner);
    bool (*write)(struct answer *answer, const struct findings *findings);
} QUESTIONS[OP_COUNT] = {
    [OP_SAMPLE] = {items_reduce, items_write},
    [OP_SEARCH] = {items_reduce, items_write},
    [OP_ESTIMATE] = {estimate_reduce, estimate_write},
    [OP_COMPARE] = {compare_reduce, compare_write},
    [OP_FIELDS] = {field_list_reduce, field_list_write},
};

static bool keep_examples(struct findings *findings, const struct draw *draw, struct arena *arena) {
    findings->examples = arena_alloc(arena, MAX_EXAMPLES, sizeof *findings->examples);
    uint64_t bytes = 0;
    for (size_t i = 0; findings->examples && i < min_u64(draw->count, MAX_EXAMPLES); i++)
        if ((bytes += draw->picks[i].item.length) <= MAX_EXAMPLE_BYTES)
            findings->examples[findings->example_count++] = draw->picks[i];
    return findings->examples != NULL;
}

/* The picks are a thinned sample, of which only the counts and a few examples leave the shard. */
static bool reduce_picks(struct draw *draw, struct examiner *examiner) {
    const struct query *query = examiner->query;
    struct findings *findings = draw->findings;
    struct held_items items = examiner_filter_picks(examiner, draw->picks, draw->count, 1);
    if (!items.list || !examiner_find_fields(examiner, items, findings) ||
        !examiner_find_fields(examiner, draw->held, findings))
        return false;
    if (query->op == OP_ESTIMATE) {
        findings->sample.examined = items.count;
        findings->sample.matched = held_items_passing(items);
    }
    bool may_hint = findings->found == 0 || findings_absent_fields(findings, query) != 0 ||
                    (query->selector && query->selector->kind == SELECTOR_COLUMN);
    bool kept = !may_hint || keep_examples(findings, draw, examiner->arena);
    draw->count = 0;
    return kept;
}

static bool reduce(struct draw *draw, struct examiner *examiner) {
    const struct query *query = examiner->query;
    struct findings *findings = draw->findings;
    if (!interrupt_check(query->interrupt, examiner->arena->error) ||
        !examiner_filter(examiner, draw->held))
        return false;
    findings->evidence += draw->held.count;
    if (query->op != OP_ESTIMATE)
        findings->found = held_items_passing(draw->held);
    return QUESTIONS[query->op].reduce(findings, draw->held, examiner) &&
           (query->depth > 0 || reduce_picks(draw, examiner));
}

bool draws_reduce(struct draws *draws, const struct query *query, riffle_workers workers,
                  struct arena *arena) {
    if (!query->scans)
        return true;
    struct examiner examiner = {.query = query, .arena = arena, .workers = workers};
    bool reduced = examiner_open(&examiner, draws->columns);
    for (size_t i = 0; reduced && i < draws->count; i++)
        reduced = reduce(&draws->list[i], &examiner);
    examiner_close(&examiner);
    return reduced;
}

bool draw_write(struct answer *answer, struct draw *draw) {
    const struct query *query = answer->query;
    if (query->op == OP_SAMPLE && !query->scans)
        return picks_write(answer, draw);
    struct findings findings = draw->findings ? *draw->findings : (struct findings){0};
    if (query_is_basic(query) && !estimate_examine(&findings, draw, &answer->examiner))
        return false;
    if (!query_returns_items(query))
        reply_add_count(answer->reply, "evidence", findings.evidence);
    answer->draw = draw;
    if (!diagnose(answer, &findings) || !QUESTIONS[query->op].write(answer, &findings))
        return false;
    answer_write_hint(answer);
    return true;
}
