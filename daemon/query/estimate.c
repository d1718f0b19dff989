/* The reply to `estimate`. core/questions/estimate.h does the statistics. */
#include "core/questions/estimate.h"
#include "daemon/base/entropy.h"
#include "daemon/query/diagnosis.h"
#include "daemon/query/values.h"
#include "proto/json/write.h"

#define DEFAULT_CONFIDENCE 0.95

static const struct {
    const char *name;
    unsigned per_mille;
} QUANTILES[] = {{"0.5", 500}, {"0.9", 900}, {"0.99", 990}};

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
                          struct field_values *values) {
    struct reply *reply = answer->reply;
    size_t count = values->number_count;
    if (!estimate_sort(values->numbers, count, answer->arena->allocator))
        return error_no_memory(answer->arena->error);
    if (count < values->text_count)
        write_count(reply, "not_numbers", estimate_count(survey, values->text_count - count));
    if (values->dimension != DIMENSION_NONE)
        reply_add_text(reply, "unit", dimension_unit(values->dimension));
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
                      const struct field_values *values) {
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

static bool write_field(struct answer *answer, const struct survey *survey,
                        const struct draw *draw) {
    struct field_values values;
    if (!field_values_read(&values, answer, draw) ||
        !diagnose_field(answer, draw, values.text_count))
        return false;
    write_count(answer->reply, "count", estimate_count(survey, values.text_count));
    write_count(answer->reply, "missing", estimate_count(survey, draw->count - values.text_count));
    answer_write_hint(answer);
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
    if (answer->query->selector && !answer->query->pattern)
        return write_field(answer, &survey, draw);
    struct count_interval count = {draw->population, draw->population, draw->population};
    if (answer->query->pattern) {
        if (!answer_filter(answer, draw))
            return false;
        reply_add_count(reply, "matched", draw->count);
        count = estimate_count(&survey, draw->count);
    }
    write_count(reply, "count", count);
    answer_write_hint(answer);
    return true;
}
