/* An item made ready for reading by name: its form, and the groups of each `parse`. */
#ifndef PROTO_FIELD_VIEW_H
#define PROTO_FIELD_VIEW_H

#include "proto/field/form.h"
#include "proto/field/selector.h"

struct item_view {
    struct form form;
    struct selector_scratch *scratch;
    unsigned matched; /* a bit for each `parse` */
};

/* `text` is the item's, and `tag` its format. The view lasts until the scratch is used again. */
void view_open(struct item_view *view, struct span text, unsigned tag,
               struct selector_scratch *scratch);

/* Visits the groups that are set. */
bool view_walk_groups(const struct item_view *view, struct field_walk *walk);

/* Its data is NULL if the item has no such name. */
struct span view_find(const struct item_view *view, struct span name);

/* See selector_visit_fields(). */
void view_list(const struct item_view *view, field_visitor *visit, void *context);

#endif
