#include "daemon/query/values.h"

enum {
    ITEMS_PER_CHECK = 1024, /* of the query's interrupt */
    MAX_NUMBER_LENGTH = 32,
};

static const char *const KINDS[DIMENSION_COUNT] = {"bare numbers", "times", "sizes"};

struct value_reading {
    struct field_values *values;
    uint8_t *dimensions;            /* of each number */
    size_t counts[DIMENSION_COUNT]; /* without the bare zeros, which fit any */
    struct span with_comma;         /* the first such number */
};

static bool has_decimal_comma(struct span text) {
    const char *comma =
        text.length <= MAX_NUMBER_LENGTH ? memchr(text.data, ',', text.length) : NULL;
    if (!comma || comma == text.data || comma == text.data + text.length - 1)
        return false;
    char with_point[MAX_NUMBER_LENGTH];
    memcpy(with_point, text.data, text.length);
    with_point[comma - text.data] = '.';
    return quantity_read((struct span){with_point, text.length}, &(struct quantity){0});
}

static void add_text(struct value_reading *reading, struct span text) {
    struct field_values *values = reading->values;
    values->texts[values->text_count++] = text;
    struct quantity quantity;
    if (quantity_read(text, &quantity)) {
        reading->dimensions[values->number_count] = (uint8_t)quantity.dimension;
        values->numbers[values->number_count++] = quantity.value;
        reading->counts[quantity.dimension] += quantity.dimension || quantity.value != 0;
    } else if (!reading->with_comma.data && has_decimal_comma(text)) {
        reading->with_comma = text;
    }
}

static bool is_within(struct span text, riffle_item item) {
    return (uintptr_t)text.data - (uintptr_t)item.data < item.length;
}

static bool add_item(struct value_reading *reading, struct answer *answer, riffle_item item,
                     struct selector_scratch *scratch) {
    struct span text;
    if (!selector_extract(answer->query->selector, item, scratch, &text))
        return true;
    if (!is_within(text, item) && !(text.data = arena_copy_text(answer->arena, text)))
        return false;
    add_text(reading, text);
    return true;
}

/* A mean of seconds and bytes, or of seconds and numbers of an unknown unit, would be nonsense. */
static void keep_commonest_dimension(struct value_reading *reading, struct answer *answer) {
    struct field_values *values = reading->values;
    for (enum dimension dimension = 0; dimension < DIMENSION_COUNT; dimension++)
        if (reading->counts[dimension] > reading->counts[values->dimension])
            values->dimension = dimension;
    size_t kept = 0;
    for (size_t i = 0; i < values->number_count; i++)
        if (quantity_fits((struct quantity){values->numbers[i], reading->dimensions[i]},
                          values->dimension))
            values->numbers[kept++] = values->numbers[i];
    values->number_count = kept;
    for (enum dimension other = 0; other < DIMENSION_COUNT; other++)
        if (other != values->dimension && reading->counts[other] > 0)
            buffer_add_format(answer_hint(answer),
                              "the figures are of the values that are %s; %s (%zu of those "
                              "examined) do not mix with them, and count as not_numbers",
                              KINDS[values->dimension], KINDS[other], reading->counts[other]);
}

bool field_values_read(struct field_values *values, struct answer *answer,
                       const struct draw *draw) {
    struct arena *arena = answer->arena;
    *values = (struct field_values){.texts = arena_alloc(arena, draw->count, sizeof(struct span)),
                                    .numbers = arena_alloc(arena, draw->count, sizeof(double))};
    struct value_reading reading = {.values = values,
                                    .dimensions = arena_alloc(arena, draw->count, 1)};
    struct selector_scratch scratch = selector_scratch_open(arena->allocator, &answer->context);
    bool read = values->texts && values->numbers && reading.dimensions;
    for (size_t i = 0; read && i < draw->count; i++)
        read =
            (i % ITEMS_PER_CHECK != 0 || interrupt_check(answer->query->interrupt, arena->error)) &&
            add_item(&reading, answer, draw->picks[i].item, &scratch);
    if (!selector_scratch_close(&scratch, arena->error) || !read)
        return false;
    keep_commonest_dimension(&reading, answer);
    if (reading.with_comma.data)
        buffer_add_format(answer_hint(answer),
                          "values such as %.*s are not read as numbers, since that may be a "
                          "decimal comma or one between thousands; log them with a decimal point",
                          SPAN_ARGS(reading.with_comma));
    return true;
}
