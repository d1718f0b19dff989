#include "daemon/query/estimate/figures.h"

#include "proto/json/write.h"

#include <math.h>

enum {
    MAX_TOP_VALUES = 10
};

static const struct {
    const char *name;
    unsigned per_mille;
} QUANTILES[] = {{"0.5", 500}, {"0.9", 900}, {"0.99", 990}};

/* Whether some of the row's items were not counted, and none of those is held. */
static bool lacks_evidence(const struct row *row) {
    return row->stratum.population > 0 && row->stratum.sample.sampled == 0;
}

static void write_count(struct reply *reply, const char *name, const struct row *row,
                        struct count_interval count) {
    size_t start = reply_open(reply, name);
    if (lacks_evidence(row))
        reply_add_number(reply, "estimate", NAN);
    else
        reply_add_count(reply, "estimate", count.estimate);
    reply_add_count(reply, "low", count.low);
    reply_add_count(reply, "high", count.high);
    reply_enclose(reply, start, "{}");
}

static void write_tally(struct answer *answer, const char *name, const struct row *row,
                        struct tally tally, bool was_picked) {
    write_count(answer->reply, name, row,
                interval_of_count(tally, &row->stratum, answer->query->confidence, was_picked));
}

static void write_interval(struct reply *reply, const char *name, const struct row *row,
                           struct interval interval) {
    size_t start = reply_open(reply, name);
    reply_add_number(reply, "estimate", lacks_evidence(row) ? (double)NAN : interval.estimate);
    reply_add_number(reply, "low", interval.low);
    reply_add_number(reply, "high", interval.high);
    reply_enclose(reply, start, "{}");
}

static void write_histogram(struct reply *reply, const struct row *row,
                            const struct distribution *distribution) {
    struct histogram histogram;
    histogram_of(distribution, &histogram);
    size_t bins_start = reply_open(reply, "histogram");
    for (size_t i = 0; i < histogram.bin_count; i++) {
        size_t start = reply_open(reply, NULL);
        reply_add_number(reply, "from", histogram.edges[i]);
        reply_add_number(reply, "to", histogram.edges[i + 1]);
        write_count(reply, "count", row, histogram.counts[i]);
        reply_enclose(reply, start, "{}");
    }
    reply_enclose(reply, bins_start, "[]");
}

static void write_distribution(struct reply *reply, const struct row *row,
                               const struct distribution *distribution) {
    if (row->dimension != DIMENSION_NONE)
        reply_add_text(reply, "unit", dimension_unit(row->dimension));
    write_interval(reply, "mean", row, interval_of_mean(distribution));
    write_interval(reply, "sum", row, interval_of_sum(distribution));
    size_t start = reply_open(reply, "quantiles");
    for (size_t i = 0; i < COUNT_OF(QUANTILES); i++)
        write_interval(reply, QUANTILES[i].name, row,
                       interval_of_quantile(distribution, QUANTILES[i].per_mille));
    reply_enclose(reply, start, "{}");
    write_histogram(reply, row, distribution);
}

static bool write_numbers(struct answer *answer, const struct row *row, const struct table *values,
                          struct arena *scratch) {
    struct tallied_number *numbers = arena_alloc(scratch, values->count, sizeof *numbers);
    if (!numbers)
        return false;
    size_t count = 0;
    struct tally others = {0};
    for (const struct table_cell *cell = values->first; cell; cell = cell->next) {
        if (value_read_number(cell->key.value, row->dimension, &numbers[count].value))
            numbers[count++].tally = cell->tally;
        else
            tally_add(&others, cell->tally);
    }
    if (count == 0)
        return true;
    if (!numbers_sort(numbers, count, scratch->allocator))
        return error_no_memory(scratch->error);
    if (count < values->count)
        write_tally(answer, "not_numbers", row, others, false);
    write_distribution(
        answer->reply, row,
        &(struct distribution){numbers, count, row->stratum, answer->query->confidence});
    return true;
}

struct top_value {
    const struct table_cell *cell;
    double count;
};

/* Commonest first, then in the order of their bytes. */
static bool comes_before(struct top_value a, struct top_value b) {
    return a.count != b.count ? a.count > b.count
                              : span_compare(a.cell->key.value, b.cell->key.value) < 0;
}

static void write_top(struct answer *answer, const struct row *row, const struct table *values) {
    struct top_value top[MAX_TOP_VALUES + 1];
    size_t count = 0;
    for (const struct table_cell *cell = values->first; cell; cell = cell->next) {
        struct top_value value = {cell, estimate_of_count(cell->tally, &row->stratum)};
        size_t place = count;
        for (; place > 0 && comes_before(value, top[place - 1]); place--)
            top[place] = top[place - 1];
        top[place] = value;
        count = min_u64(count + 1, MAX_TOP_VALUES);
    }
    struct reply *reply = answer->reply;
    reply_add_count(reply, "distinct", values->count);
    size_t top_start = reply_open(reply, "top");
    for (size_t i = 0; i < count; i++) {
        size_t start = reply_open(reply, NULL);
        reply_add_name(reply, "value");
        if (!json_write_string(&reply->body, top[i].cell->key.value))
            reply_add_base64(reply, "raw", top[i].cell->key.value);
        write_tally(answer, "count", row, top[i].cell->tally, true);
        reply_enclose(reply, start, "{}");
    }
    reply_enclose(reply, top_start, "[]");
}

static bool write_field(struct answer *answer, const struct row *row, struct arena *scratch) {
    struct table values = {0};
    struct tally present = {0};
    struct tally missing = {0};
    for (size_t i = 0; i < row->cells.count; i++) {
        const struct table_cell *cell = row->cells.list[i];
        tally_add(cell->key.value.data ? &present : &missing, cell->tally);
        if (cell->key.value.data &&
            !table_add(&values, (struct cell_key){.value = cell->key.value}, cell, scratch))
            return false;
    }
    write_tally(answer, "count", row, present, row->was_picked);
    write_tally(answer, "missing", row, missing, false);
    if (!write_numbers(answer, row, &values, scratch))
        return false;
    write_top(answer, row, &values);
    return true;
}

bool figures_write(struct answer *answer, const struct row *row) {
    if (answer->query->measured) {
        struct arena scratch = {answer->arena->allocator, answer->arena->error, NULL};
        bool written = write_field(answer, row, &scratch);
        arena_free(&scratch);
        return written;
    }
    struct tally all = {0};
    for (size_t i = 0; i < row->cells.count; i++)
        tally_add(&all, row->cells.list[i]->tally);
    write_tally(answer, "count", row, all, row->was_picked);
    return true;
}
