/* The many ways in which logs say how grave a line is, reduced to six. */
#ifndef PROTO_FIELD_LEVEL_H
#define PROTO_FIELD_LEVEL_H

#include "core/base.h"

enum item_level {
    LEVEL_NONE,
    LEVEL_TRACE,
    LEVEL_DEBUG,
    LEVEL_INFO,
    LEVEL_WARN,
    LEVEL_ERROR,
    LEVEL_FATAL,
};

/* Its data is NULL for LEVEL_NONE. */
struct span level_text(enum item_level level);

/* A word such as Warning, err or SEVERE, in any case. */
enum item_level level_of_word(struct span word);

/* One of V, T, D, I, W, E and F. */
enum item_level level_of_letter(char letter);

enum item_level level_of_syslog(uint32_t severity);
enum item_level level_of_pino(uint32_t number);
enum item_level level_of_otlp(uint32_t number);

/*
 * The level near the start of a line of free text. `stamp` is the line's timestamp, or has NULL
 * data. If there is a level, *after is set to the position after it.
 */
enum item_level level_find(struct span line, struct span stamp, const char **after);

#endif
