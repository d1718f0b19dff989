#include "daemon/query/answer.h"

#include "daemon/query/ops.h"
#include "proto/json/write.h"

bool answer_fits(struct answer *answer, uint64_t more_bytes) {
    if (answer->reply->body.failed || answer->hint.failed)
        return error_no_memory(answer->arena->error);
    return reply_check_length(answer->reply->body.length + more_bytes, answer->query->max_reply,
                              answer->arena->error);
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
    if (query_has_since(answer->query))
        reply_add_time(reply, "since", draw->since_ms);
    if (answer->query->fields->until.kind)
        reply_add_time(reply, "until", draw->until_ms);
    if (draw->truncated)
        reply_add_flag(reply, "truncated", true);
    if (answer->query->fields->after > draw->seen)
        buffer_add_text(answer_hint(answer),
                        "`after` is above seen, the newest position; if it was "
                        "right before, the sampler has been made anew");
    if (draw->population > 0 || draw->oldest_ms == 0 || answer->query->fields->per_key)
        return;
    const struct spec *spec = answer->query->spec;
    bool is_too_recent = draw->newest_ms < draw->since_ms;
    buffer_add_format(answer_hint(answer),
                      "no item is %s: the oldest is from %s, and the newest from %s%s",
                      is_too_recent ? "that recent" : "in this range",
                      clock_format(draw->oldest_ms).text, clock_format(draw->newest_ms).text,
                      spec && spec->time && is_too_recent
                          ? ". If they should be newer, check the sampler's timezone"
                          : "");
}

static bool write_draw(struct answer *answer, struct draw *draw) {
    write_window(answer, draw);
    return draw_write(answer, draw);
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
            !write_draw(answer, draw) || !answer_fits(answer, 0))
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
                         "items all the same; look for them with `where`");
    uint64_t now_ms = clock_wall_ms(answer->clock);
    struct draw empty = {.since_ms = moment_ms(query_since(answer->query), now_ms),
                         .until_ms = moment_ms(fields->until, now_ms)};
    if (fields->key.data)
        buffer_add_text(answer_hint(answer), "no item has had this key; `per_key` shows the keys");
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

/*
 * An `Accept: text/plain` asks for lines whatever the op, and those that have
 * no items ignore it.
 */
static bool convert(struct answer *answer) {
    const struct query *query = answer->query;
    enum output output = query->fields->output;
    if (output == OUTPUT_JSON)
        return true;
    if (query_returns_items(query))
        return output_items(answer->reply, output, &answer->items, &answer->examiner);
    return output == OUTPUT_LINES || output_figures(answer->reply, output, query, answer->arena);
}

bool answer_write(struct answer *answer, struct draws *draws,
                  const struct answer_appendix *appendix) {
    answer->examiner = (struct examiner){
        .query = answer->query, .arena = answer->arena, .workers = answer->workers};
    answer->hint.allocator = answer->arena->allocator;
    answer->lacks_input |= draws->dropped > 0;
    bool written = examiner_open(&answer->examiner, draws->columns);
    answer->lenient_context = answer->examiner.context;
    answer->lenient_context.is_lenient = true;
    written = written && write_draws(answer, draws);
    if (written && appendix)
        appendix->write(appendix->context, answer->query, answer->reply);
    reply_end(answer->reply);
    written = written && answer_fits(answer, 0) && convert(answer) && answer_fits(answer, 0);
    buffer_free(&answer->hint);
    examiner_close(&answer->examiner);
    return written;
}
