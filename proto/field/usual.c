/*
 * An item may be a message within a message: an access line in syslog, or logfmt in Docker's JSON.
 * We read it layer by layer from the outside. What an outer layer settles stands, what it only
 * suggests gives way to an inner one, and the pattern comes from the innermost.
 */
#include "proto/field/usual.h"

#include "proto/field/ascii_scan.h"
#include "proto/field/level.h"
#include "proto/field/mask.h"
#include "proto/field/pairs.h"
#include "proto/field/roles.h"
#include "proto/value/timestamp.h"

enum {
    MAX_LAYERS = 3
};

_Static_assert(SELECTOR_TIME + ROLE_LEVEL == SELECTOR_LEVEL &&
                   SELECTOR_TIME + ROLE_STATUS == SELECTOR_STATUS &&
                   SELECTOR_TIME + ROLE_MESSAGE == SELECTOR_PATTERN,
               "the first roles stand for the four kinds");

/* Each layer leaves its own message, or else its method and path, in the search. */
static void begin_layer(struct role_search *search) {
    search->offered = 0;
    for (unsigned role = ROLE_MESSAGE; role < ROLE_COUNT; role++) {
        search->values[role] = (struct span){0};
        search->settled &= ~(1U << role);
    }
}

static bool has_request(const struct role_search *search) {
    return search->values[ROLE_METHOD].data && search->values[ROLE_PATH].data;
}

static bool has_letter(struct span text) {
    for (size_t i = 0; i < text.length; i++)
        if (ascii_is_letter(text.data[i]))
            return true;
    return false;
}

/* Offers the stamp and the level that start a line, and returns the text after them. */
static struct span read_head(struct role_search *search, struct span line) {
    const char *end = ascii_end(line);
    const char *at = NULL;
    struct span stamp = timestamp_find(line);
    enum item_level level = level_find(line, stamp, &at);
    roles_offer(search, ROLE_TIME, stamp, true);
    roles_offer(search, ROLE_LEVEL, level_text(level), true);
    if (level == LEVEL_NONE)
        at = line.data;
    if (stamp.data && stamp.data >= at && !has_letter(ascii_between(at, stamp.data)))
        at = ascii_end(stamp);
    while (at > line.data && at < end && (ascii_is_blank(*at) || ascii_is_among(*at, "]>):|-!")))
        at++;
    return ascii_between(at, end);
}

/* Returns whether the message is the value of a key, rather than the line's own words. */
static bool read_text(struct role_search *search, struct span text) {
    struct span line = ascii_first_line(text);
    bool is_logfmt = pairs_lead(line);
    struct span rest = is_logfmt ? line : read_head(search, line);
    pairs_walk(line, &search->walk);
    bool has_head = roles_is_settled(search, ROLE_TIME) && roles_is_settled(search, ROLE_LEVEL);
    if (is_logfmt && !has_head && roles_wants_more(search))
        read_head(search, line);
    if ((is_logfmt || pairs_lead(rest)) &&
        (search->values[ROLE_MESSAGE].data || has_request(search)))
        return true;
    search->values[ROLE_MESSAGE] = rest;
    return false;
}

static void read_access(struct role_search *search, const struct form *form) {
    roles_offer(search, ROLE_TIME, form_part(form, PART_TIME), true);
    roles_offer(search, ROLE_STATUS, roles_as_status(form_part(form, PART_STATUS)), true);
    pairs_walk(form->pairs, &search->walk);
    search->values[ROLE_METHOD] = form_part(form, PART_METHOD);
    search->values[ROLE_PATH] = form_part(form, PART_PATH);
    search->values[ROLE_MESSAGE] = has_request(search) ? (struct span){0} : span_of("-");
}

/* For a stamp of a header, which is always longer than an offset. */
static bool has_zone(struct span stamp) {
    const char *end = ascii_end(stamp);
    return end[-1] == 'Z' || ascii_is_among(*(end - strlen("+00:00")), "+-") ||
           ascii_is_among(*(end - strlen("+0000")), "+-");
}

/* A stamp with no zone, such as the traditional one of syslog, gives way to the message's own. */
static void read_envelope(struct role_search *search, const struct form *form) {
    struct span time = form_part(form, PART_TIME);
    struct span message = form_part(form, PART_MESSAGE);
    roles_offer(search, ROLE_TIME, time, time.data && has_zone(time));
    pairs_walk(form->pairs, &search->walk);
    roles_offer(search, ROLE_LEVEL, level_text(level_of_word(form_part(form, PART_SEVERITY))),
                false);
    search->values[ROLE_MESSAGE] = message.data ? message : span_of("");
}

/*
 * Returns whether the layer's message is another layer. A message beside a level is the program's
 * own; one with no level may be a whole line that a shipper has wrapped.
 */
static bool read_layer(struct role_search *search, const struct form *form) {
    begin_layer(search);
    switch (form->kind) {
    case FORM_SYSLOG:
    case FORM_CRI:
        read_envelope(search, form);
        return true;
    case FORM_ACCESS:
        read_access(search, form);
        return false;
    case FORM_TEXT:
        if (!read_text(search, form->text))
            return false;
        break;
    default:
        form_walk(form, &search->walk);
    }
    return search->values[ROLE_MESSAGE].data && !roles_is_settled(search, ROLE_LEVEL);
}

static struct span pattern_of(const struct role_search *search, const struct form *form) {
    const struct span *values = search->values;
    if (values[ROLE_MESSAGE].data)
        return mask_message(values[ROLE_MESSAGE], search->walk.store);
    if (has_request(search))
        return mask_request(values[ROLE_METHOD], values[ROLE_PATH], search->walk.store);
    return mask_fields(form, search->walk.store);
}

void usual_read(const struct item_view *view, unsigned wanted, struct span values[USUAL_COUNT]) {
    bool wants_pattern = wanted >> ROLE_MESSAGE & 1;
    const struct form *form = &view->form;
    struct span pattern = {0};
    struct role_search search;
    roles_open(&search, wanted | (unsigned)wants_pattern << ROLE_LEVEL, &view->scratch->store);

    view_walk_groups(view, &search.walk);
    search.settled = search.offered; /* a group comes first, even with a doubtful name */
    if (wants_pattern && (search.values[ROLE_MESSAGE].data || has_request(&search)))
        pattern = pattern_of(&search, form);

    struct form inner;
    for (unsigned layer = 1; read_layer(&search, form) && layer < MAX_LAYERS; layer++) {
        if (!wants_pattern && !roles_wants_more(&search))
            break;
        form_read(&inner, search.values[ROLE_MESSAGE], search.walk.store);
        form = &inner;
    }
    if (view->form.kind == FORM_ROW && !search.values[ROLE_TIME].data)
        search.values[ROLE_TIME] = timestamp_find(view->form.text);

    memcpy(values, search.values, ROLE_MESSAGE * sizeof *values);
    values[ROLE_MESSAGE] = wants_pattern && !pattern.data ? pattern_of(&search, form) : pattern;
}
