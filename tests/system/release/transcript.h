/* A file of commands, each followed by what came of it on lines that start with '<'. */
#ifndef TESTS_SYSTEM_RELEASE_TRANSCRIPT_H
#define TESTS_SYSTEM_RELEASE_TRANSCRIPT_H

#include "tests/support/harness/harness.h"

struct command {
    const char *name;
    void (*run)(const char *arguments);
};

/* It is recorded only if it has no results yet, so that a recording cannot be overwritten. */
void transcript_open(const char *path, bool may_record);
void transcript_close(void);

/* The next command's line, or NULL at the end. */
const char *transcript_next(void);

/* The file and line that have been reached, for messages. */
const char *transcript_place(void);

/* Records a result, or fails the test unless it is the recorded one. */
void transcript_result(const char *mark, const char *result);

/* The next recorded result if it has this mark, or else NULL. */
const char *transcript_peek(const char *mark);

/* Stands for bytes that are too many to record. */
const char *transcript_digest(struct span bytes);

/* Each takes the first word off a command's arguments. */
const char *take_word(const char **arguments);
uint64_t take_count(const char **arguments);

#endif
