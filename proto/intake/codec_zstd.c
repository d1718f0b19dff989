/*
 * A call of libzstd that meets damage does not report the output that came before it. So each call
 * either takes input or gives output, and a stream keeps all the blocks before the damage.
 */
#include "proto/intake/codec.h"

#define ZSTD_STATIC_LINKING_ONLY /* for a custom allocator, which the shared library has too */
#include <zstd.h>
#include <zstd_errors.h>

enum {
    /* A frame's header alone makes the library allocate its window. Level 19 needs this much. */
    MAX_WINDOW_LOG = 23,
    OPENING_BYTES = 5,
};

struct zstd_decoder {
    ZSTD_DStream *stream;
    uint64_t frame_bytes; /* taken so far */
    bool holds_output;
};

static bool open_zstd(void *state, riffle_allocator *allocator) {
    struct zstd_decoder *decoder = state;
    decoder->stream =
        ZSTD_createDStream_advanced((ZSTD_customMem){codec_alloc, codec_free, allocator});
    if (decoder->stream)
        ZSTD_DCtx_setParameter(decoder->stream, ZSTD_d_windowLogMax, MAX_WINDOW_LOG);
    return decoder->stream != NULL;
}

static void close_zstd(void *state) {
    ZSTD_freeDStream(((struct zstd_decoder *)state)->stream);
}

static enum codec_status explain(size_t result, struct codec_output *output, struct error *error) {
    switch (ZSTD_getErrorCode(result)) {
    case ZSTD_error_prefix_unknown:
        return CODEC_NO_FRAME;
    case ZSTD_error_memory_allocation:
        error_no_memory(error);
        return CODEC_FAILED;
    case ZSTD_error_frameParameter_windowTooLarge:
        error_set(error, ERROR_TOO_LARGE,
                  "the zstd data needs a window of over %d MiB; unpack it first, or compress it "
                  "without --long and --ultra",
                  1 << (MAX_WINDOW_LOG - 20));
        return CODEC_FAILED;
    default:
        output->cause = ZSTD_getErrorName(result);
        return CODEC_DAMAGED;
    }
}

/*
 * A frame's opening goes in byte by byte. Otherwise the library would recognise its formats from
 * before 1.0, whose decoders ignore both the allocator and the limit on the window.
 */
static size_t take_input(struct zstd_decoder *decoder, struct span *input, char *piece) {
    size_t most = decoder->frame_bytes < OPENING_BYTES ? 1 : SIZE_MAX;
    ZSTD_inBuffer in = {input->data, min_u64(input->length, most), 0};
    size_t result = ZSTD_decompressStream(decoder->stream, &(ZSTD_outBuffer){piece, 0, 0}, &in);
    *input = span_after(*input, in.pos);
    decoder->frame_bytes += in.pos;
    return result;
}

static enum codec_status decode(void *state, struct span *input, struct codec_output *output,
                                struct error *error) {
    struct zstd_decoder *decoder = state;
    size_t result = decoder->holds_output ? 1 : take_input(decoder, input, output->piece);
    if (result != 0 && !ZSTD_isError(result)) {
        ZSTD_outBuffer out = {output->piece, sizeof output->piece, 0};
        result = ZSTD_decompressStream(decoder->stream, &out, &(ZSTD_inBuffer){"", 0, 0});
        output->length = out.pos;
    }
    if (ZSTD_isError(result))
        return explain(result, output, error);
    decoder->holds_output = result != 0 && output->length == sizeof output->piece;
    if (result != 0)
        return CODEC_IN_FRAME;
    decoder->frame_bytes = 0;
    return CODEC_FRAME_ENDED;
}

const struct codec CODEC_ZSTD = {"zstd", sizeof(struct zstd_decoder), open_zstd, close_zstd,
                                 decode};
