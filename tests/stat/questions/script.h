/* Tiny streams, written a letter an item, whose samplers drop items from the start. */
#ifndef TESTS_STAT_QUESTIONS_SCRIPT_H
#define TESTS_STAT_QUESTIONS_SCRIPT_H

#include "tests/stat/questions/rig.h"

/* As a request gives it: the time of the minibatch of this number, from 0 to 9. */
#define MINIBATCH(number) "'2026-05-31T23:59:0" #number "Z'"

/*
 * In `items`, a letter is an item with that key in the field k, and a capital also has x=1. A space
 * ends a minibatch. These do too:
 *
 *     +   pushes 40 more items of the key a
 *     >   makes the keys a and b smaller, to sizes 1 and 2
 *     !   retires the key c
 *
 * `wanted` has a ^ beneath each item that the question is about. Those are numbered from 1, through
 * all shards, in the field id. The others have 0.
 */
struct script {
    const char *items;
    const char *wanted;
};

/* One for each of the rig's shards. */
void scripts_play(struct rig *rig, const struct script *scripts);

uint64_t script_count_wanted(const struct script *script);

#endif
