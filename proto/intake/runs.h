/* Building the list of runs in an item list. */
#ifndef PROTO_INTAKE_RUNS_H
#define PROTO_INTAKE_RUNS_H

#include "proto/intake/item_list.h"

/* Takes the run and counts its items. Its bytes are the caller's to add. */
void item_list_add_run(struct item_list *list, struct run *run);

/* Moves all of `from`, which must have a run, to the end of `item list`. */
void item_list_move(struct item_list *list, struct item_list *from);

#endif
