/* Building the list of runs in a parcel. */
#ifndef PROTO_INTAKE_RUNS_H
#define PROTO_INTAKE_RUNS_H

#include "proto/intake/parcel.h"

/* Takes the run and counts its items. Its bytes are the caller's to add. */
void parcel_add_run(struct parcel *parcel, struct run *run);

/* Moves all of `from`, which must have a run, to the end of `parcel`. */
void parcel_move(struct parcel *parcel, struct parcel *from);

#endif
