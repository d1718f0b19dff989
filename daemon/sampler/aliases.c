/* Learning is a guess, which decides only what is read. What a key remembers is always exact. */
#include "daemon/sampler/aliases.h"

#include "proto/json/write.h"

bool aliases_add(struct aliases *aliases, struct span name, const riffle_allocator *allocator) {
    struct alias alias = {0};
    for (size_t i = 0; i < aliases->count; i++)
        if (span_is(name, aliases->at[i].name))
            return true;
    if (aliases->count == MAX_ALIASES || memchr(name.data, '\0', name.length) ||
        !selector_parse(&alias.selector, name, "", &(struct error){0}))
        return true;
    memcpy(alias.name, name.data, name.length);
    if (aliases->count == 0 &&
        !(aliases->at = allocator_alloc(allocator, MAX_ALIASES * sizeof alias)))
        return false;
    aliases->at[aliases->count++] = alias;
    return true;
}

void aliases_truncate(struct aliases *aliases, size_t count, const riffle_allocator *allocator) {
    if (aliases->count > 0 && count == 0)
        allocator_free(allocator, aliases->at, MAX_ALIASES * sizeof *aliases->at);
    aliases->count = min_u64(aliases->count, count);
}

struct alias_search {
    struct aliases *aliases;
    riffle_item item;
    struct selector_scratch scratch; /* not the one that lists the item's fields */
    struct buffer text;
    bool failed;
};

static struct span last_step(struct span name) {
    size_t start = name.length;
    while (start > 0 && name.data[start - 1] != '.')
        start--;
    return span_after(name, start);
}

/* Whether an item with this field alone would have a level or a status. */
static bool is_alias(struct alias_search *search, struct span name, struct span value) {
    static const struct selector LEVEL = {.kind = SELECTOR_LEVEL};
    static const struct selector STATUS = {.kind = SELECTOR_STATUS};
    struct buffer *text = &search->text;
    text->length = 0;
    buffer_add_text(text, "{");
    json_write_string(text, last_step(name));
    buffer_add_text(text, ":");
    json_write_string(text, value);
    buffer_add_text(text, "}");
    riffle_item alone = {text->data, (uint32_t)text->length, ITEM_LINE};
    struct span found;
    return !text->failed && (selector_extract(&LEVEL, alone, &search->scratch, &found) ||
                             selector_extract(&STATUS, alone, &search->scratch, &found));
}

/* The pointer that a dotted name suggests, if the item has that. Otherwise its data is NULL. */
static struct span find_pointer(struct alias_search *search, struct span name) {
    struct buffer *text = &search->text;
    text->length = 0;
    buffer_add_text(text, "/");
    for (size_t i = 0; i < name.length; i++)
        buffer_add(text, name.data[i] == '.' ? "/" : &name.data[i], 1);
    struct selector pointer;
    struct span found;
    bool is_there = !text->failed &&
                    selector_parse(&pointer, buffer_span(text), "", &(struct error){0}) &&
                    selector_extract(&pointer, search->item, &search->scratch, &found);
    return is_there ? buffer_span(text) : (struct span){0};
}

static bool consider_field(void *context, struct span name, struct span value) {
    struct alias_search *search = context;
    if (value.length > ALIAS_VALUE_MAX_LENGTH || !is_alias(search, name, value))
        return true;
    const riffle_allocator *allocator = search->text.allocator;
    struct span pointer = find_pointer(search, name);
    search->failed = !aliases_add(search->aliases, name, allocator) ||
                     (pointer.data && !aliases_add(search->aliases, pointer, allocator));
    return !search->failed;
}

bool aliases_learn(struct aliases *aliases, riffle_item item, const struct field_context *context,
                   const riffle_allocator *allocator) {
    struct alias_search search = {aliases, item, selector_scratch_open(allocator, NULL),
                                  .text.allocator = allocator};
    struct selector_scratch scratch = selector_scratch_open(allocator, context);
    selector_visit_fields(item, &scratch, consider_field, &search);
    bool whole = !search.failed && !search.text.failed;
    whole &= selector_scratch_close(&scratch, &(struct error){0});
    whole &= selector_scratch_close(&search.scratch, &(struct error){0});
    buffer_free(&search.text);
    return whole;
}

static bool is_unchanged(const struct alias_value *value, struct span text) {
    if (!text.data)
        return value->presence == ALIAS_ABSENT;
    return value->presence == ALIAS_PRESENT && value->length == text.length &&
           memcmp(value->text, text.data, text.length) == 0;
}

static struct alias_value value_from(struct span text, uint64_t after) {
    if (!text.data)
        return (struct alias_value){.after = after, .presence = ALIAS_ABSENT};
    if (text.length > ALIAS_VALUE_MAX_LENGTH)
        return (struct alias_value){0};
    struct alias_value value = {after, ALIAS_PRESENT, .length = (uint8_t)text.length};
    memcpy(value.text, text.data, text.length);
    return value;
}

void alias_values_note(struct alias_values *values, const struct aliases *aliases, riffle_item item,
                       uint64_t previous, struct selector_scratch *scratch) {
    const struct selector *selectors[MAX_ALIASES];
    struct span texts[MAX_ALIASES];
    for (size_t i = 0; i < aliases->count; i++)
        selectors[i] = &aliases->at[i].selector;
    selector_extract_many(selectors, aliases->count, item, scratch, texts);
    for (size_t i = 0; i < aliases->count; i++)
        if (!is_unchanged(&values->at[i], texts[i]))
            values->at[i] = value_from(texts[i], previous);
}
