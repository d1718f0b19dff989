#include "proto/field/members.h"

#include "proto/field/locate.h"

/* Text such as "[1] started" or "{id} is unknown" is not meant as JSON. */
static struct span json_in_string(struct span value, struct text_store *store) {
    if (value.length < 2 || value.data[0] != '"' || !ascii_is_among(value.data[1], "{[ \\"))
        return (struct span){0};
    struct span content = raw_decode(&(struct raw_value){value, RAW_JSON}, store);
    if (!content.data)
        return content;
    content = members_value_at(content.data, content);
    while (content.length > 0 && json_is_space(content.data[content.length - 1]))
        content.length--;
    bool is_json =
        members_is_container(content) && ascii_is_among(content.data[content.length - 1], "]}");
    return is_json ? content : (struct span){0};
}

bool members_enter(const struct json_container *outer, struct span value, struct text_store *store,
                   struct json_container *inner) {
    *inner = (struct json_container){value, outer->depth + 1, outer->string_depth};
    if (inner->depth == MEMBERS_MAX_DEPTH)
        return false;
    if (members_is_container(value))
        return true;
    if (inner->string_depth++ == MEMBERS_MAX_STRING_DEPTH)
        return false;
    inner->text = json_in_string(value, store);
    return inner->text.data != NULL;
}

/* As locate_first_step(), for an array. */
static const char *locate_index(struct span array, struct span name, size_t *step_length) {
    struct span step = ascii_between(name.data, ascii_find_byte(name.data, ascii_end(name), '.'));
    *step_length = step.length;
    if (!ascii_is_number(step) || (step.length > 1 && step.data[0] == '0'))
        return NULL;
    return locate_element(array, array.data, ascii_number(step));
}

// NOLINTNEXTLINE(misc-no-recursion): members_enter() limits the depth.
struct span members_find(const struct json_container *container, struct span name,
                         struct text_store *store) {
    struct span text = container->text;
    bool is_object = text.data[0] == '{';
    struct span found = {0};
    const char *at = text.data + 1;
    do {
        size_t step;
        at = is_object ? locate_first_step(text, at - 1, name, &store->spare, &step)
                       : locate_index(text, name, &step);
        struct raw_value value = {at ? members_value_at(at, text) : (struct span){0}, RAW_JSON};
        struct json_container inner;
        if (value.text.length == 0)
            break;
        if (step == name.length)
            found = raw_decode(&value, store);
        else if (step + 1 < name.length && members_enter(container, value.text, store, &inner))
            found = members_find(&inner, span_after(name, step + 1), store);
    } while (!found.data && is_object);
    return found;
}
