/* The syntax of the config file. */
#ifndef DAEMON_CONFIG_FILE_H
#define DAEMON_CONFIG_FILE_H

#include "daemon/config/entries.h"

/* Adds an entry for each section and key. They borrow the path. One thread at a time may call. */
bool config_file_read(const char *path, struct entries *entries, struct error *error);

#endif
