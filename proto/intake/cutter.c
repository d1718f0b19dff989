#include "proto/intake/cutter.h"

#include "proto/intake/runs.h"

#include <inttypes.h>

enum {
    SMALLEST_ROOM = 4096,
    ROOM_PER_RECENT_BYTE = 8,
    /* How much of a push is scanned as it arrives. The rest is left to item_list_seal(). */
    EAGER_LINE_BYTES = 1024 * 1024,
    EAGER_JSON_BYTES = 64 * 1024,
};

void cutter_init(struct cutter *cutter, const struct intake_config *config,
                 const struct hints *hints, struct error *error) {
    cutter->config = *config;
    cutter->config.charset = NULL;
    cutter->config.max_item = min_u64(config->max_item, BLOCK_MAX_ITEM);
    cutter->error = error;
    cutter->block = NULL;
    cutter->ready = (struct item_list){0};
    cutter->whole = 0;
    cutter->received = cutter->too_long = 0;
    cutter->recent = min_u64(config->earlier_bytes, BLOCK_FULL_SIZE);
    cutter->skipping = false;
    cutter->hints = hints;
}

void cutter_free(struct cutter *cutter) {
    item_list_free(&cutter->ready);
    block_free(cutter->block);
    cutter->block = NULL;
    cutter->whole = 0;
}

static size_t held_length(const struct cutter *cutter) {
    return cutter->block ? cutter->block->length : 0;
}

static size_t room_left(const struct cutter *cutter) {
    return cutter->block ? cutter->block->capacity - cutter->block->length : 0;
}

static uint64_t bytes_to_come(const struct cutter *cutter) {
    uint64_t expected = cutter->config.expected_bytes;
    return expected > cutter->received ? expected - cutter->received : UINT64_MAX;
}

static bool seals_at_once(const struct cutter *cutter) {
    const struct intake_config *config = &cutter->config;
    return !payload_is_document(config->format) &&
           (config->streaming || config->format == PAYLOAD_RECORDS ||
            cutter->received <= EAGER_LINE_BYTES);
}

/* Takes a block of whole items. */
static void deliver(struct cutter *cutter, struct block *block) {
    block = block_trim(block);
    if (!seals_at_once(cutter)) {
        cutter->ready.unsealed_bytes += block->length;
    } else {
        block_seal(block);
        if (block->run.count == 0) {
            block_free(block);
            return;
        }
    }
    cutter->ready.bytes += block->length;
    item_list_add_run(&cutter->ready, &block->run);
}

/* Delivers the whole items, and carries what follows them to a block of its own. */
static bool cut(struct cutter *cutter) {
    struct block *block = cutter->block;
    if (cutter->whole == 0)
        return true;
    struct span partial = span_after(block_span(block), cutter->whole);
    struct block *next = NULL;
    if (partial.length > 0) {
        next = block_create(&cutter->config, partial, partial.length);
        if (!next)
            return error_no_memory(cutter->error);
    }
    block->length = cutter->whole;
    deliver(cutter, block);
    cutter->block = next;
    cutter->whole = 0;
    return true;
}

/* Blocks grow as bytes arrive. The announced length is only an upper bound. */
static size_t next_capacity(const struct cutter *cutter, size_t incoming) {
    size_t held = held_length(cutter);
    size_t full = block_full_capacity();
    uint64_t room = max_u64(SMALLEST_ROOM, (cutter->recent + incoming) * ROOM_PER_RECENT_BYTE);
    room = min_u64(room, held < full / 2 ? full - held : full);
    room = max_u64(room, held / 4); /* so that a huge item is moved only a few times */
    return held + min_u64(room, max_u64(bytes_to_come(cutter), incoming));
}

static bool make_room(struct cutter *cutter, size_t incoming) {
    if (!cut(cutter))
        return false;
    size_t capacity = next_capacity(cutter, incoming);
    struct block *block = cutter->block ? block_resize(cutter->block, capacity)
                                        : block_create(&cutter->config, span_of(""), capacity);
    if (block)
        cutter->block = block;
    else
        error_no_memory(cutter->error);
    return block != NULL;
}

char *cutter_space(struct cutter *cutter, size_t *room) {
    size_t left = room_left(cutter);
    /* A stream's blocks are soon freed, so it may waste more of one to avoid a short read. */
    size_t too_little = cutter->whole / (cutter->config.streaming ? 4 : 8);
    bool worth_a_read = cutter->block && (left > too_little || left >= bytes_to_come(cutter));
    if (!worth_a_read && !make_room(cutter, 0))
        return NULL;
    *room = room_left(cutter);
    return cutter->block->text + cutter->block->length;
}

bool cutter_refuse_batch(const struct intake_config *config, struct error *error) {
    return error_set(error, ERROR_TOO_LARGE,
                     "this push is over max_batch (%" PRIu64 " bytes, after decompression); send "
                     "it as a stream or as several pushes, or raise max_batch",
                     config->max_batch);
}

bool cutter_check_claim(const struct intake_config *config, struct error *error) {
    return config->streaming || config->compression != COMPRESSION_NONE ||
           config->expected_bytes <= config->max_batch || cutter_refuse_batch(config, error);
}

