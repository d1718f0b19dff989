/*
 * Bytes pass through up to three stages: a decompressor, a transcoder, and then the cutter or a
 * splitter. The config and the payload's signature decide which, and the signature is looked for
 * again in what is unpacked. A byte-order mark overrules `charset`, as it does in browsers, since
 * many clients send a default charset.
 */
#include "proto/intake/intake.h"

#include "proto/intake/cutter.h"
#include "proto/intake/decompressor.h"
#include "proto/intake/runs.h"
#include "proto/intake/signature.h"
#include "proto/intake/splitter.h"
#include "proto/intake/transcoder.h"

#include <inttypes.h>

enum {
    TRANSCODED_PER_CALL = 128 * 1024,
    IDLE_ROOM_BYTES = 16 * 1024,
};

struct intake {
    struct decompressor *decompressor;
    struct transcoder *transcoder;
    struct splitter *splitter; /* if there is one, the cutter stays empty */
    unsigned quiet_ticks;
    bool failed;
    bool ended;
    bool sniffing;     /* the signature is not known yet */
    uint8_t head_size; /* meanwhile, the bytes so far are in `head` */
    char head[SIGNATURE_MAX_LENGTH];
    struct cutter cutter;
    struct hints hints;
};

static bool write_unpacked(void *context, struct span bytes);

static bool write_utf8(void *context, struct span bytes) {
    struct intake *intake = context;
    if (payload_is_lines(intake->cutter.config.format))
        hints_observe(&intake->hints, bytes);
    return intake->splitter ? splitter_write(intake->splitter, bytes)
                            : cutter_write(&intake->cutter, bytes);
}

static bool write_text(struct intake *intake, struct span bytes) {
    return intake->transcoder ? transcoder_write(intake->transcoder, bytes)
                              : write_utf8(intake, bytes);
}

/* The claimed length is of no use once a decoder changes it. */
static struct sink decoder_sink(struct intake *intake, bool (*write)(void *, struct span)) {
    intake->cutter.config.expected_bytes = 0;
    return (struct sink){write, intake, intake->cutter.config.allocator, intake->cutter.error};
}

static bool start_unpacking(struct intake *intake, enum compression compression) {
    if (intake->decompressor)
        return error_set(intake->cutter.error, ERROR_BAD_REQUEST,
                         "the data is compressed%s twice; compress it only once",
                         compression == COMPRESSION_GZIP ? " with gzip" : "");
    intake->decompressor = decompressor_open(compression, decoder_sink(intake, write_unpacked));
    return intake->decompressor != NULL;
}

static bool set_charset(struct intake *intake, const char *charset, size_t offset) {
    transcoder_close(intake->transcoder);
    intake->transcoder = NULL;
    if (charset_is_utf8(charset))
        return true;
    intake->transcoder = transcoder_open(charset, offset, decoder_sink(intake, write_utf8));
    return intake->transcoder != NULL;
}

/* Sets up the stages for a signature, and gives them the bytes that were held, but for a mark. */
static bool adopt(struct intake *intake, const struct signature *signature) {
    struct span held = {intake->head, intake->head_size};
    intake->head_size = 0;
    intake->sniffing = signature->kind == SIGNATURE_GZIP || signature->kind == SIGNATURE_ZSTD;
    switch (signature->kind) {
    case SIGNATURE_NONE:
        return held.length == 0 || write_text(intake, held);
    case SIGNATURE_BYTE_ORDER_MARK:
        return set_charset(intake, signature->name, signature->length) &&
               write_text(intake, span_after(held, min_u64(held.length, signature->length)));
    case SIGNATURE_GZIP:
        return start_unpacking(intake, COMPRESSION_GZIP) &&
               decompressor_write(intake->decompressor, &held);
    case SIGNATURE_ZSTD:
        return start_unpacking(intake, COMPRESSION_ZSTD) &&
               decompressor_write(intake->decompressor, &held);
    default:
        return error_set(intake->cutter.error, ERROR_BAD_REQUEST,
                         "the data is a %s file, not text; unpack it first, or compress it with "
                         "gzip",
                         signature->name);
    }
}

