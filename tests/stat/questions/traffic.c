#include "tests/stat/questions/traffic.h"

#include "proto/value/timestamp.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

const char *const COLUMN_NAMES[COLUMN_COUNT] = {NULL, "level", "status", "host", "msg"};

const struct quantile QUANTILES[3] = {
    {"quantiles/0.5", 500}, {"quantiles/0.9", 900}, {"quantiles/0.99", 990}};

struct minibatch_text {
    size_t shard;
    size_t count;
    struct buffer items;
};

void traffic_add(struct traffic *traffic, struct event event) {
    event.position = ++traffic->seen[event.shard];
    traffic->events[traffic->count++] = event;
}

static void write_event(struct buffer *out, const struct event *event, size_t id) {
    buffer_add_format(out, "%c{\"id\":%zu,\"ts\":%" PRIu64, out->length > 0 ? ',' : '[', id,
                      event->time_ms);
    for (enum column column = COLUMN_LEVEL; column < COLUMN_COUNT; column++)
        if (event->texts[column])
            buffer_add_format(out, column == COLUMN_STATUS ? ",\"%s\":%s" : ",\"%s\":\"%s\"",
                              COLUMN_NAMES[column], event->texts[column]);
    if (event->cost > 0)
        buffer_add_format(out, ",\"cost\":%u", event->cost);
    buffer_add_text(out, "}");
}

void traffic_write(struct traffic *traffic, size_t length) {
    static const riffle_allocator MALLOC = {resize_with_malloc, NULL};
    struct minibatch_text *open[RIG_MAX_SHARDS] = {0};
    traffic->minibatches = calloc(traffic->count + 1, sizeof *traffic->minibatches);
    if (!traffic->minibatches)
        abort();
    for (size_t i = 0; i < traffic->count; i++) {
        size_t shard = traffic->events[i].shard;
        if (!open[shard] || open[shard]->count == length) {
            open[shard] = &traffic->minibatches[traffic->minibatch_count++];
            *open[shard] = (struct minibatch_text){shard, .items.allocator = &MALLOC};
        }
        write_event(&open[shard]->items, &traffic->events[i], i);
        open[shard]->count++;
    }
    for (size_t i = 0; i < traffic->minibatch_count; i++)
        buffer_add_text(&traffic->minibatches[i].items, "]");
}

void traffic_push(const struct traffic *traffic, struct rig *rig) {
    for (size_t i = 0; i < traffic->minibatch_count; i++)
        rig_push(rig, traffic->minibatches[i].shard, buffer_span(&traffic->minibatches[i].items),
                 RIG_NOW_MS);
}

void traffic_free(struct traffic *traffic) {
    for (size_t i = 0; i < traffic->minibatch_count; i++)
        buffer_free(&traffic->minibatches[i].items);
    free(traffic->minibatches);
    memset(traffic, 0, sizeof *traffic);
}

/* Questions */

static void add_count(struct buffer *out, const char *name, uint64_t count) {
    if (count > 0)
        buffer_add_format(out, ",'%s':%" PRIu64, name, count);
}

static void add_text(struct buffer *out, const char *name, const char *value) {
    if (value)
        buffer_add_format(out, ",'%s':'%s'", name, value);
}

static const char *write_term(const struct term *term) {
    return text("%s%s%s%s", term->is_negated ? "not " : "", COLUMN_NAMES[term->column],
                term->relation, term->value);
}

static const char *write_where(const struct question *question) {
    const struct term *terms = question->terms;
    if (!terms[1].relation)
        return terms[0].relation ? write_term(terms) : NULL;
    return text("%s %s %s", write_term(terms), question->takes_either ? "or" : "and",
                write_term(&terms[1]));
}

const char *question_fields(const struct question *question, bool is_estimate) {
    struct buffer out = scratch_buffer();
    buffer_add_text(&out, "'allow_partial':false");
    add_text(&out, "since", question->since_ms ? clock_format(question->since_ms).text : NULL);
    add_text(&out, "until", question->until_ms ? clock_format(question->until_ms).text : NULL);
    add_count(&out, "w", question->w);
    add_count(&out, "after", question->after);
    add_text(&out, "key", question->level_key);
    add_text(&out, "where", write_where(question));
    add_count(&out, "limit", question->limit);
    if (is_estimate) {
        const enum column *by = question->group_by;
        add_text(&out, "every", question->every);
        add_text(&out, "group_by",
                 by[1] ? text("%s,%s", COLUMN_NAMES[by[0]], COLUMN_NAMES[by[1]])
                       : COLUMN_NAMES[by[0]]);
        add_text(&out, "field", question->measures ? "cost" : NULL);
        add_text(&out, "order", question->orders_by_sum ? "sum" : NULL);
    }
    return text_of(buffer_span(&out));
}

/* Their true answers */

static bool term_holds(const struct term *term, const struct event *event) {
    const char *value = event->texts[term->column];
    int order = value ? strcmp(value, term->value) : -1; /* statuses all have three digits */
    return (*term->relation == '=' ? order == 0 : order >= 0) != term->is_negated;
}

