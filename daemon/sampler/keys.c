#include "daemon/sampler/keys.h"

bool keyed_part_is_hidden(const struct keyed_part *keyed) {
    return key_class_is_hidden(keyed->key_class);
}

static bool selectors_are_equal(const struct selector *a, const struct selector *b) {
    if (a->kind != b->kind || a->column != b->column || a->is_from_end != b->is_from_end ||
        a->name_length != b->name_length || a->step_count != b->step_count)
        return false;
    for (uint32_t i = 0; i < a->step_count; i++)
        if (span_compare(selector_step_name(a, &a->steps[i]), selector_step_name(b, &b->steps[i])))
            return false;
    return memcmp(a->names, b->names, a->name_length) == 0;
}

static bool name_decides(const struct keyed_part *keyed, size_t count, size_t index,
                         struct span *value) {
    if (keyed->key_class != KEY_ABSENT)
        return !keyed_part_is_hidden(keyed) && key_name_read(keyed->entry.key, count, index, value);
    *value = (struct span){0};
    return true;
}

static bool alias_decides(const struct alias_value *known, uint64_t after, struct span *value) {
    if (known->presence == ALIAS_UNKNOWN || known->after > after)
        return false;
    *value = (struct span){known->presence == ALIAS_PRESENT ? known->text : NULL, known->length};
    return true;
}

bool key_decides(const struct sampler_state *state, const struct keyed_part *keyed,
                 const struct selector *selector, uint64_t after, struct span *value) {
    if (!selector)
        return false;
    const struct by_fields *by = &state->fields->by;
    for (size_t i = 0; i < by->count; i++)
        if (selectors_are_equal(selector, &by->at[i]))
            return name_decides(keyed, by->count, i, value);
    for (size_t i = 0; keyed->alias_values && i < state->aliases.count; i++)
        if (selectors_are_equal(selector, &state->aliases.at[i].selector))
            return alias_decides(&keyed->alias_values->at[i], after, value);
    return false;
}
