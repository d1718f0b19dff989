/* The ways in which a socket may hand over the same input. */
#ifndef TESTS_PROTO_SUPPORT_CUTS_H
#define TESTS_PROTO_SUPPORT_CUTS_H

#include "core/base.h"

/* Zeroed, it is one read. */
struct cuts {
    size_t first; /* the first read's length, or 0 for `size` */
    size_t size;  /* that of later ones, or 0 for all that is left */
    bool direct;  /* read into the space that the reader offers */
    bool flush;   /* a stream's timer fires after every read */
};

/* Every split in two, and small reads of several sizes, are numbered from 0 up to this count. */
size_t cuts_count(size_t input_length);
struct cuts cuts_nth(size_t number);

/* Zero it and set `rest` and `cuts` to begin. */
struct reads {
    struct span rest;
    struct cuts cuts;
    char *copy;
};

/*
 * The next read, which is put in `space` unless that is NULL. It lasts until the next call. It is
 * empty at the end, and nothing is then left to free.
 */
struct span reads_next(struct reads *reads, char *space, size_t room);

#endif
