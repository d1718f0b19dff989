#include "proto/field/view.h"

#include "proto/field/cells.h"

static bool matches(struct selector_scratch *scratch, size_t index, struct span text) {
    const struct field_context *context = scratch->context;
    struct matcher **matcher = &scratch->matchers[index];
    if (scratch->match_error.code != ERROR_NONE)
        return false;
    if (!*matcher) {
        *matcher = matcher_create(context->parse[index], context->interrupt);
        if (!*matcher)
            return error_no_memory(&scratch->match_error);
        if (context->is_lenient)
            matcher_make_lenient(*matcher);
    }
    return matcher_test(*matcher, text, &scratch->match_error) == MATCH_YES;
}

/* A pattern sees the blanks that start a line, which its form leaves out. */
static void match_patterns(struct item_view *view, struct span text) {
    struct selector_scratch *scratch = view->scratch;
    while (text.length > 0 && text.data[0] == '\0')
        text = span_after(text, 1);
    text = raw_without_colours(text, &scratch->store);
    for (size_t i = 0; text.data && i < SELECTOR_PARSE_COUNT; i++)
        if (scratch->context->parse[i] && matches(scratch, i, text))
            view->matched |= 1U << i;
}

void view_open(struct item_view *view, struct span text, unsigned tag,
               struct selector_scratch *scratch) {
    const struct field_context *context = scratch->context;
    char separator = cells_separator(tag);
    view->scratch = scratch;
    view->matched = 0;
    if (separator)
        form_read_row(&view->form, text, separator, context ? context->columns : (struct span){0},
                      &scratch->store);
    else
        form_read(&view->form, text, &scratch->store);
    if (context && (context->parse[0] || context->parse[1]))
        match_patterns(view, text);
}

bool view_walk_groups(const struct item_view *view, struct field_walk *walk) {
    for (unsigned left = view->matched; left; left &= left - 1) {
        const struct pattern *pattern = view->scratch->context->parse[__builtin_ctz(left)];
        const struct matcher *matcher = view->scratch->matchers[__builtin_ctz(left)];
        for (uint32_t i = 0; i < pattern_name_count(pattern); i++) {
            struct raw_value value = {matcher_group(matcher, i), RAW_PLAIN};
            if (value.text.data && !walk->visit(walk, pattern_name(pattern, i), &value))
                return false;
        }
    }
    return true;
}

struct span view_find(const struct item_view *view, struct span name) {
    if (view->matched) {
        struct name_search search = name_search_open(name, &view->scratch->store);
        if (!view_walk_groups(view, &search.walk))
            return search.found;
    }
    return form_find(&view->form, name, &view->scratch->store);
}
