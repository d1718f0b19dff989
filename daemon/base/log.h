/* One-line records on standard error. Any thread may log. */
#ifndef DAEMON_BASE_LOG_H
#define DAEMON_BASE_LOG_H

#include "core/base.h"

enum log_level {
    LOG_LEVEL_ERROR,
    LOG_LEVEL_WARNING,
    LOG_LEVEL_INFO,
    LOG_LEVEL_DEBUG,
};

/* Notices whether standard error is the journal, which wants priorities and no timestamps. */
void log_start(void);
void log_set_level(enum log_level level);

/* Control characters are escaped, so a record is one line whatever it quotes. */
void log_write(enum log_level level, const char *format, ...) PRINTF_LIKE(2);

/* For what clients can cause at will: each format gets a few records a minute, then a count. */
void log_limited(enum log_level level, const char *format, ...) PRINTF_LIKE(2);

#endif
