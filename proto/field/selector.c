#include "proto/field/selector.h"

#include "proto/field/cells.h"
#include "proto/field/locate.h"
#include "proto/field/members.h"
#include "proto/field/usual.h"
#include "proto/json/scan.h"

static inline bool has_failed(const struct selector_scratch *scratch) {
    return scratch->store.spare.failed || scratch->match_error.code != ERROR_NONE;
}

bool selector_scratch_close(struct selector_scratch *scratch, struct error *error) {
    bool has_memory = !scratch->store.spare.failed;
    text_store_free(&scratch->store);
    for (size_t i = 0; i < SELECTOR_PARSE_COUNT; i++) {
        matcher_free(scratch->matchers[i]);
        scratch->matchers[i] = NULL;
    }
    if (scratch->match_error.code != ERROR_NONE)
        return error_set(error, scratch->match_error.code, "%s", scratch->match_error.message);
    return has_memory || error_no_memory(error);
}

static inline struct span trimmed(struct span text) {
    text = members_value_at(text.data, text);
    while (text.length > 0 && json_is_space(text.data[text.length - 1]))
        text.length--;
    return text;
}

/* Starts on a new item, and returns its text. Out of memory, that is empty. */
static ALWAYS_INLINE struct span begin_item(riffle_item item, struct text_store *store) {
    text_store_clear(store);
    struct span bytes = {item.length > 0 ? item.data : "", item.length};
    if (item.tag != ITEM_JSON && item.tag != ITEM_JSONL)
        return bytes;
    struct span value = trimmed(bytes);
    if (!span_starts_with(value, "\"") || (item.tag == ITEM_JSONL && !json_is_valid(value)))
        return bytes;
    struct span content = raw_unquote_json(value, store);
    return content.data ? content : span_of("");
}

static inline bool is_bracketed(struct span text) {
    if (text.length < 2)
        return false;
    char last = text.data[text.length - 1];
    return (text.data[0] == '{' && last == '}') || (text.data[0] == '[' && last == ']');
}

static ALWAYS_INLINE struct span follow_pointer(const struct selector *selector, struct span text,
                                                struct text_store *store) {
    while (text.length > 0 && text.data[0] == '\0') /* as copytruncate leaves them */
        text = span_after(text, 1);
    text = trimmed(text);
    if (!is_bracketed(text))
        return (struct span){0};
    struct span value = text;
    for (uint32_t i = 0; i < selector->step_count; i++) {
        const struct selector_step *step = &selector->steps[i];
        const char *at = value.data;
        if (*at == '{')
            at = locate_member(text, at, selector_step_name(selector, step), &store->spare);
        else
            at = *at == '[' && step->is_index ? locate_element(text, at, step->index) : NULL;
        if (!at || (value = members_value_at(at, text)).length == 0)
            return (struct span){0};
    }
    return raw_read_json(value, store);
}

static struct span find_cell(const struct selector *selector, struct span row, char separator,
                             struct text_store *store) {
    uint32_t column = selector->column;
    if (!selector->is_from_end)
        return cells_find(row, separator, column, store);
    uint32_t count = cells_count(row, separator);
    return column <= count ? cells_find(row, separator, count - column + 1, store)
                           : (struct span){0};
}

static inline struct span find_column(const struct selector *selector, struct span text,
                                      unsigned tag, struct text_store *store) {
    char separator = cells_separator(tag);
    if (separator)
        return find_cell(selector, text, separator, store);
    return selector->is_from_end ? locate_column_from_end(text, selector->column)
                                 : locate_column(text, selector->column);
}

static inline bool is_by_place(const struct selector *selector) {
    return !selector || selector->kind < SELECTOR_NAME;
}

static ALWAYS_INLINE struct span find_by_place(const struct selector *selector, struct span text,
                                               unsigned tag, struct text_store *store) {
    if (selector && selector->kind == SELECTOR_COLUMN)
        return find_column(selector, text, tag, store);
    return selector && selector->step_count > 0 ? follow_pointer(selector, text, store) : text;
}

static inline struct span find_by_name(const struct selector *selector,
                                       const struct item_view *view) {
    return view_find(view, (struct span){selector->names, selector->name_length});
}

void selector_extract_many(const struct selector *const *selectors, size_t count, riffle_item item,
                           struct selector_scratch *scratch, struct span *texts) {
    struct span text = begin_item(item, &scratch->store);
    unsigned kinds = 0;
    for (size_t i = 0; i < count; i++)
        kinds |= selectors[i] ? 1U << selectors[i]->kind : 0;

    struct item_view view;
    struct span usual[USUAL_COUNT];
    if (kinds >> SELECTOR_NAME)
        view_open(&view, text, item.tag, scratch);
    if (kinds >> SELECTOR_TIME)
        usual_read(&view, kinds >> SELECTOR_TIME, usual);

    for (size_t i = 0; i < count; i++) {
        if (is_by_place(selectors[i]))
            texts[i] = find_by_place(selectors[i], text, item.tag, &scratch->store);
        else if (selectors[i]->kind == SELECTOR_NAME)
            texts[i] = find_by_name(selectors[i], &view);
        else
            texts[i] = usual[selectors[i]->kind - SELECTOR_TIME];
    }
    if (has_failed(scratch))
        memset(texts, 0, count * sizeof *texts);
}

/* Kept apart, so that a pointer or a column does not pay for the view's room on the stack. */
__attribute__((noinline)) static struct span
extract_name(const struct selector *selector, riffle_item item, struct selector_scratch *scratch) {
    struct item_view view;
    view_open(&view, begin_item(item, &scratch->store), item.tag, scratch);
    return find_by_name(selector, &view);
}

/* This is selector_extract_many() for one, without the cost of its loops. */
bool selector_extract(const struct selector *selector, riffle_item item,
                      struct selector_scratch *scratch, struct span *text) {
    struct text_store *store = &scratch->store;
    struct span found;
    if (is_by_place(selector))
        found = find_by_place(selector, begin_item(item, store), item.tag, store);
    else if (selector->kind == SELECTOR_NAME)
        found = extract_name(selector, item, scratch);
    else
        selector_extract_many(&selector, 1, item, scratch, &found);
    if (!found.data || has_failed(scratch))
        return false;
    *text = found;
    return true;
}

void selector_visit_fields(riffle_item item, struct selector_scratch *scratch, field_visitor *visit,
                           void *context) {
    struct item_view view;
    view_open(&view, begin_item(item, &scratch->store), item.tag, scratch);
    if (!has_failed(scratch))
        view_list(&view, visit, context);
}
