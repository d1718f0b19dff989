#include "proto/intake/decompressor.h"

#include "proto/intake/codec.h"

#include <inttypes.h>

enum {
    /* Both are bounded, since input can be slow to decode and yet yield nothing. */
    INPUT_PER_CALL = 32 * 1024,
    OUTPUT_PER_GO = 256 * 1024,
};

struct decompressor {
    const struct codec *codec;
    struct sink sink;
    riffle_allocator allocator; /* a copy, since the libraries want one that is not const */
    uint64_t consumed;
    size_t produced; /* since the last pause, which tiny writes must not put off */
    bool in_frame;
    bool had_frame;
    max_align_t state[];
};

union size_prefix {
    size_t size;
    max_align_t alignment;
};

void *codec_alloc(void *allocator, size_t size) {
    union size_prefix *prefix = allocator_alloc(allocator, sizeof *prefix + size);
    if (!prefix)
        return NULL;
    prefix->size = sizeof *prefix + size;
    return prefix + 1;
}

void codec_free(void *allocator, void *block) {
    union size_prefix *prefix = block;
    if (prefix)
        allocator_free(allocator, prefix - 1, prefix[-1].size);
}

struct decompressor *decompressor_open(enum compression compression, struct sink sink) {
    const struct codec *codec = compression == COMPRESSION_GZIP ? &CODEC_GZIP : &CODEC_ZSTD;
    size_t size = sizeof(struct decompressor) + codec->size;
    struct decompressor *decompressor = allocator_alloc(sink.allocator, size);
    if (decompressor) {
        memset(decompressor, 0, size);
        decompressor->codec = codec;
        decompressor->sink = sink;
        decompressor->allocator = *sink.allocator;
        if (codec->open(decompressor->state, &decompressor->allocator))
            return decompressor;
    }
    allocator_free(sink.allocator, decompressor, size);
    error_no_memory(sink.error);
    return NULL;
}

void decompressor_close(struct decompressor *decompressor) {
    if (!decompressor)
        return;
    decompressor->codec->close(decompressor->state);
    allocator_free(decompressor->sink.allocator, decompressor,
                   sizeof *decompressor + decompressor->codec->size);
}

static bool refuse(const struct decompressor *decompressor, enum codec_status status,
                   const char *cause) {
    struct error *error = decompressor->sink.error;
    const char *name = decompressor->codec->name;
    if (status == CODEC_NO_FRAME && !decompressor->had_frame)
        return error_set(error, ERROR_BAD_REQUEST,
                         "the data is said to be %s, but is not; compress it, or leave out "
                         "Content-Encoding",
                         name);
    if (status == CODEC_NO_FRAME)
        cause = "other data follows it";
    return error_set(error, ERROR_BAD_REQUEST,
                     "the %s data is damaged near byte %" PRIu64 " (%s); check it with %s -t", name,
                     decompressor->consumed, cause ? cause : "it cannot be decoded", name);
}

/* Block devices and some archivers pad a file with NULs, which gzip itself ignores. */
static void skip_padding(struct decompressor *decompressor, struct span *input) {
    for (; input->length > 0 && input->data[0] == '\0'; *input = span_after(*input, 1))
        decompressor->consumed++;
}

static bool decode_piece(struct decompressor *decompressor, struct span *input, size_t *length) {
    const struct sink *sink = &decompressor->sink;
    struct codec_output output;
    output.length = 0;
    output.cause = NULL;
    size_t offered = input->length;
    enum codec_status status =
        decompressor->codec->decode(decompressor->state, input, &output, sink->error);
    decompressor->consumed += offered - input->length;
    decompressor->in_frame = status != CODEC_FRAME_ENDED;
    decompressor->had_frame |= status == CODEC_FRAME_ENDED;

    *length = output.length;
    if (status == CODEC_FAILED ||
        (output.length > 0 && !sink->write(sink->context, (struct span){output.piece, *length})))
        return false;
    return status == CODEC_IN_FRAME || status == CODEC_FRAME_ENDED ||
           refuse(decompressor, status, output.cause);
}

bool decompressor_write(struct decompressor *decompressor, struct span *input) {
    size_t offered = min_u64(input->length, INPUT_PER_CALL);
    struct span left = {input->data, offered};
    for (size_t length = 0;; decompressor->produced += length) {
        if (decompressor->had_frame && !decompressor->in_frame)
            skip_padding(decompressor, &left);
        /* After a full piece the codec may hold more, with no input left to prompt it. */
        bool may_hold_output = decompressor->in_frame && length == CODEC_PIECE_SIZE;
        if (left.length > 0 ? decompressor->produced >= OUTPUT_PER_GO : !may_hold_output)
            break;
        if (!decode_piece(decompressor, &left, &length))
            return false;
    }
    *input = span_after(*input, offered - left.length);
    if (input->length > 0)
        decompressor->produced = 0;
    return true;
}

bool decompressor_end(const struct decompressor *decompressor) {
    return !decompressor->in_frame ||
           error_set(decompressor->sink.error, ERROR_BAD_REQUEST,
                     "the %s data is truncated after %" PRIu64 " bytes; send the whole of it",
                     decompressor->codec->name, decompressor->consumed);
}
