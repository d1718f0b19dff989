/*
 * One part of an item, given by a name, a JSON Pointer (RFC 6901) or the number of a column.
 * docs/fields.md lists the names that each form of item has.
 *
 * An item's text is its bytes or, if the item is a JSON string, that string's content. Columns are
 * the parts of the text between spaces, tabs and line ends, or the cells of a row. A pointer works
 * on any text that is JSON.
 *
 * For speed, a pointer does not validate the whole text. It checks only that the text starts and
 * ends with matching brackets, and that the value is valid and followed by a comma or a closing
 * bracket. To find the value, it looks only at quotes, brackets, commas and names. If several
 * members have the same name, it takes the first.
 */
#ifndef PROTO_FIELD_SELECTOR_H
#define PROTO_FIELD_SELECTOR_H

#include "proto/field/pattern.h"
#include "proto/field/text_store.h"
#include "proto/item.h"

enum {
    SELECTOR_MAX_LENGTH = 255,
    SELECTOR_MAX_STEPS = 32,
    SELECTOR_MAX_AT_ONCE = 8,
    SELECTOR_MAX_VISITED = 1000,
    SELECTOR_PARSE_COUNT = 2,
};

enum selector_kind {
    SELECTOR_POINTER,
    SELECTOR_COLUMN,
    SELECTOR_NAME,
    SELECTOR_TIME, /* these four are the names that start with @ */
    SELECTOR_LEVEL,
    SELECTOR_STATUS,
    SELECTOR_PATTERN,
};

/* One level of a pointer. Its name is in the selector's `names`. */
struct selector_step {
    uint8_t name_offset;
    uint8_t name_length;
    bool is_index; /* the name is a number, so in an array it selects element `index` */
    uint32_t index;
};

/* Plain data: it may be copied, and shared between threads. */
struct selector {
    enum selector_kind kind;
    uint32_t column; /* from 1, or 0 for the other kinds */
    bool is_from_end;
    uint8_t name_length; /* of a name, which is in `names` */
    uint32_t step_count;
    struct selector_step steps[SELECTOR_MAX_STEPS];
    char names[SELECTOR_MAX_LENGTH];
};

/* What gives items names, beyond their own form. All of it is borrowed, and may be left 0. */
struct field_context {
    /* The question's, and the sampler's. Their groups come before any other name. */
    const struct pattern *parse[SELECTOR_PARSE_COUNT];
    struct span columns; /* the names of a row's cells, as one row of CSV with commas */
    const struct interrupt *interrupt;
    bool is_lenient; /* a pattern that backtracks too much does not match, and is no error */
};

/* One thread's working memory. It is allocated only when an item needs it, and then reused. */
struct selector_scratch {
    struct text_store store;
    const struct field_context *context;
    struct matcher *matchers[SELECTOR_PARSE_COUNT];
    struct error match_error;
};

/* `setting` is what the user calls it, such as "field" or "by", for the error's message. */
bool selector_parse(struct selector *selector, struct span text, const char *setting,
                    struct error *error);

/* Whether selector_parse() takes this text as a SELECTOR_NAME. */
bool selector_is_name(struct span text);

static inline struct span selector_step_name(const struct selector *selector,
                                             const struct selector_step *step) {
    return (struct span){selector->names + step->name_offset, step->name_length};
}

/* The context may be NULL. It and its patterns must outlast the scratch. */
static inline struct selector_scratch selector_scratch_open(const riffle_allocator *allocator,
                                                            const struct field_context *context) {
    return (struct selector_scratch){.store.spare.allocator = allocator, .context = context};
}

/* Frees the scratch. Returns false, with the error set, if memory ran out or a `parse` failed. */
bool selector_scratch_close(struct selector_scratch *scratch, struct error *error);

/*
 * Returns whether the item has the field. If so, *text is the column, the content of a string, or
 * the JSON of any other value, including null. With a NULL selector or the empty pointer, it is the
 * item's whole text. It borrows from the item, or from `scratch` until that is used again.
 *
 * After a failure, every field appears to be missing. So do not act on the results until
 * selector_scratch_close() has succeeded.
 */
bool selector_extract(const struct selector *selector, riffle_item item,
                      struct selector_scratch *scratch, struct span *text);

/*
 * Reads up to SELECTOR_MAX_AT_ONCE fields, in one pass where that is possible. A missing field has
 * NULL data. All the texts are valid together, until `scratch` is used again.
 */
void selector_extract_many(const struct selector *const *selectors, size_t count, riffle_item item,
                           struct selector_scratch *scratch, struct span *texts);

/*
 * Calls `visit` once for each name that the item has, with the value that the name extracts, until
 * that returns false. Of nested JSON it gives the leaves. It leaves out the four @ names, and stops
 * after SELECTOR_MAX_VISITED. The spans do not last, and `visit` must not use the scratch.
 */
typedef bool field_visitor(void *context, struct span name, struct span value);
void selector_visit_fields(riffle_item item, struct selector_scratch *scratch, field_visitor *visit,
                           void *context);

/* Compiles a `parse`, which must have a named group. */
struct pattern *parse_compile(struct span source, const riffle_allocator *allocator,
                              struct error *error);

#endif