/* Advances *bytes past what it holds back or drops. */
static bool sniff(struct intake *intake, struct span *bytes) {
    size_t held = intake->head_size;
    size_t added = min_u64(bytes->length, sizeof intake->head - held);
    memcpy(intake->head + held, bytes->data, added);
    const struct signature *signature =
        signature_find((struct span){intake->head, held + added}, false);
    if (!signature) {
        intake->head_size = (uint8_t)(held + added);
        *bytes = span_after(*bytes, added);
        return true;
    }
    if (signature->kind == SIGNATURE_BYTE_ORDER_MARK && signature->length > held)
        *bytes = span_after(*bytes, signature->length - held);
    return adopt(intake, signature);
}

static bool write_unpacked(void *context, struct span bytes) {
    struct intake *intake = context;
    return (!intake->sniffing || sniff(intake, &bytes)) && write_text(intake, bytes);
}

/* Advances *bytes past what it takes. */
static bool write_some(struct intake *intake, struct span *bytes) {
    if (intake->sniffing && !intake->decompressor && !sniff(intake, bytes))
        return false;
    if (intake->decompressor)
        return decompressor_write(intake->decompressor, bytes);
    struct span text = *bytes;
    if (intake->transcoder)
        text.length = min_u64(text.length, TRANSCODED_PER_CALL);
    *bytes = span_after(*bytes, text.length);
    return write_text(intake, text);
}

static void close_decoders(struct intake *intake) {
    decompressor_close(intake->decompressor);
    transcoder_close(intake->transcoder);
    intake->decompressor = NULL;
    intake->transcoder = NULL;
}

/* Frees what can no longer be taken. */
static void fail(struct intake *intake) {
    struct cutter *cutter = &intake->cutter;
    intake->failed = true;
    close_decoders(intake);
    if (cutter->config.streaming) {
        cutter_drop_partial(cutter);
        return;
    }
    cutter_free(cutter);
    splitter_close(intake->splitter);
    intake->splitter = NULL;
}

static bool check_records(const struct intake_config *config, struct error *error) {
    uint64_t largest = min_u64(config->max_item, BLOCK_MAX_ITEM);
    if (config->record_size == 0)
        return error_set(error, ERROR_BAD_REQUEST,
                         "format records needs a record_size from 1 to %" PRIu64, largest);
    if (config->record_size > largest)
        return error_set(error, ERROR_TOO_LARGE,
                         "record_size is over max_item (%" PRIu64
                         " bytes); use smaller records or raise max_item",
                         largest);
    return charset_is_utf8(config->charset) ||
           error_set(error, ERROR_BAD_REQUEST,
                     "records are bytes, not text, and are never converted; leave out charset");
}

static bool check_config(const struct intake_config *config, struct error *error) {
    if (config->streaming && config->format == PAYLOAD_JSON)
        return error_set(error, ERROR_BAD_REQUEST,
                         "one JSON value cannot be streamed; push it, or stream JSON Lines as "
                         "application/x-ndjson");
    return cutter_check_claim(config, error) &&
           (config->format != PAYLOAD_RECORDS || check_records(config, error));
}

struct intake *intake_open(const struct intake_config *config, struct error *error) {
    if (!check_config(config, error))
        return NULL;
    struct intake *intake = allocator_alloc(config->allocator, sizeof *intake);
    if (!intake) {
        error_no_memory(error);
        return NULL;
    }
    memset(intake, 0, offsetof(struct intake, cutter));
    intake->sniffing = config->format != PAYLOAD_RECORDS && config->format != PAYLOAD_OTLP_PROTOBUF;
    hints_init(&intake->hints);
    cutter_init(&intake->cutter, config, &intake->hints, error);
    if (set_charset(intake, config->charset, 0) &&
        (config->compression == COMPRESSION_NONE || start_unpacking(intake, config->compression)))
        return intake;
    intake_close(intake);
    return NULL;
}

void intake_close(struct intake *intake) {
    if (!intake)
        return;
    close_decoders(intake);
    splitter_close(intake->splitter);
    cutter_free(&intake->cutter);
    allocator_free(intake->cutter.config.allocator, intake, sizeof *intake);
}

