/* Reads the config again on a worker, and then applies all of it or none. For the loop only. */
#ifndef DAEMON_APP_RELOAD_H
#define DAEMON_APP_RELOAD_H

#include "daemon/app/setup.h"
#include "daemon/kafka/sources.h"

/* Set the first four, which it borrows, and zero the rest. */
struct reloader {
    const struct flags *flags;
    struct service *service;
    struct listeners *listeners;
    struct sources *sources;

    struct job job;
    bool under_way;
    bool wanted_again;
    struct setup setup;
    struct error error;
};

/* If one is under way, another follows it, since the files may have changed meanwhile. */
void reloader_request(struct reloader *reloader);

#endif
