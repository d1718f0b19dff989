#include "daemon/snapshot/directory.h"

#include "proto/request/request.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#define DRAFT_PREFIX ".draft-"

struct file_name {
    char text[NAME_MAX + 1];
};

static struct file_name snapshot_file(const char *name) {
    struct file_name file;
    (void)snprintf(file.text, sizeof file.text, "%s" SNAPSHOT_SUFFIX, name);
    return file;
}

const char *directory_error_text(int errnum) {
    return errnum == EEXIST ? "a file that this daemon did not load is in the way; restart to load "
                              "it, or move it"
                            : strerror(errnum);
}

static int error_of(int result) {
    return result == 0 ? 0 : errno;
}

/* 0 if nothing has the name, EEXIST if something has, or why that cannot be told. */
static int check_free(int directory, const char *file) {
    struct stat status;
    if (fstatat(directory, file, &status, AT_SYMLINK_NOFOLLOW) == 0)
        return EEXIST;
    return errno == ENOENT ? 0 : errno;
}

int directory_sync(const struct directory *directory) {
    return error_of(fsync(directory->fd));
}

/* A new directory survives a power cut only once its parent is synced. */
static int sync_parent(int fd) {
    int parent = openat(fd, "..", O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (parent < 0)
        return errno;
    int errnum = error_of(fsync(parent));
    close(parent);
    return errnum;
}

static int open_locked(struct directory *directory, const char *path) {
    bool made = mkdir(path, 0700) == 0;
    if (!made && errno != EEXIST)
        return errno;
    directory->fd = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (directory->fd < 0 || flock(directory->fd, LOCK_EX | LOCK_NB) != 0 ||
        access(path, W_OK | X_OK) != 0)
        return errno;
    directory->path = strdup(path);
    if (!directory->path)
        return ENOMEM;
    /* Sync now, since the last daemon may have died before it did, and what we restore will count
     * as saved. If we did not create the directory, we may lack the right to open its parent. */
    int errnum = sync_parent(directory->fd);
    return made && errnum != 0 ? errnum : directory_sync(directory);
}

bool directory_open(struct directory *directory, const char *path, struct error *error) {
    *directory = (struct directory){.fd = -1};
    int errnum = open_locked(directory, path);
    if (errnum == 0)
        return true;
    directory_close(directory);
    return error_set(error, ERROR_IO_ERROR, "cannot use state_dir %s: %s", path,
                     errnum == EWOULDBLOCK ? "another riffled has it locked" : strerror(errnum));
}

void directory_close(struct directory *directory) {
    if (directory->fd >= 0)
        close(directory->fd);
    free(directory->path);
}

int directory_scan(const struct directory *directory,
                   void (*visit)(void *context, const char *name), void *context) {
    DIR *listing = opendir(directory->path);
    if (!listing)
        return errno;
    size_t suffix = strlen(SNAPSHOT_SUFFIX);
    for (struct dirent *entry; errno = 0, (entry = readdir(listing));) {
        struct span file = span_of(entry->d_name);
        struct span name = {file.data, file.length - min_u64(file.length, suffix)};
        if (span_starts_with(file, DRAFT_PREFIX)) {
            unlinkat(directory->fd, entry->d_name, 0);
        } else if (span_is(span_after(file, name.length), SNAPSHOT_SUFFIX) && name_is_valid(name)) {
            struct file_name copy;
            (void)snprintf(copy.text, sizeof copy.text, "%.*s", SPAN_ARGS(name));
            visit(context, copy.text);
        }
    }
    int errnum = errno;
    closedir(listing);
    return errnum;
}

static int read_whole(int fd, char **data, size_t *length) {
    struct stat status;
    if (fstat(fd, &status) != 0)
        return errno;
    if (!S_ISREG(status.st_mode))
        return S_ISDIR(status.st_mode) ? EISDIR : EINVAL;
    *data = malloc((size_t)status.st_size + 1);
    if (!*data)
        return ENOMEM;
    while (*length < (size_t)status.st_size) {
        ssize_t got = read(fd, *data + *length, (size_t)status.st_size - *length);
        if (got == 0 || (got < 0 && errno != EINTR))
            return got == 0 ? 0 : errno;
        *length += got > 0 ? (size_t)got : 0;
    }
    return 0;
}

int directory_read(const struct directory *directory, const char *name, char **data,
                   size_t *length) {
    *data = NULL;
    *length = 0;
    struct file_name file = snapshot_file(name);
    int fd = openat(directory->fd, file.text, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (fd < 0)
        return errno;
    int errnum = read_whole(fd, data, length);
    close(fd);
    return errnum;
}

int directory_remove(const struct directory *directory, const char *name) {
    struct file_name file = snapshot_file(name);
    if (unlinkat(directory->fd, file.text, 0) != 0 && errno != ENOENT)
        return errno;
    return directory_sync(directory);
}

int directory_move_aside(const struct directory *directory, const char *name) {
    struct file_name file = snapshot_file(name);
    struct file_name aside;
    int errnum = EEXIST;
    for (unsigned number = 1; errnum == EEXIST; number++) {
        (void)snprintf(aside.text, sizeof aside.text, "%s.damaged-%u", name, number);
        errnum = check_free(directory->fd, aside.text);
    }
    if (errnum != 0)
        return errnum;
    if (renameat(directory->fd, file.text, directory->fd, aside.text) != 0 && errno != ENOENT)
        return errno;
    return directory_sync(directory);
}

void draft_open(struct draft *draft, const struct directory *directory, uint64_t number) {
    draft->directory = directory;
    (void)snprintf(draft->file, sizeof draft->file, DRAFT_PREFIX "%" PRIu64, number);
    draft->fd = openat(directory->fd, draft->file, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600);
    draft->errnum = draft->fd < 0 ? errno : 0;
}

bool draft_write(struct draft *draft, struct span bytes) {
    while (draft->errnum == 0 && bytes.length > 0) {
        ssize_t written = write(draft->fd, bytes.data, bytes.length);
        if (written >= 0)
            bytes = span_after(bytes, (size_t)written);
        else if (errno != EINTR)
            draft->errnum = errno;
    }
    return draft->errnum == 0;
}

static int draft_close(struct draft *draft) {
    int errnum = draft->errnum != 0 ? draft->errnum : error_of(fsync(draft->fd));
    if (draft->fd >= 0 && close(draft->fd) != 0 && errnum == 0)
        errnum = errno;
    return errnum;
}

int draft_commit(struct draft *draft, const char *name, bool *has_file) {
    int directory = draft->directory->fd;
    struct file_name file = snapshot_file(name);
    bool first = !*has_file;
    int errnum = draft_close(draft);
    if (errnum == 0 && first)
        errnum = check_free(directory, file.text);
    if (errnum == 0)
        errnum = error_of(renameat(directory, draft->file, directory, file.text));
    if (errnum != 0) {
        unlinkat(directory, draft->file, 0);
        return errnum;
    }
    errnum = directory_sync(draft->directory);
    *has_file = errnum == 0 || !first || unlinkat(directory, file.text, 0) != 0;
    return errnum;
}
