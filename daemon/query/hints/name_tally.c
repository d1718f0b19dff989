#include "daemon/query/hints/name_tally.h"

#include "daemon/config/suggest.h"

enum {
    MAX_NEAREST = 3,
    MAX_COMMONEST = 12,
};

static bool add_name(void *context, struct span name, struct span value) {
    (void)value;
    struct name_tally *tally = context;
    if (name.length == 0 || name.length >= TALLY_NAME_SIZE)
        return true;
    size_t i = 0;
    while (i < tally->count && !span_is_word(name, tally->names[i].text))
        i++;
    if (i == TALLY_MAX_NAMES)
        return false;
    if (i == tally->count)
        memcpy(tally->names[tally->count++].text, name.data, name.length);
    tally->names[i].uses++;
    return true;
}

void name_tally_add(struct name_tally *tally, riffle_item item, struct selector_scratch *scratch) {
    selector_visit_fields(item, scratch, add_name, tally);
}

/* These two pass over the names that have been offered, whose uses are 0. They may return NULL. */
static struct tallied_name *find_nearest(struct name_tally *tally, const char *wanted) {
    struct suggestion suggestion = {.typed = wanted};
    struct tallied_name *nearest = NULL;
    for (struct tallied_name *name = tally->names; name < tally->names + tally->count; name++) {
        if (name->uses > 0)
            suggestion_offer(&suggestion, name->text);
        if (suggestion.nearest == name->text)
            nearest = name;
    }
    return nearest;
}

static struct tallied_name *find_commonest(struct name_tally *tally) {
    struct tallied_name *commonest = NULL;
    for (struct tallied_name *name = tally->names; name < tally->names + tally->count; name++)
        if (name->uses > (commonest ? commonest->uses : 0))
            commonest = name;
    return commonest;
}

void name_tally_offer(struct name_tally *tally, const char *wanted, struct buffer *out) {
    bool has_near = wanted && find_nearest(tally, wanted);
    buffer_add_format(out, "the %s names that they have: ", has_near ? "nearest" : "commonest");
    for (size_t i = 0; i < (has_near ? MAX_NEAREST : MAX_COMMONEST); i++) {
        struct tallied_name *name = has_near ? find_nearest(tally, wanted) : find_commonest(tally);
        if (!name)
            break;
        buffer_add_format(out, "%s%s", i > 0 ? ", " : "", name->text);
        name->uses = 0;
    }
}
