/* Recognises the format of a text from the text alone, and gives the fields of any of them. */
#ifndef PROTO_FIELD_FORM_H
#define PROTO_FIELD_FORM_H

#include "proto/field/walk.h"

enum form_kind {
    FORM_TEXT, /* logfmt, or anything else */
    FORM_JSON,
    FORM_ROW,
    FORM_ACCESS,
    FORM_SYSLOG,
    FORM_CRI, /* a line of a container's log file */
};

/* The fields that a format names by their place. */
enum form_part {
    PART_FACILITY,
    PART_SEVERITY,
    PART_VHOST,
    PART_CLIENT,
    PART_USER,
    PART_TIME,
    PART_HOST,
    PART_APP,
    PART_PID,
    PART_MSGID,
    PART_STREAM,
    PART_MESSAGE,
    PART_METHOD,
    PART_PATH,
    PART_QUERY,
    PART_PROTOCOL,
    PART_STATUS,
    PART_BYTES,
    PART_REFERER,
    PART_AGENT,
    PART_FRONTEND,
    PART_BACKEND,
    PART_SERVER,
    PART_DURATION_MS,
    PART_COUNT,
};

struct form {
    enum form_kind kind;
    struct span text;
    struct span pairs;   /* the piece of the text that may hold key=value */
    struct span columns; /* these two are for a row */
    char separator;
    uint32_t part_mask; /* a bit for each of `parts` that is set */
    struct span parts[PART_COUNT];
};

/* The form borrows from `text` or from the store. */
void form_read(struct form *form, struct span text, struct text_store *store);
void form_read_row(struct form *form, struct span row, char separator, struct span columns,
                   struct text_store *store);

/* Visits the form's fields, and then those within the message of a syslog or CRI line. */
bool form_walk(const struct form *form, struct field_walk *walk);

/* The first field of this name, which for JSON may be dotted. Its data is NULL if there is none. */
struct span form_find(const struct form *form, struct span name, struct text_store *store);

static inline struct span form_part(const struct form *form, enum form_part part) {
    return form->part_mask >> part & 1 ? form->parts[part] : (struct span){0};
}

/* For the readers. An empty part is left out. */
static inline void form_set(struct form *form, enum form_part part, struct span text) {
    form->part_mask |= (uint32_t)(text.length > 0) << part;
    form->parts[part] = text;
}

/* Each returns whether form->text is in its format, and may leave parts set even if not. */
bool form_read_access(struct form *form);
bool form_read_syslog(struct form *form);
bool form_read_cri(struct form *form);

#endif
