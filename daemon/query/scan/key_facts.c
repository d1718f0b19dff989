#include "daemon/query/scan/key_facts.h"

#include "daemon/query/findings.h"
#include "daemon/sampler/keys.h"

#include <uv.h>

/* A slow pattern must not hold the lock. Keys that are left undecided have their items tested. */
#define MAX_DECIDING_NS UINT64_C(250000000)

static bool has_time(const struct interrupt *interrupt, struct error *error) {
    return uv_hrtime() < ((const struct key_judge *)interrupt)->deadline_ns ||
           error_set(error, ERROR_TOO_LARGE, "the keys took too long");
}

bool key_judge_open(struct key_judge *judge, const struct stream *stream, uint64_t after,
                    const struct query *query, struct arena *arena) {
    *judge = (struct key_judge){{has_time},    stream->began_ns + MAX_DECIDING_NS,
                                stream->state, query,
                                arena,         .after = after};
    if (query->filter)
        judge->tester = filter_tester_create(query->filter, &judge->interrupt);
    return !query->filter || judge->tester || error_no_memory(arena->error);
}

void key_judge_close(struct key_judge *judge) {
    filter_tester_free(judge->tester);
}

/* The question's own `parse` can give any name another meaning. */
static bool decides(void *context, const struct selector *selector, struct span *value) {
    const struct key_judge *judge = context;
    return judge->keyed && !judge->query->parse &&
           key_decides(judge->state, judge->keyed, selector, judge->after, value);
}

static bool keep(struct span *text, struct arena *arena) {
    return !text->data || (text->data = arena_copy_text(arena, *text));
}

static bool find_group(struct key_judge *judge, struct span *group) {
    const struct query *query = judge->query;
    struct span values[MAX_GROUP_FIELDS];
    for (size_t i = 0; i < query->group_field_count; i++)
        if (!decides(judge, &query->group_by[i].selector, &values[i]))
            return true;
    struct buffer text = {.allocator = judge->arena->allocator};
    *group = group_write(&text, values, query->group_field_count);
    bool kept = text.failed ? error_no_memory(judge->arena->error) : keep(group, judge->arena);
    buffer_free(&text);
    return kept;
}

static uint64_t find_filter_fields(struct key_judge *judge) {
    size_t count = 0;
    const struct filter_field *fields = filter_fields(judge->query->filter, &count);
    uint64_t bits = 0;
    struct span value;
    for (size_t i = 0; i < count; i++)
        if (decides(judge, fields[i].selector, &value) && value.data)
            bits |= UINT64_C(1) << i;
    return bits;
}

const struct key_facts *key_judge_ask(struct key_judge *judge, const struct keyed_part *keyed) {
    const struct selector *measured = judge->query->measured;
    struct key_facts *facts = arena_alloc_zeroed(judge->arena, 1, sizeof *facts);
    if (!facts)
        return NULL;
    judge->keyed = keyed;
    struct error ignored = {0};
    facts->verdict = judge->tester ? FILTER_UNDECIDED : FILTER_ALL_PASS;
    if (judge->tester && keyed && has_time(&judge->interrupt, &ignored))
        facts->verdict = filter_decide(judge->tester, decides, judge, &ignored);
    if (judge->tester)
        facts->filter_fields = find_filter_fields(judge);
    struct span value = {NULL, 0};
    facts->has_one_value = !measured || decides(judge, measured, &value);
    if (facts->has_one_value)
        facts->value = value;
    return keep(&facts->value, judge->arena) && find_group(judge, &facts->group) ? facts : NULL;
}

void key_facts_join(struct key_facts *facts, const struct key_facts *other) {
    facts->filter_fields |= other->filter_fields;
    if (facts->verdict != other->verdict)
        facts->verdict = FILTER_UNDECIDED;
    if (!cell_text_equals(facts->group, other->group))
        facts->group = (struct span){NULL, 0};
    facts->has_one_value &= other->has_one_value && cell_text_equals(facts->value, other->value);
}
