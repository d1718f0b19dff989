#include "daemon/query/answer.h"

#include "proto/json/write.h"
#include "proto/reply/picks.h"

#include <inttypes.h>

static bool fits(struct answer *answer, uint64_t more_bytes) {
    if (answer->reply->body.failed || answer->hint.failed)
        return error_no_memory(answer->arena->error);
    return reply_check_length(answer->reply->body.length + more_bytes, answer->query->max_reply,
                              answer->arena->error);
}

bool answer_is_json(const struct answer *answer) {
    return answer->query->fields->output == OUTPUT_JSON || answer->query->op != OP_SAMPLE;
}

struct buffer *answer_hint(struct answer *answer) {
    if (answer->hint.length > 0)
        buffer_add_text(&answer->hint, ". Also, ");
    return &answer->hint;
}

void answer_write_hint(struct answer *answer) {
    if (answer->hint.length == 0)
        return;
    reply_add_name(answer->reply, "hint");
    json_write_string(&answer->reply->body, buffer_span(&answer->hint));
    answer->hint.length = 0;
}

static void write_window(struct answer *answer, const struct draw *draw) {
    struct reply *reply = answer->reply;
    reply_add_count(reply, "seen", draw->seen);
    reply_add_count(reply, "population", draw->population);
    if (answer->query->fields->last_ms > 0)
        reply_add_time(reply, "since", draw->since_ms);
    if (draw->truncated)
        reply_add_flag(reply, "truncated", true);
    if (draw->population > 0 || draw->oldest_ms == 0 || answer->query->fields->per_key)
        return;
    const struct spec *spec = answer->query->spec;
    buffer_add_format(answer_hint(answer),
                      "no item is that recent: the oldest is from %s, and the newest from %s%s",
                      clock_format(draw->oldest_ms).text, clock_format(draw->newest_ms).text,
                      spec && spec->time ? ". If they should be newer, check the sampler's timezone"
                                         : "");
}

/* A draw is shorter than asked only if nothing else can be drawn, as when other weights are 0. */
static bool examined_all(const struct query *query, uint64_t population, size_t examined) {
    return examined < query->depth || (examined == population && !query->replace);
}

static void write_matches(struct answer *answer, const struct draw *draw, size_t examined) {
    const struct query *query = answer->query;
    reply_add_count(answer->reply, "examined", examined);
    reply_add_count(answer->reply, "matched", draw->count);
    if (draw->count >= query->q || examined_all(query, draw->population, examined))
        return;
    struct buffer *hint = answer_hint(answer);
    if (draw->count > 0)
        buffer_add_format(hint, "only %zu", draw->count);
    else
        buffer_add_text(hint, "none");
    buffer_add_format(hint,
                      " of the %zu items examined matched, and the window of %" PRIu64
                      " may hold more. To get them, %suse a sampler of a larger size, or give such "
                      "items a sampler or key of their own",
                      examined, draw->population,
                      query->takes_any_w ? "narrow it with w or last, " : "");
}

static void write_sources(struct reply *reply, const struct draw *draw, size_t count) {
    size_t start = reply_open(reply, "sources");
    for (size_t i = 0; i < count; i++)
        reply_add_text(reply, NULL, draw->sources[i]);
    reply_enclose(reply, start, "[]");
}

static bool write_sample(struct answer *answer, struct draw *draw) {
    size_t examined = draw->count;
    if (answer->query->pattern && !answer_filter(answer, draw))
        return false;
    size_t count = min_u64(draw->count, answer->query->q);
    if (!fits(answer, picks_bytes(draw->picks, count)))
        return false;
    if (!answer_is_json(answer)) {
        reply_set_lines(answer->reply, draw->picks, count);
        return true;
    }
    if (answer->query->pattern)
        write_matches(answer, draw, examined);
    answer_write_hint(answer);
    reply_add_picks(answer->reply, draw->picks, count, &answer->workers);
    if (answer->names_sources)
        write_sources(answer->reply, draw, count);
    return true;
}

static bool write_draw(struct answer *answer, struct draw *draw) {
    write_window(answer, draw);
    return answer->query->op == OP_ESTIMATE ? answer_estimate(answer, draw)
                                            : write_sample(answer, draw);
}

static bool write_groups(struct answer *answer, struct draws *draws) {
    struct reply *reply = answer->reply;
    reply_add_count(reply, "unkeyed", draws->unkeyed);
    size_t groups_start = reply_open(reply, "groups");
    for (struct draw *draw = draws->list; draw < draws->list + draws->count; draw++) {
        buffer_add_text(&reply->body, ",");
        json_write_string(&reply->body, draw->key);
        buffer_add_text(&reply->body, ":");
        size_t start = reply->body.length;
        if (!interrupt_check(answer->query->interrupt, answer->arena->error) ||
            !write_draw(answer, draw) || !fits(answer, 0))
            return false;
        reply_enclose(reply, start, "{}");
    }
    reply_enclose(reply, groups_start, "{}");
    return true;
}

/* A key that has no sampler, or a daemon that has no partition. */
static bool write_nothing(struct answer *answer, const struct draws *draws) {
    const struct query_fields *fields = answer->query->fields;
    if (draws->keys_overflowed)
        return error_set(answer->arena->error, ERROR_NOT_FOUND,
                         "this key has no sampler, and max_keys is reached, so it may have had "
                         "items all the same; look for them with match and field");
    uint64_t now_ms = clock_wall_ms(answer->clock);
    struct draw empty = {.since_ms = now_ms - min_u64(now_ms, fields->last_ms)};
    if (fields->key.data)
        reply_add_text(answer->reply, "hint", "no item has had this key; per_key shows the keys");
    return write_draw(answer, &empty);
}

static void write_cautions(struct reply *reply) {
    reply_add_flag(reply, "dropped", true);
    size_t start = reply_open(reply, "cautions");
    reply_add_text(reply, NULL, DROPPED_CAUTION);
    reply_enclose(reply, start, "[]");
}

static bool write_draws(struct answer *answer, struct draws *draws) {
    if (draws->dropped > 0)
        write_cautions(answer->reply);
    if (answer->query->fields->per_key)
        return write_groups(answer, draws);
    return draws->count > 0 ? write_draw(answer, draws->list) : write_nothing(answer, draws);
}

/* In a fleet the spec may be a peer's, so its `parse` is compiled here and not by the sampler. */
bool answer_write(struct answer *answer, struct draws *draws) {
    const struct query *query = answer->query;
    struct arena *arena = answer->arena;
    struct pattern *parse = NULL;
    if ((query->selector || query->pattern) && query->spec && query->spec->parse &&
        !(parse = parse_compile(span_of(query->spec->parse), arena->allocator, arena->error)))
        return false;
    answer->context =
        (struct field_context){.parse = {query->parse, parse}, .interrupt = query->interrupt};
    if (draws->columns)
        answer->context.columns = span_of(draws->columns);
    answer->lenient_context = answer->context;
    answer->lenient_context.is_lenient = true;
    answer->hint.allocator = arena->allocator;
    bool written = write_draws(answer, draws) && fits(answer, 0);
    buffer_free(&answer->hint);
    pattern_free(parse);
    return written;
}

void answer_end(struct answer *answer) {
    if (answer_is_json(answer))
        reply_end(answer->reply);
    fits(answer, 0);
}