bool intake_begin(struct intake *intake, const struct splitting *splitting) {
    const struct cutter *cutter = &intake->cutter;
    if (!splitter_is_needed(cutter->config.format, splitting))
        return true;
    intake->splitter = splitter_open(&cutter->config, splitting, cutter->error);
    if (!intake->splitter)
        fail(intake);
    return !intake->failed;
}

char *intake_space(struct intake *intake, size_t *room) {
    *room = 0;
    bool decoding = intake->sniffing || intake->decompressor || intake->transcoder;
    if (intake->ended || decoding || intake->splitter || intake->cutter.received == 0)
        return NULL;
    char *space = intake->failed ? NULL : cutter_space(&intake->cutter, room);
    if (!space)
        fail(intake);
    return space;
}

size_t intake_write(struct intake *intake, struct span bytes) {
    if (intake->failed || bytes.length == 0)
        return bytes.length;
    struct span rest = bytes;
    intake->quiet_ticks = 0;
    if (write_some(intake, &rest))
        return bytes.length - rest.length;
    fail(intake);
    return bytes.length;
}

static bool end_stages(struct intake *intake) {
    struct span head = {intake->head, intake->head_size};
    return (!intake->decompressor || decompressor_end(intake->decompressor)) &&
           (!intake->sniffing || adopt(intake, signature_find(head, true))) &&
           (!intake->transcoder || transcoder_end(intake->transcoder)) &&
           (intake->splitter ? splitter_end(intake->splitter) : cutter_end(&intake->cutter));
}

bool intake_end(struct intake *intake) {
    if (intake->failed || (!intake->ended && !end_stages(intake))) {
        fail(intake);
        intake_stop(intake);
    }
    intake->ended = true;
    close_decoders(intake);
    return !intake->failed;
}

bool intake_holds_items(const struct intake *intake) {
    const struct cutter *cutter = &intake->cutter;
    const struct splitter *splitter = intake->splitter;
    if (!cutter->config.streaming)
        return false;
    if (intake_has_batch(intake))
        return true;
    if (splitter)
        return splitter->packer.closed_bytes > 0 || splitter_is_waiting(splitter);
    const struct block *block = cutter->block;
    return cutter->whole > 0 || (block && block->capacity > 2 * block->length + IDLE_ROOM_BYTES);
}

static bool flush_stage(struct intake *intake) {
    return intake->splitter ? splitter_flush(intake->splitter) : cutter_flush(&intake->cutter);
}

void intake_flush(struct intake *intake) {
    if (!intake->cutter.config.streaming || flush_stage(intake))
        return;
    fail(intake);
    flush_stage(intake);
}

static void end_last_event(struct intake *intake) {
    if (intake->cutter.config.streaming && intake->splitter && !splitter_release(intake->splitter))
        fail(intake);
}

void intake_tick(struct intake *intake) {
    if (++intake->quiet_ticks > INTAKE_QUIET_TICKS)
        end_last_event(intake);
    intake_flush(intake);
}

void intake_stop(struct intake *intake) {
    end_last_event(intake);
    intake_flush(intake);
}

bool intake_has_batch(const struct intake *intake) {
    const struct splitter *splitter = intake->splitter;
    const struct item_list *ready = splitter ? &splitter->packer.ready : &intake->cutter.ready;
    return (ready->first || ready->too_long > 0) &&
           (intake->cutter.config.streaming || intake->ended);
}

bool intake_take(struct intake *intake, struct item_list *list) {
    if (!intake_has_batch(intake))
        return false;
    item_list_move(list,
                   intake->splitter ? &intake->splitter->packer.ready : &intake->cutter.ready);
    return true;
}

uint64_t intake_too_long(const struct intake *intake) {
    return intake->splitter ? intake->splitter->too_long : intake->cutter.too_long;
}

const char *intake_warning(const struct intake *intake) {
    if (intake->splitter && intake->splitter->warning)
        return intake->splitter->warning;
    return hints_warning(&intake->hints, intake->ended);
}
