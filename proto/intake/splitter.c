/*
 * Frames are read where they lie in the input, and only one that a read cuts is copied. A format
 * sees at most max_frame bytes of a frame at a time, so where reads end changes nothing, not even
 * the point at which a frame proves too long.
 */
#include "proto/intake/cutter.h"
#include "proto/intake/multiline.h"
#include "proto/intake/split_format.h"

#include <inttypes.h>

enum {
    COMPLETION_BYTES = 1024, /* added at a time to a frame that a read has cut */
};

static const struct split_format *format_for(enum payload_format format,
                                             const struct splitting *splitting) {
    switch (format) {
    case PAYLOAD_LINES:
    case PAYLOAD_JSONL:
        return multiline_is_off(splitting->multiline) ? NULL : &SPLIT_EVENTS;
    case PAYLOAD_CSV:
    case PAYLOAD_TSV:
        return &SPLIT_TABLE;
    case PAYLOAD_CONTAINER:
        return &SPLIT_CONTAINER;
    case PAYLOAD_SYSLOG:
        return &SPLIT_SYSLOG;
    default:
        return NULL;
    }
}

bool splitter_is_needed(enum payload_format format, const struct splitting *splitting) {
    return format_for(format, splitting) != NULL;
}

struct splitter *splitter_open(const struct intake_config *config,
                               const struct splitting *splitting, struct error *error) {
    const struct split_format *format = format_for(config->format, splitting);
    struct splitter *splitter = allocator_alloc(config->allocator, format->size);
    if (!splitter) {
        error_no_memory(error);
        return NULL;
    }
    memset(splitter, 0, format->size);
    splitter->format = format;
    splitter->config = *config;
    splitter->error = error;
    splitter->max_frame =
        config->max_item * format->expansion + format->overhead + SPLIT_MAX_LOOKAHEAD;
    splitter->held.allocator = config->allocator;
    packer_init(&splitter->packer, config->allocator, error);
    if (!format->open || format->open(splitter, splitting))
        return splitter;
    splitter_close(splitter);
    return NULL;
}

void splitter_close(struct splitter *splitter) {
    if (!splitter)
        return;
    if (splitter->format->close)
        splitter->format->close(splitter);
    buffer_free(&splitter->held);
    packer_free(&splitter->packer);
    allocator_free(splitter->config.allocator, splitter, splitter->format->size);
}

bool splitter_reject_long(struct splitter *splitter, struct span start) {
    if (splitter->config.streaming) {
        splitter->too_long++;
        return true;
    }
    char excerpt[HINTS_EXCERPT_SIZE];
    hints_excerpt(start, excerpt);
    const char *noun = splitter->format->noun;
    return error_set(splitter->error, ERROR_TOO_LARGE,
                     "the %s that starts with \"%s\" is over max_item (%" PRIu64
                     " bytes); shorten it, raise max_item, or use a stream, which skips such %ss",
                     noun, excerpt, splitter->config.max_item, noun);
}

bool splitter_add(struct splitter *splitter, struct span item) {
    if (item.length > splitter->config.max_item)
        return splitter_reject_long(splitter, item);
    return item.length == 0 ||
           (packer_extend(&splitter->packer, 0, item) && packer_close(&splitter->packer));
}

bool splitter_scan_line(struct splitter *splitter, struct span *text) {
    (void)splitter;
    const char *newline = memchr(text->data, '\n', text->length);
    *text = span_after(*text, newline ? (size_t)(newline - text->data) + 1 : text->length);
    return newline != NULL;
}

static bool skip_part(struct splitter *splitter, struct span part) {
    bool is_first = splitter->skipped == 0;
    splitter->skipped += part.length;
    return (!splitter->format->skip || splitter->format->skip(splitter)) &&
           (!is_first || splitter_reject_long(splitter, part));
}

static bool take_frame(struct splitter *splitter, struct span frame) {
    if (splitter->skipped == 0)
        return splitter->format->take(splitter, frame);
    splitter->skipped = 0;
    return true;
}

/* Advances *text to the start of the frame that has not ended. */
static bool split(struct splitter *splitter, struct span *text) {
    for (;;) {
        struct span window = {text->data, min_u64(text->length, splitter->max_frame)};
        struct span unseen = span_after(window, splitter->scanned);
        bool ended = unseen.length > 0 && splitter->format->scan(splitter, &unseen);
        struct span seen = {window.data, window.length - unseen.length};
        if (!ended && window.length < splitter->max_frame) {
            splitter->scanned = seen.length;
            return true;
        }
        splitter->scanned = 0;
        *text = span_after(*text, seen.length);
        if (!(ended ? take_frame(splitter, seen) : skip_part(splitter, seen)))
            return false;
    }
}

static bool hold(struct splitter *splitter, struct span text) {
    buffer_add_span(&splitter->held, text);
    return !splitter->held.failed || error_no_memory(splitter->error);
}

/* Adds to the frame that is held, until what is left over lies wholly in *text. */
static bool complete_held(struct splitter *splitter, struct span *text) {
    struct buffer *held = &splitter->held;
    while (held->length > 0 && text->length > 0) {
        size_t added = min_u64(text->length, COMPLETION_BYTES);
        if (!hold(splitter, (struct span){text->data, added}))
            return false;
        struct span rest = buffer_span(held);
        if (!split(splitter, &rest))
            return false;
        bool lies_in_text = rest.length <= added;
        *text = span_after(*text, lies_in_text ? added - rest.length : added);
        held->length = lies_in_text ? 0 : rest.length;
        if (rest.data != held->data)
            memmove(held->data, rest.data, held->length);
    }
    return true;
}

static bool write_text(struct splitter *splitter, struct span text) {
    return complete_held(splitter, &text) &&
           (text.length == 0 || (split(splitter, &text) && hold(splitter, text)));
}

/* What fits in max_batch is read first, so that the earlier of two errors is the one reported. */
bool splitter_write(struct splitter *splitter, struct span text) {
    const struct intake_config *config = &splitter->config;
    uint64_t room = config->streaming ? UINT64_MAX : config->max_batch - splitter->received;
    splitter->received += text.length;
    if (write_text(splitter, (struct span){text.data, min_u64(text.length, room)}) &&
        (text.length <= room || cutter_refuse_batch(config, splitter->error)))
        return true;
    buffer_free(&splitter->held);
    return false;
}

bool splitter_end(struct splitter *splitter) {
    struct span rest = splitter->skipped > 0 ? span_of("") : buffer_span(&splitter->held);
    bool ended = splitter->format->end(splitter, rest);
    buffer_free(&splitter->held);
    return ended && splitter_flush(splitter);
}

bool splitter_flush(struct splitter *splitter) {
    buffer_trim(&splitter->held);
    return packer_flush(&splitter->packer);
}

bool splitter_is_waiting(const struct splitter *splitter) {
    return splitter->format->is_waiting(splitter);
}

bool splitter_release(struct splitter *splitter) {
    return !splitter_is_waiting(splitter) || splitter->format->release(splitter);
}
