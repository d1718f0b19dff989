/* The platter is a folder of hard links, and a synced file is marked by being read-only. */
#include "tests/system/state/platter.h"

#include <dirent.h>
#include <fcntl.h>
#include <limits.h>
#include <pthread.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#define SPARE "platter.link"

void platter_note_file_sync(int fd) {
    fchmod(fd, S_IRUSR);
}

/* A kill at any moment leaves the old file or the new one. */
static void copy_file(const char *from, const char *to) {
    struct stat status;
    unlink(SPARE);
    if (link(from, SPARE) != 0) {
        unlink(to);
        return;
    }
    if (stat(SPARE, &status) == 0 && (status.st_mode & S_IWUSR)) {
        unlink(SPARE);
        close(creat(SPARE, S_IRUSR));
    }
    (void)rename(SPARE, to);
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

void platter_note_directory_sync(void) {
    mirror("state", "platter");
}

void platter_cut_power(void) {
    mirror("platter", "state");
}