static bool refuse_line(const struct cutter *cutter, struct span line, uint64_t offset) {
    char excerpt[HINTS_EXCERPT_SIZE];
    hints_excerpt((struct span){line.data, cutter->config.max_item}, excerpt);
    const char *hint = hints_warning(cutter->hints, true);
    return error_set(cutter->error, ERROR_TOO_LARGE,
                     "the line that starts after %" PRIu64 " bytes of text (\"%s\") is over "
                     "max_item (%" PRIu64 " bytes); shorten it, raise max_item, or use a stream, "
                     "which skips such lines%s%s",
                     offset, excerpt, cutter->config.max_item, hint ? ". Also, " : "",
                     hint ? hint : "");
}

/* Blanks the line out rather than closing the gap, which many long lines would make quadratic. */
static void skip_line(struct cutter *cutter, size_t start) {
    struct block *block = cutter->block;
    char *line = block->text + start;
    const char *newline = memchr(line, '\n', block->length - start);
    cutter->too_long++;
    if (newline) {
        memset(line, '\n', (size_t)(newline - line));
    } else {
        block->length = start;
        cutter->skipping = true;
    }
}

/* Takes in the last `added` bytes of the block. */
static bool scan_lines(struct cutter *cutter, size_t added) {
    struct block *block = cutter->block;
    size_t start = cutter->whole;
    const char *newline = memrchr(block->text + block->length - added, '\n', added);
    if (newline)
        cutter->whole = (size_t)(newline - block->text) + 1;
    for (;;) {
        start += lines_find_long(span_after(block_span(block), start), cutter->config.max_item);
        if (start == block->length)
            return true;
        struct span line = span_after(block_span(block), start);
        if (!cutter->config.streaming)
            return refuse_line(cutter, line, cutter->received - line.length);
        skip_line(cutter, start);
    }
}

/* The bytes must fit. */
static bool append(struct cutter *cutter, struct span bytes) {
    struct block *block = cutter->block;
    char *end = block->text + block->length;
    if (bytes.data != end) /* they may overlap, once a skipped line's end is left out */
        memmove(end, bytes.data, bytes.length);
    block->length += bytes.length;
    cutter->received += bytes.length;
    cutter->recent += bytes.length;

    if (block->format == PAYLOAD_RECORDS)
        cutter->whole = block->length - block->length % block->record_size;
    else if (!payload_is_document(block->format))
        return scan_lines(cutter, bytes.length);
    return true;
}

static struct span skip_to_next_line(struct cutter *cutter, struct span bytes) {
    const char *newline = memchr(bytes.data, '\n', bytes.length);
    cutter->skipping = !newline;
    return span_after(bytes, newline ? (size_t)(newline - bytes.data) + 1 : bytes.length);
}

bool cutter_write(struct cutter *cutter, struct span bytes) {
    const struct intake_config *config = &cutter->config;
    if (!config->streaming && bytes.length > config->max_batch - cutter->received)
        return cutter_refuse_batch(config, cutter->error);

    while (bytes.length > 0) {
        if (cutter->skipping) {
            bytes = skip_to_next_line(cutter, bytes);
            continue;
        }
        if (room_left(cutter) == 0 && !make_room(cutter, bytes.length))
            return false;
        size_t length = min_u64(bytes.length, room_left(cutter));
        if (!append(cutter, (struct span){bytes.data, length}))
            return false;
        bytes = span_after(bytes, length);
    }
    return !config->streaming || room_left(cutter) > 0 || cut(cutter);
}

void cutter_drop_partial(struct cutter *cutter) {
    if (cutter->block)
        cutter->block->length = cutter->whole;
}

bool cutter_flush(struct cutter *cutter) {
    if (!cut(cutter))
        return false;
    cutter->recent = min_u64(cutter->recent, BLOCK_FULL_SIZE) / ROOM_PER_RECENT_BYTE;
    if (held_length(cutter) > 0) {
        cutter->block = block_trim(cutter->block);
    } else {
        block_free(cutter->block);
        cutter->block = NULL;
    }
    return true;
}

/* It adds CRLF, not LF, so that a CR at the very end stays a part of the item. */
static bool end_last_line(struct cutter *cutter) {
    if (held_length(cutter) == cutter->whole)
        return true;
    bool ended = append(cutter, (struct span){"\r\n", BLOCK_SPARE});
    cutter->received -= BLOCK_SPARE;
    return ended;
}

static bool end_records(const struct cutter *cutter) {
    size_t extra = held_length(cutter) - cutter->whole;
    return extra == 0 ||
           error_set(cutter->error, ERROR_BAD_REQUEST,
                     "the data's length, %" PRIu64
                     " bytes, is not a multiple of record_size (%" PRIu64
                     "): the last record has only %zu; check record_size, and that all was sent",
                     cutter->received, cutter->config.record_size, extra);
}

static bool end_json(struct cutter *cutter) {
    cutter->whole = held_length(cutter);
    return cut(cutter) && (cutter->received > EAGER_JSON_BYTES ||
                           item_list_seal(&cutter->ready, NULL, cutter->error));
}

static bool end_last_item(struct cutter *cutter) {
    switch (cutter->config.format) {
    case PAYLOAD_RECORDS:
        return end_records(cutter);
    case PAYLOAD_JSON:
    case PAYLOAD_OTLP_PROTOBUF:
    case PAYLOAD_OTLP_JSON:
        return end_json(cutter);
    default:
        return end_last_line(cutter);
    }
}

bool cutter_end(struct cutter *cutter) {
    if (!end_last_item(cutter) || !cutter_flush(cutter))
        return false;
    /* Blank blocks that were dropped count too, or the total would depend on the reads. */
    if (!cutter->config.streaming)
        cutter->ready.bytes = cutter->received;
    return true;
}
