/* The reply to `estimate`. core/questions/estimate.h does the statistics. */
#include "core/questions/estimate.h"
#include "daemon/base/entropy.h"
#include "daemon/query/answer.h"
#include "proto/json/write.h"
#include "proto/number.h"

#define DEFAULT_CONFIDENCE 0.95

enum {
    ITEMS_PER_CHECK = 1024 /* of the query's interrupt */
};

static const struct {
    const char *name;
    unsigned per_mille;
} QUANTILES[] = {{"0.5", 500}, {"0.9", 900}, {"0.99", 990}};

/* The field of each examined item that has it, and those of them that are numbers. */
struct values {
    struct span *texts;
    size_t text_count;
    double *numbers;
    size_t number_count;
};

static void write_count(struct reply *reply, const char *name, struct count_interval count) {
    size_t start = reply_open(reply, name);
    reply_add_count(reply, "estimate", count.estimate);
    reply_add_count(reply, "low", count.low);
    reply_add_count(reply, "high", count.high);
    reply_enclose(reply, start, "{}");
}

static void write_interval(struct reply *reply, const char *name, struct interval interval) {
    size_t start = reply_open(reply, name);
    reply_add_number(reply, "estimate", interval.estimate);
    reply_add_number(reply, "low", interval.low);
    reply_add_number(reply, "high", interval.high);
    reply_enclose(reply, start, "{}");
}

static void write_histogram(struct reply *reply, const struct histogram *histogram) {
    size_t bins_start = reply_open(reply, "histogram");
    for (size_t i = 0; i < histogram->bin_count; i++) {
        size_t start = reply_open(reply, NULL);
        reply_add_number(reply, "from", histogram->edges[i]);
        reply_add_number(reply, "to", histogram->edges[i + 1]);
        write_count(reply, "count", histogram->counts[i]);
        reply_enclose(reply, start, "{}");
    }
    reply_enclose(reply, bins_start, "[]");
}

static bool write_numbers(struct answer *answer, const struct survey *survey,
                          struct values *values) {
    struct reply *reply = answer->reply;
    size_t count = values->number_count;
    if (!estimate_sort(values->numbers, count, answer->arena->allocator))
        return error_no_memory(answer->arena->error);
    if (count < values->text_count)
        write_count(reply, "not_numbers", estimate_count(survey, values->text_count - count));
    write_interval(reply, "mean", estimate_mean(survey, values->numbers, count));
    size_t start = reply_open(reply, "quantiles");
    for (size_t i = 0; i < COUNT_OF(QUANTILES); i++)
        write_interval(reply, QUANTILES[i].name,
                       estimate_quantile(survey, values->numbers, count, QUANTILES[i].per_mille));
    reply_enclose(reply, start, "{}");
    struct histogram histogram;
    estimate_histogram(survey, values->numbers, count, &histogram);
    write_histogram(reply, &histogram);
    return true;
}

static bool write_top(struct answer *answer, const struct survey *survey,
                      const struct values *values) {
    struct reply *reply = answer->reply;
    struct top top;
    if (!estimate_top(survey, values->texts, values->text_count, entropy_seed().words[0],
                      answer->arena->allocator, &top))
        return error_no_memory(answer->arena->error);
    reply_add_count(reply, "distinct", top.distinct);
    size_t top_start = reply_open(reply, "top");
    for (const struct top_value *value = top.values; value < top.values + top.count; value++) {
        size_t start = reply_open(reply, NULL);
        reply_add_name(reply, "value");
        if (!json_write_string(&reply->body, value->text))
            reply_add_base64(reply, "raw", value->text);
        write_count(reply, "count", value->count);
        reply_enclose(reply, start, "{}");
    }
    reply_enclose(reply, top_start, "[]");
    return true;
}

static bool is_within(struct span text, riffle_item item) {
    return (uintptr_t)text.data - (uintptr_t)item.data < item.length;
}

static bool add_value(struct answer *answer, riffle_item item, struct selector_scratch *scratch,
                      struct values *values) {
    struct span text;
    if (!selector_extract(answer->query->selector, item, scratch, &text))
        return true;
    if (!is_within(text, item) && !(text.data = arena_copy_text(answer->arena, text)))
        return false;
    values->texts[values->text_count++] = text;
    double number = 0;
    if (decimal_read(text, &number))
        values->numbers[values->number_count++] = number;
    return true;
}

static bool read_values(struct answer *answer, const struct draw *draw, struct values *values) {
    *values = (struct values){.texts = arena_alloc(answer->arena, draw->count, sizeof(struct span)),
                              .numbers = arena_alloc(answer->arena, draw->count, sizeof(double))};
    struct selector_scratch scratch = selector_scratch_open(answer->arena->allocator, NULL);
    bool read = values->texts && values->numbers;
    for (size_t i = 0; read && i < draw->count; i++)
        read = (i % ITEMS_PER_CHECK != 0 ||
                interrupt_check(answer->query->interrupt, answer->arena->error)) &&
               add_value(answer, draw->picks[i].item, &scratch, values);
    return selector_scratch_close(&scratch, answer->arena->error) && read;
}

static bool write_field(struct answer *answer, const struct survey *survey,
                        const struct draw *draw) {
    struct values values;
    if (!read_values(answer, draw, &values))
        return false;
    write_count(answer->reply, "count", estimate_count(survey, values.text_count));
    write_count(answer->reply, "missing", estimate_count(survey, draw->count - values.text_count));
    if (values.text_count == 0 && draw->count > 0)
        reply_add_text(answer->reply, "hint",
                       "no examined item has this field; a JSON Pointer such as /status is for "
                       "JSON, and a number counts blank-separated columns from 1");
    return (values.number_count == 0 || write_numbers(answer, survey, &values)) &&
           write_top(answer, survey, &values);
}

bool answer_estimate(struct answer *answer, struct draw *draw) {
    const struct query_fields *fields = answer->query->fields;
    struct reply *reply = answer->reply;
    struct survey survey = {draw->population, draw->count, answer->query->replace,
                            fields->confidence > 0 ? fields->confidence : DEFAULT_CONFIDENCE};
    reply_add_count(reply, "examined", survey.examined);
    reply_add_number(reply, "confidence", survey.confidence);
    if (answer->query->pattern) {
        if (!answer_filter(answer, draw))
            return false;
        reply_add_count(reply, "matched", draw->count);
        write_count(reply, "count", estimate_count(&survey, draw->count));
        return true;
    }
    if (answer->query->selector)
        return write_field(answer, &survey, draw);
    uint64_t all = draw->population;
    write_count(reply, "count", (struct count_interval){all, all, all});
    return true;
}
