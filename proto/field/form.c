#include "proto/field/form.h"

#include "proto/field/ascii_scan.h"
#include "proto/field/cells.h"
#include "proto/field/members.h"
#include "proto/field/pairs.h"

static const char *const PART_NAMES[PART_COUNT] = {
    [PART_FACILITY] = "facility", [PART_SEVERITY] = "severity", [PART_VHOST] = "vhost",
    [PART_CLIENT] = "client",     [PART_USER] = "user",         [PART_TIME] = "time",
    [PART_HOST] = "host",         [PART_APP] = "app",           [PART_PID] = "pid",
    [PART_MSGID] = "msgid",       [PART_STREAM] = "stream",     [PART_MESSAGE] = "message",
    [PART_METHOD] = "method",     [PART_PATH] = "path",         [PART_QUERY] = "query",
    [PART_PROTOCOL] = "protocol", [PART_STATUS] = "status",     [PART_BYTES] = "bytes",
    [PART_REFERER] = "referer",   [PART_AGENT] = "agent",       [PART_FRONTEND] = "frontend",
    [PART_BACKEND] = "backend",   [PART_SERVER] = "server",     [PART_DURATION_MS] = "duration_ms",
};

/* Skips blanks, the NULs that copytruncate leaves, and a byte order mark. */
static inline struct span without_padding(struct span text) {
    while (text.length > 0 && ascii_is_blank(text.data[0]) && text.data[0] != '\033')
        text = span_after(text, 1);
    return span_starts_with(text, "\xEF\xBB\xBF") ? span_after(text, 3) : text;
}

/* The end is not checked: a stack trace may follow the object, or the line may be cut short. */
static inline bool is_json_object(struct span text) {
    if (text.length < 2 || text.data[0] != '{')
        return false;
    const char *first = ascii_skip_blanks(text.data + 1, ascii_end(text));
    return first < ascii_end(text) && (*first == '"' || *first == '}');
}

static inline bool try_reader(struct form *form, bool (*read)(struct form *form)) {
    form->part_mask = 0;
    form->pairs = (struct span){"", 0};
    return read(form);
}

static enum form_kind read_line(struct form *form) {
    if (try_reader(form, form_read_cri))
        return FORM_CRI;
    if (try_reader(form, form_read_syslog))
        return FORM_SYSLOG;
    if (try_reader(form, form_read_access))
        return FORM_ACCESS;
    form->part_mask = 0;
    form->pairs = form->text;
    return FORM_TEXT;
}

void form_read(struct form *form, struct span text, struct text_store *store) {
    form->kind = FORM_JSON;
    form->part_mask = 0;
    form->text = without_padding(text);
    if (is_json_object(form->text))
        return;
    text = raw_without_colours(form->text, store);
    form->text = text.data ? without_padding(text) : span_of("");
    if (!is_json_object(form->text))
        form->kind = read_line(form);
}

void form_read_row(struct form *form, struct span row, char separator, struct span columns,
                   struct text_store *store) {
    while (row.length > 0 && row.data[0] == '\0')
        row = span_after(row, 1);
    row = raw_without_colours(row, store);
    form->kind = FORM_ROW;
    form->part_mask = 0;
    form->text = row.data ? row : span_of("");
    form->separator = separator;
    form->columns = columns;
}

static bool walk_parts(const struct form *form, struct field_walk *walk) {
    for (uint32_t left = form->part_mask; left; left &= left - 1) {
        int part = __builtin_ctz(left);
        struct raw_value value = {form->parts[part],
                                  form->kind == FORM_ACCESS ? RAW_BACKSLASHED : RAW_PLAIN};
        if (!walk->visit(walk, span_of(PART_NAMES[part]), &value))
            return false;
    }
    return true;
}

static bool walk_own_fields(const struct form *form, struct field_walk *walk) {
    if (form->kind == FORM_JSON)
        return members_walk(form->text, walk);
    if (form->kind == FORM_ROW)
        return cells_walk(form->text, form->separator, form->columns, walk);
    return walk_parts(form, walk) && pairs_walk(form->pairs, walk);
}

static bool read_message(const struct form *form, struct form *inner, struct text_store *store) {
    struct span message = form_part(form, PART_MESSAGE);
    if (message.data)
        form_read(inner, message, store);
    return message.data != NULL;
}

bool form_walk(const struct form *form, struct field_walk *walk) {
    struct form inner;
    return walk_own_fields(form, walk) &&
           (!read_message(form, &inner, walk->store) || walk_own_fields(&inner, walk));
}

static inline struct span find_own_field(const struct form *form, struct span name,
                                         struct text_store *store) {
    if (form->kind == FORM_JSON)
        return members_find(&(struct json_container){.text = form->text}, name, store);
    struct name_search search = name_search_open(name, store);
    walk_own_fields(form, &search.walk);
    return search.found;
}

struct span form_find(const struct form *form, struct span name, struct text_store *store) {
    struct span found = find_own_field(form, name, store);
    struct form inner;
    return !found.data && read_message(form, &inner, store) ? find_own_field(&inner, name, store)
                                                            : found;
}