static bool event_passes(const struct question *question, const struct event *event) {
    const struct term *terms = question->terms;
    bool first = !terms[0].relation || term_holds(terms, event);
    if (!terms[1].relation || first == question->takes_either)
        return first;
    return term_holds(&terms[1], event);
}

static void write_group(char *out, const struct question *question, const struct event *event) {
    const char *cells[COUNT_OF(question->group_by)] = {"", ""};
    for (size_t i = 0; i < COUNT_OF(cells) && question->group_by[i]; i++) {
        const char *value = event->texts[question->group_by[i]];
        cells[i] = text("%s%s", i > 0 ? "," : "", value ? text("\"%s\"", value) : "null");
    }
    (void)snprintf(out, MAX_GROUP_BYTES, "[%s%s]", cells[0], cells[1]);
}

static bool has_key(const struct question *question, const struct event *event) {
    return !question->level_key || text_equals(question->level_key, event->texts[COLUMN_LEVEL]);
}

void selection_make(struct selection *selection, const struct traffic *traffic,
                    const struct question *question, uint64_t window) {
    uint64_t seen[RIG_MAX_SHARDS] = {0};
    uint64_t positions[RIG_MAX_SHARDS] = {0};
    for (size_t i = 0; i < traffic->count; i++)
        seen[traffic->events[i].shard] += has_key(question, &traffic->events[i]);
    selection->traffic = traffic;
    for (size_t i = 0; i < traffic->count; i++) {
        const struct event *event = &traffic->events[i];
        uint64_t position = positions[event->shard] += has_key(question, event);
        selection->is_in_range[i] =
            has_key(question, event) && position > question->after &&
            seen[event->shard] - position < (question->w > 0 ? question->w : window) &&
            event->time_ms >= question->since_ms &&
            (question->until_ms == 0 || event->time_ms < question->until_ms);
        selection->passes[i] = selection->is_in_range[i] && event_passes(question, event);
        write_group(selection->groups[i], question, event);
    }
}

/* The groups of a row; or for the rest, those that it leaves out. */
static struct values groups_of(const char *row, bool is_rest, struct values rows) {
    struct values groups = {.at = scratch_alloc((rows.count + 1) * sizeof(char *))};
    if (row && !is_rest)
        groups.at[groups.count++] = answer_find(row, "group");
    while (is_rest && !answer_find(rows.at[groups.count], "rest")) {
        groups.at[groups.count] = answer_find(rows.at[groups.count], "group");
        groups.count++;
    }
    return groups;
}

struct truth truth_of(const struct selection *selection, const char *row, struct values rows) {
    bool is_rest = row && answer_find(row, "rest");
    struct values groups = groups_of(row, is_rest, rows);
    bool is_timed = row && answer_find(row, "since");
    uint64_t since_ms = is_timed ? time_at(row, "since") : 0;
    uint64_t until_ms = is_timed ? time_at(row, "until") : UINT64_MAX;
    struct truth truth = {0};
    for (size_t i = 0; i < selection->traffic->count; i++) {
        const struct event *event = &selection->traffic->events[i];
        if (!selection->is_in_range[i] || event->time_ms < since_ms || event->time_ms >= until_ms)
            continue;
        truth.population++;
        bool is_listed = false;
        for (size_t j = 0; selection->passes[i] && j < groups.count; j++)
            is_listed |= strcmp(selection->groups[i], groups.at[j]) == 0;
        if (!selection->passes[i] || is_listed != (row && !is_rest))
            continue;
        truth.count++;
        truth.by_cost[event->cost]++;
        truth.sum += event->cost;
    }
    return truth;
}

unsigned truth_quantile(const struct truth *truth, unsigned per_mille) {
    uint64_t up_to = 0;
    for (unsigned cost = 1; cost <= MAX_COST; cost++)
        if ((up_to += truth->by_cost[cost]) > 0 &&
            up_to * 1000 >= (truth->count - truth->by_cost[0]) * per_mille)
            return cost;
    return 0;
}

/* Replies */

static double number_or(const char *json, const char *path, double instead_of_null) {
    const char *value = answer_text(json, path);
    return strcmp(value, "null") == 0 ? instead_of_null : strtod(value, NULL);
}

struct figure figure_at(const char *json, const char *path) {
    const char *figure = answer_text(json, path);
    return (struct figure){number_or(figure, "estimate", NAN), number_or(figure, "low", -HUGE_VAL),
                           number_or(figure, "high", HUGE_VAL)};
}

uint64_t time_at(const char *json, const char *path) {
    struct timestamp_reader reader = {.now_ms = RIG_NOW_MS};
    uint64_t time_ms = 0;
    REQUIRE(timestamp_read(&reader, span_of(answer_text(json, path)), &time_ms),
            "\"%s\" is not a time in %s", path, json);
    return time_ms;
}
