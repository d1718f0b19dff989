/*
 * Lists an item's names. We meet fields in the order in which view_find() tries them, so a name
 * extracts the first value that we meet for it. A set of hashes tells us which one that is.
 */
#include "proto/field/members.h"
#include "proto/field/view.h"

enum {
    SEEN_SLOTS = 2048
};

_Static_assert(SEEN_SLOTS >= 2 * SELECTOR_MAX_VISITED, "the set must stay half empty");

struct name_listing {
    struct field_walk walk;
    field_visitor *visit;
    void *context;
    struct json_container container; /* the one that is being walked; only its depths matter */
    char name[SELECTOR_MAX_LENGTH + 1];
    size_t prefix_length; /* of `name`: the keys of the containers, each with a dot */
    size_t count;
    uint64_t is_taken[SEEN_SLOTS / 64];
    uint64_t hashes[SEEN_SLOTS];
};

/* FNV-1a */
static uint64_t hash_of(struct span name) {
    uint64_t hash = UINT64_C(0xcbf29ce484222325);
    for (size_t i = 0; i < name.length; i++)
        hash = (hash ^ (unsigned char)name.data[i]) * UINT64_C(0x100000001b3);
    return hash;
}

/* Returns whether the name is new. */
static bool remember(struct name_listing *listing, struct span name) {
    uint64_t hash = hash_of(name);
    size_t slot = (hash ^ hash >> 32) % SEEN_SLOTS;
    for (; listing->is_taken[slot / 64] >> slot % 64 & 1; slot = (slot + 1) % SEEN_SLOTS)
        if (listing->hashes[slot] == hash)
            return false;
    listing->is_taken[slot / 64] |= UINT64_C(1) << slot % 64;
    listing->hashes[slot] = hash;
    listing->count++;
    return true;
}

static bool list_inside(struct name_listing *listing, struct span name, struct span value) {
    struct json_container outer = listing->container;
    size_t outer_prefix_length = listing->prefix_length;
    bool goes_on = true;
    if (members_enter(&outer, value, listing->walk.store, &listing->container)) {
        listing->name[name.length] = '.';
        listing->prefix_length = name.length + 1;
        goes_on = members_walk(listing->container.text, &listing->walk);
    }
    listing->container = outer;
    listing->prefix_length = outer_prefix_length;
    return goes_on;
}

static bool list_field(struct field_walk *walk, struct span key, const struct raw_value *value) {
    struct name_listing *listing = CONTAINER_OF(walk, struct name_listing, walk);
    struct span name = {listing->name, listing->prefix_length + key.length};
    if (key.length == 0 || name.length > SELECTOR_MAX_LENGTH)
        return true;
    if (listing->count == SELECTOR_MAX_VISITED)
        return false;
    memcpy(listing->name + listing->prefix_length, key.data, key.length);
    bool is_json = value->encoding == RAW_JSON;
    bool is_leaf = !is_json || !members_is_container(value->text);
    if (remember(listing, name) && is_leaf && selector_is_name(name)) {
        struct span text = raw_decode(value, walk->store);
        if (text.data && !listing->visit(listing->context, name, text))
            return false;
    }
    return !is_json || list_inside(listing, name, value->text);
}

void view_list(const struct item_view *view, field_visitor *visit, void *context) {
    struct name_listing listing;
    memset(&listing, 0, offsetof(struct name_listing, hashes));
    listing.walk = (struct field_walk){list_field, &view->scratch->store};
    listing.visit = visit;
    listing.context = context;
    if (view_walk_groups(view, &listing.walk))
        form_walk(&view->form, &listing.walk);
}
