#include "proto/filter/glob.h"

#include "proto/json/utf8.h"

static size_t character_length(struct span text) {
    return (signed char)text.data[0] >= 0 ? 1
                                          : utf8_read(text.data, text.data + text.length).length;
}

/*
 * Takes what matches off both, up to the next star. Returns whether it got
 * there, or to both ends.
 */
static bool take_until_star(struct span *glob, struct span *text) {
    for (; glob->length > 0 && glob->data[0] != '*'; *glob = span_after(*glob, 1)) {
        bool is_any = glob->data[0] == '?';
        if (text->length == 0 || (!is_any && glob->data[0] != text->data[0]))
            return false;
        *text = span_after(*text, is_any ? character_length(*text) : 1);
    }
    return glob->length > 0 || text->length == 0;
}

/* The first place that fits is as good as any, since the next star can take up the rest. */
static bool take_after_star(struct span *glob, struct span *text) {
    for (struct span from = *text; from.length > 0;
         from = span_after(from, character_length(from))) {
        struct span glob_left = *glob;
        *text = from;
        if (take_until_star(&glob_left, text)) {
            *glob = glob_left;
            return true;
        }
    }
    return false;
}

bool glob_matches(struct span glob, struct span text) {
    bool fits = take_until_star(&glob, &text);
    while (fits && glob.length > 0) {
        glob = span_after(glob, 1);
        if (glob.length > 0 && glob.data[0] != '*')
            fits = take_after_star(&glob, &text);
    }
    return fits;
}
