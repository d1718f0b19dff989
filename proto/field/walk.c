#include "proto/field/walk.h"

static bool compare_name(struct field_walk *walk, struct span name, const struct raw_value *value) {
    struct name_search *search = CONTAINER_OF(walk, struct name_search, walk);
    if (name.length != search->name.length ||
        memcmp(name.data, search->name.data, name.length) != 0)
        return true;
    search->found = raw_decode(value, walk->store);
    return false;
}

struct name_search name_search_open(struct span name, struct text_store *store) {
    return (struct name_search){.walk = {compare_name, store}, .name = name};
}
