/* Lines or JSON Lines, with `multiline`. */
#include "proto/intake/multiline.h"
#include "proto/intake/split_format.h"

struct event_splitter {
    struct splitter splitter;
    struct joiner joiner;
};

static struct joiner *joiner_of(struct splitter *splitter) {
    return &CONTAINER_OF(splitter, struct event_splitter, splitter)->joiner;
}

static bool open_events(struct splitter *splitter, const struct splitting *splitting) {
    splitter->packer.format = splitter->config.format == PAYLOAD_JSONL ? ITEM_JSONL : ITEM_LINE;
    return joiner_init(joiner_of(splitter), splitting->multiline, splitter->config.max_item,
                       &splitter->packer);
}

static void close_events(struct splitter *splitter) {
    joiner_free(joiner_of(splitter));
}

static bool is_waiting(const struct splitter *splitter) {
    return joiner_is_waiting(&((const struct event_splitter *)splitter)->joiner);
}

static bool release(struct splitter *splitter) {
    return joiner_release(joiner_of(splitter));
}

/* A line that is skipped ends the event, or the lines that continue it would join the wrong one. */
static bool take(struct splitter *splitter, struct span frame) {
    struct span line = line_content(frame);
    if (line.length > splitter->config.max_item)
        return release(splitter) && splitter_reject_long(splitter, line);
    return joiner_add(joiner_of(splitter), line, 0);
}

static bool end(struct splitter *splitter, struct span rest) {
    return take(splitter, rest) && release(splitter);
}

const struct split_format SPLIT_EVENTS = {
    .noun = "line",
    .size = sizeof(struct event_splitter),
    .expansion = 1,
    .overhead = sizeof "\r\n",
    .scan = splitter_scan_line,
    .take = take,
    .end = end,
    .is_waiting = is_waiting,
    .release = release,
    .open = open_events,
    .skip = release,
    .close = close_events,
};
