/* JSON values as runs. item_list_read_items() is here too. */
#ifndef PROTO_INTAKE_JSON_ITEMS_H
#define PROTO_INTAKE_JSON_ITEMS_H

#include "proto/intake/block.h"

/* Copies a body's values into an empty list. An array at the top level gives its elements. */
bool json_items_split(struct item_list *list, const struct block *body, struct error *error);

#endif
