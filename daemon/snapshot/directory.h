/*
 * The files of the state directory. These calls block, may run on any thread, and return 0 or an
 * errno. Sampler names hold no slash and start with no dot, so they clash with nothing here.
 */
#ifndef DAEMON_SNAPSHOT_DIRECTORY_H
#define DAEMON_SNAPSHOT_DIRECTORY_H

#include "proto/error.h"

#define SNAPSHOT_SUFFIX ".snapshot"

struct directory {
    int fd;
    char *path;
};

const char *directory_error_text(int errnum);

/* Creates it if need be, and locks it against other daemons. */
bool directory_open(struct directory *directory, const char *path, struct error *error);
void directory_close(struct directory *directory);

/* Removes the drafts that a crash left, and visits each snapshot's sampler name. */
int directory_scan(const struct directory *directory,
                   void (*visit)(void *context, const char *name), void *context);

/* The caller frees *data. */
int directory_read(const struct directory *directory, const char *name, char **data,
                   size_t *length);

int directory_sync(const struct directory *directory);

/* This and the next end with a sync. If only that fails, the snapshot has gone all the same. */
int directory_remove(const struct directory *directory, const char *name);

/* Renames a snapshot to NAME.damaged-N, with the first N that is free. */
int directory_move_aside(const struct directory *directory, const char *name);

/* A snapshot that is being written. Once `errnum` is set, calls do nothing more. */
struct draft {
    const struct directory *directory;
    char file[32];
    int fd;
    int errnum;
};

/* `number` must differ from that of every other open draft. */
void draft_open(struct draft *draft, const struct directory *directory, uint64_t number);
bool draft_write(struct draft *draft, struct span bytes);

/*
 * Makes the draft the sampler's snapshot, safe from a power cut, or else removes it. *has_file is
 * whether the sampler has a snapshot, before and after. If it had none, a failure tries to leave
 * none, and a file that is in the way is someone else's and gives EEXIST.
 */
int draft_commit(struct draft *draft, const char *name, bool *has_file);

#endif
