/* `sample` and `search`: the questions that are answered with items. */
#include "daemon/query/hints/diagnosis.h"
#include "daemon/query/ops.h"
#include "proto/reply/picks.h"
#include "proto/value/timestamp.h"

#include <inttypes.h>
#include <stdlib.h>

/* At a shard */

static int compare_newest_first(const void *left, const void *right) {
    const struct held_item *a = left;
    const struct held_item *b = right;
    return (a->pick.position < b->pick.position) - (a->pick.position > b->pick.position);
}

/* An item's mark gives its time only roughly. Its own stamp is better, if it lies in the mark. */
static bool read_stamps(struct held_items items, struct examiner *examiner) {
    struct arena *arena = examiner->arena;
    struct field_settings *settings =
        field_settings_create(examiner->query->spec, arena->allocator, arena->error);
    if (!settings)
        return false;
    struct selector_scratch scratch = selector_scratch_open(arena->allocator, &examiner->context);
    struct timestamp_reader reader = {.zone = settings->zone};
    for (struct held_item *item = items.list; item < items.list + items.count; item++) {
        struct span stamp;
        uint64_t time_ms = 0;
        reader.now_ms = reader.previous_ms = item->time_ms;
        if (item->time_slack_ms > 0 &&
            selector_extract(&settings->time, item->pick.item, &scratch, &stamp) &&
            timestamp_read(&reader, stamp, &time_ms) &&
            time_ms - item->time_ms <= item->time_slack_ms)
            item->time_ms = time_ms;
    }
    field_settings_free(settings, arena->allocator);
    return selector_scratch_close(&scratch, arena->error);
}

/* A sample's items have been thinned and shuffled. */
bool items_reduce(struct findings *findings, struct held_items items, struct examiner *examiner) {
    const struct query *query = examiner->query;
    size_t matched = 0;
    for (size_t i = 0; i < items.count; i++) {
        struct held_item item = items.list[i];
        if (item.passes) { /* the others stay in the list, for the hints */
            items.list[i] = items.list[matched];
            items.list[matched++] = item;
        }
    }
    if (query->op == OP_SEARCH)
        qsort(items.list, matched, sizeof *items.list, compare_newest_first);
    findings->sample = (struct thinned_sample){items.count, matched,
                                               query->op == OP_SAMPLE ? findings->max_weight : 1};
    findings->items = (struct held_items){items.list, min_u64(matched, query_max_items(query))};
    return !query->spec->time || read_stamps(findings->items, examiner);
}

/* At the asker */

static void write_time(struct reply *reply, uint64_t time_ms) {
    if (time_ms > 0)
        reply_add_time(reply, NULL, time_ms);
    else
        buffer_add_text(&reply->body, ",null");
}

static void write_columns(struct reply *reply, const struct item_rows *rows) {
    if (rows->weights) {
        size_t start = reply_open(reply, "weights");
        for (size_t i = 0; i < rows->count; i++)
            reply_add_number(reply, NULL, rows->weights[i]);
        reply_enclose(reply, start, "[]");
    }
    if (rows->times_ms) {
        size_t start = reply_open(reply, "times");
        for (size_t i = 0; i < rows->count; i++)
            write_time(reply, rows->times_ms[i]);
        reply_enclose(reply, start, "[]");
    }
}

static bool write_rows(struct answer *answer, struct item_rows rows) {
    struct reply *reply = answer->reply;
    if (!answer_fits(answer, picks_bytes(rows.picks, rows.count)))
        return false;
    answer_write_hint(answer);
    answer->items = rows;
    if (answer->query->fields->output != OUTPUT_JSON)
        return true;
    reply_add_picks(reply, rows.picks, rows.count, &answer->workers);
    write_columns(reply, &rows);
    if (answer->names_sources) {
        size_t start = reply_open(reply, "sources");
        for (size_t i = 0; i < rows.count; i++)
            reply_add_text(reply, NULL, rows.sources[i]);
        reply_enclose(reply, start, "[]");
    }
    return true;
}

static void add_only(struct buffer *hint, uint64_t count) {
    if (count > 0)
        buffer_add_format(hint, "only %" PRIu64, count);
    else
        buffer_add_text(hint, "none");
}

static void write_sample_counts(struct answer *answer, struct thinned_sample sample) {
    if (answer->query->filter) {
        reply_add_count(answer->reply, "examined", sample.examined);
        reply_add_count(answer->reply, "matched", sample.matched);
    }
    if (sample.matched >= answer->query->q || sample.weight <= 1)
        return;
    struct buffer *hint = answer_hint(answer);
    add_only(hint, sample.matched);
    buffer_add_format(hint,
                      " could be drawn, since a uniform sample of this range has only one item in "
                      "%.1f. The op search gives every one that is held; a sampler of a new name "
                      "with a larger `size` or `budget` would hold more",
                      sample.weight);
}

