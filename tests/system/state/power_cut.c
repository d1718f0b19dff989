/*
 * The folder "durable" stands for what has reached the disk. Each sync of the state directory fills
 * it with hard links to the files there. A file that has been synced is marked by being read-only;
 * any other is replaced by an empty one.
 */
#include "tests/system/state/power_cut.h"

#include <dirent.h>
#include <fcntl.h>
#include <limits.h>
#include <pthread.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#define TEMPORARY "durable.link"

void power_cut_note_file_sync(int fd) {
    fchmod(fd, S_IRUSR);
}

/* A kill at any moment leaves the old file or the new one. */
static void copy_file(const char *from, const char *to) {
    struct stat status;
    unlink(TEMPORARY);
    if (link(from, TEMPORARY) != 0) {
        unlink(to);
        return;
    }
    if (stat(TEMPORARY, &status) == 0 && (status.st_mode & S_IWUSR)) {
        unlink(TEMPORARY);
        close(creat(TEMPORARY, S_IRUSR));
    }
    (void)rename(TEMPORARY, to);
}

static void copy_listed(const char *listed, const char *from, const char *to) {
    DIR *listing = opendir(listed);
    if (!listing)
        return;
    for (const struct dirent *entry; (entry = readdir(listing));) {
        char paths[2][PATH_MAX];
        (void)snprintf(paths[0], PATH_MAX, "%s/%s", from, entry->d_name);
        (void)snprintf(paths[1], PATH_MAX, "%s/%s", to, entry->d_name);
        if (entry->d_name[0] != '.')
            copy_file(paths[0], paths[1]);
    }
    closedir(listing);
}

static void mirror(const char *from, const char *to) {
    static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
    pthread_mutex_lock(&mutex);
    mkdir(to, S_IRWXU);
    copy_listed(from, from, to);
    copy_listed(to, from, to);
    pthread_mutex_unlock(&mutex);
}

void power_cut_note_directory_sync(void) {
    mirror("state", "durable");
}

void power_cut_apply(void) {
    mirror("durable", "state");
}
