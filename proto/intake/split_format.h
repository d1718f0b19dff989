/*
 * What a format tells the splitter. Text is a series of frames, such as lines or rows, each with
 * its terminator. The format finds where a frame ends, and then gets it in one piece to make items
 * of. The splitter joins frames across reads, and bounds their size.
 */
#ifndef PROTO_INTAKE_SPLIT_FORMAT_H
#define PROTO_INTAKE_SPLIT_FORMAT_H

#include "proto/intake/splitter.h"

enum {
    SPLIT_MAX_LOOKAHEAD = 24
};

struct split_format {
    const char *noun;   /* for an item, in messages */
    size_t size;        /* of its state, which starts with a struct splitter and is zeroed */
    unsigned expansion; /* a frame has at most this many bytes for each byte of an item */
    size_t overhead;    /* and this many more */

    /*
     * Advances *text, and returns true if the frame ends there. Otherwise it may leave up to
     * SPLIT_MAX_LOOKAHEAD bytes that it cannot judge yet, and is shown those again.
     */
    bool (*scan)(struct splitter *splitter, struct span *text);
    bool (*take)(struct splitter *splitter, struct span frame);

    /* The input has ended, with `rest` in no frame. That may be empty. */
    bool (*end)(struct splitter *splitter, struct span rest);

    bool (*is_waiting)(const struct splitter *splitter);
    bool (*release)(struct splitter *splitter);

    /* These may be NULL. `skip` is called for each max_frame bytes of a frame that is too long. */
    bool (*open)(struct splitter *splitter, const struct splitting *splitting);
    bool (*skip)(struct splitter *splitter);
    void (*close)(struct splitter *splitter);
};

extern const struct split_format SPLIT_CONTAINER;
extern const struct split_format SPLIT_EVENTS;
extern const struct split_format SPLIT_SYSLOG;
extern const struct split_format SPLIT_TABLE;

/* Adds an item, unless it is empty or too long. */
bool splitter_add(struct splitter *splitter, struct span item);

/* Refuses a push, or counts the item in a stream. `start` is for the message. */
bool splitter_reject_long(struct splitter *splitter, struct span start);

/* Keeps the first warning. */
static inline void splitter_warn(struct splitter *splitter, const char *warning) {
    if (!splitter->warning)
        splitter->warning = warning;
}

/* A `scan` for frames that are lines. */
bool splitter_scan_line(struct splitter *splitter, struct span *text);

/* Leaves out the LF or CRLF at the end, if there is one. */
static inline struct span line_content(struct span line) {
    if (line.length == 0 || line.data[line.length - 1] != '\n')
        return line;
    line.length -= line.length > 1 && line.data[line.length - 2] == '\r' ? 2 : 1;
    return line;
}

#endif
