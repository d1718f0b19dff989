/*
 * Column 9 of an access line is the status only while the quoted request has three words. So this
 * finds the cell that the column lies in, as quotes or tabs would have it, and compares the items.
 */
#include "daemon/query/hints/diagnosis.h"
#include "daemon/query/hints/inspection.h"

enum {
    INSPECTED_ITEMS = 1024
};

struct column_place {
    struct span text; /* its data is NULL if the item has no such column */
    size_t cell;
};

/* The name that an item has for a value. */
struct value_naming {
    struct span value;
    char name[SELECTOR_MAX_LENGTH + 1];
};

static struct column_place place_column(struct inspection *inspection, size_t index) {
    const struct selector *selector = inspection->answer->query->selector;
    struct span line = inspection_line(inspection, index);
    struct selector_scratch unused =
        selector_scratch_open(inspection->answer->arena->allocator, NULL);
    struct column_place place = {0};
    if (selector_extract(selector, (riffle_item){line.data, (uint32_t)line.length, ITEM_LINE},
                         &unused, &place.text)) {
        struct span before = {line.data, (size_t)(place.text.data - line.data)};
        place.cell = layout_count_cells(before, inspection->layout);
        if (selector->is_from_end)
            place.cell = layout_count_cells(line, inspection->layout) - place.cell;
    }
    selector_scratch_close(&unused, inspection->answer->arena->error);
    return place;
}

/*
 * Returns whether the cells differ. *usual is an item with the majority's, if
 * there is a majority.
 */
static bool is_shifted(struct inspection *inspection, size_t *usual) {
    size_t usual_cell = 0;
    size_t lead = 0;
    bool differs = false;
    for (size_t i = 0; i < inspection->count; i++) {
        struct column_place place = place_column(inspection, i);
        if (!place.text.data)
            continue;
        if (lead == 0) {
            usual_cell = place.cell;
            *usual = i;
        }
        differs |= place.cell != usual_cell;
        lead = place.cell == usual_cell ? lead + 1 : lead - 1;
    }
    return differs;
}

static bool take_name_if_same(void *context, struct span name, struct span value) {
    struct value_naming *naming = context;
    if (name.length > SELECTOR_MAX_LENGTH || value.length != naming->value.length ||
        memcmp(value.data, naming->value.data, value.length) != 0)
        return true;
    memcpy(naming->name, name.data, name.length);
    return false;
}

static struct span without_quotes(struct span word) {
    word = span_after(word, span_starts_with(word, "\""));
    word.length -= word.length > 0 && word.data[word.length - 1] == '"';
    return word;
}

static bool hint_name(struct inspection *inspection, size_t usual) {
    struct answer *answer = inspection->answer;
    struct value_naming naming = {.value = without_quotes(place_column(inspection, usual).text)};
    struct selector_scratch scratch =
        selector_scratch_open(answer->arena->allocator, &answer->lenient_context);
    if (naming.value.length > 0)
        selector_visit_fields(inspection->picks[usual].item, &scratch, take_name_if_same, &naming);
    struct buffer *hint = answer_hint(answer);
    buffer_add_format(hint, "blanks within quotes shift column %s in some items; ",
                      answer->query->fields->field.data);
    if (naming.name[0] != '\0')
        buffer_add_format(hint, "use `field=%s`", naming.name);
    else
        buffer_add_text(hint, "use a field's name, or pick the value out with `parse`");
    return selector_scratch_close(&scratch, answer->arena->error);
}

bool diagnose_column(struct answer *answer, const struct draw *draw) {
    if (answer->query->selector->kind != SELECTOR_COLUMN)
        return true;
    struct inspection inspection = inspection_open(answer, draw, INSPECTED_ITEMS);
    size_t usual = 0;
    bool read = true;
    if (inspection.layout == LAYOUT_COMMAS || is_shifted(&inspection, &usual))
        read = inspection_hint_format(&inspection) || hint_name(&inspection, usual);
    return inspection_close(&inspection) && read;
}
