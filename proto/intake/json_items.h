/* JSON values as runs. item_list_read_items() is here too. */
#ifndef PROTO_INTAKE_JSON_ITEMS_H
#define PROTO_INTAKE_JSON_ITEMS_H

#include "proto/intake/block.h"

/* Copies a body's items into an empty list: an array's elements, any other one value, or none.
 */
bool json_items_split(struct item_list *list, const struct block *body, struct error *error);

#endif
