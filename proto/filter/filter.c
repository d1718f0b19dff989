#include "proto/filter/parse.h"

static bool add_match(struct filter *filter, const struct filter_source *source,
                      struct error *error) {
    filter->match = source->match;
    program_continue(filter, 0, BRANCH_PASS);
    struct branch branch = {
        .term = {.kind = TERM_REGEX, .accepts = RELATION_EQUAL, .selector = source->match_field},
        .field = FIELD_OF_MATCH,
        .regex = (uint8_t)filter->regex_count};
    return program_add(filter, branch, error);
}

struct filter *filter_compile(const struct filter_source *source, const riffle_allocator *allocator,
                              struct error *error) {
    struct filter *filter = allocator_alloc(allocator, sizeof *filter);
    if (!filter) {
        error_no_memory(error);
        return NULL;
    }
    *filter = (struct filter){.allocator = allocator,
                              .texts.spare.allocator = allocator,
                              .branches.allocator = allocator};
    if ((source->where.length > 0 && !where_parse(filter, source->where, error)) ||
        (source->match && !add_match(filter, source, error))) {
        filter_free(filter);
        return NULL;
    }
    return filter;
}

void filter_free(struct filter *filter) {
    if (!filter)
        return;
    for (size_t i = 0; i < filter->field_count; i++)
        allocator_free(filter->allocator, filter->selectors[i], sizeof(struct selector));
    for (size_t i = 0; i < filter->regex_count; i++)
        pattern_free(filter->regexes[i]);
    buffer_free(&filter->branches);
    text_store_free(&filter->texts);
    allocator_free(filter->allocator, filter, sizeof *filter);
}

const struct filter_field *filter_fields(const struct filter *filter, size_t *count) {
    *count = filter->field_count;
    return filter->fields;
}