static void write_search_counts(struct answer *answer, const struct findings *findings) {
    bool is_cut = findings->items.count < findings->sample.matched;
    bool is_thin = findings->max_weight > 1 || (answer->query->replace && findings->evidence > 0);
    reply_add_count(answer->reply, "matched", findings->sample.matched);
    reply_add_flag(answer->reply, "complete",
                   !is_cut && !is_thin && !answer->lacks_input && !answer->draw->truncated);
    if (is_cut)
        buffer_add_format(answer_hint(answer),
                          "these are the newest %zu of the %" PRIu64
                          " that are held; raise `limit` for more",
                          findings->items.count, findings->sample.matched);
    if (is_thin && findings->sample.matched == 0)
        buffer_add_text(answer_hint(answer),
                        "no held item matches, but not all are held, so the stream may have had "
                        "some; the op estimate tells how many at most");
}

bool items_write(struct answer *answer, const struct findings *findings) {
    struct held_items items = findings->items;
    riffle_pick *picks = arena_alloc(answer->arena, items.count, sizeof *picks);
    double *weights = arena_alloc(answer->arena, items.count, sizeof *weights);
    uint64_t *times_ms = arena_alloc(answer->arena, items.count, sizeof *times_ms);
    const char **sources = arena_alloc(answer->arena, items.count, sizeof(const char *));
    if (!picks || !weights || !times_ms || !sources)
        return false;
    for (size_t i = 0; i < items.count; i++) {
        picks[i] = items.list[i].pick;
        weights[i] = items.list[i].weight;
        times_ms[i] = items.list[i].time_ms;
        sources[i] = items.list[i].source;
    }
    bool is_search = answer->query->op == OP_SEARCH;
    if (is_search)
        write_search_counts(answer, findings);
    else
        write_sample_counts(answer, findings->sample);
    return write_rows(answer,
                      (struct item_rows){.picks = picks,
                                         .count = items.count,
                                         .weights = is_search ? weights : NULL,
                                         .times_ms = times_ms,
                                         .sources = answer->names_sources ? sources : NULL});
}

/* A draw is short of its depth if the other items weigh 0, or if its key was made smaller. */
static bool examined_all(const struct query *query, uint64_t population, size_t examined) {
    return population == 0 || (examined < query->depth && query->spec->weight) ||
           (examined == population && !query->replace);
}

static void hint_short_draw(struct answer *answer, const struct draw *draw, size_t examined) {
    const struct query *query = answer->query;
    struct buffer *hint = answer_hint(answer);
    add_only(hint, draw->count);
    if (!query->filter) {
        buffer_add_text(
            hint, " could be drawn, since this key was made smaller to fit the sampler's budget");
        return;
    }
    buffer_add_format(
        hint, " of the %zu items examined matched, and the window of %" PRIu64 " may hold more",
        examined, draw->population);
    if (!query->spec->weight)
        buffer_add_text(hint, ". The op search gives every one that is held");
    if (query->spec->budget > 0 && !query->replace)
        buffer_add_text(hint, ", and `where` draws from the rare kinds of item that are kept "
                              "whole, as in `where=@level=error`");
    buffer_add_format(hint,
                      ". For more, %suse a sampler of a new name with a larger `size`, or with a "
                      "key for such items",
                      spec_takes_any_w(query->spec) ? "narrow it with `w` or `last`, or " : "");
}

/* However many items of a uniform sample pass, they are uniform among all that do. */
static bool filter_draw(struct answer *answer, struct draw *draw) {
    struct held_items items = examiner_filter_picks(&answer->examiner, draw->picks, draw->count, 1);
    if (!items.list)
        return false;
    struct findings findings = {
        .found = held_items_passing(items), .examples = draw->picks, .example_count = draw->count};
    if (!examiner_find_fields(&answer->examiner, items, &findings) || !diagnose(answer, &findings))
        return false;
    draw->count = 0;
    for (size_t i = 0; i < items.count; i++) {
        if (!items.list[i].passes)
            continue;
        if (draw->sources)
            draw->sources[draw->count] = draw->sources[i];
        draw->picks[draw->count++] = draw->picks[i];
    }
    reply_add_count(answer->reply, "examined", items.count);
    reply_add_count(answer->reply, "matched", draw->count);
    return true;
}

bool picks_write(struct answer *answer, struct draw *draw) {
    const struct query *query = answer->query;
    size_t examined = draw->count;
    if (query->filter && !filter_draw(answer, draw))
        return false;
    if (draw->count < query->q && !examined_all(query, draw->population, examined))
        hint_short_draw(answer, draw, examined);
    return write_rows(answer, (struct item_rows){.picks = draw->picks,
                                                 .count = min_u64(draw->count, query->q),
                                                 .sources = draw->sources});
}
