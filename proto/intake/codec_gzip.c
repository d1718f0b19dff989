#include "proto/intake/codec.h"

#define ZLIB_CONST
#include <zlib.h>

enum {
    GZIP_ONLY = 16, /* added to zlib's window bits */
    MAGIC_BYTES = 2,
};

static void *alloc_for_zlib(void *allocator, unsigned count, unsigned each) {
    return codec_alloc(allocator, (size_t)count * each);
}

static bool open_gzip(void *state, riffle_allocator *allocator) {
    z_stream *stream = state;
    *stream = (z_stream){.zalloc = alloc_for_zlib, .zfree = codec_free, .opaque = allocator};
    return inflateInit2(stream, MAX_WBITS + GZIP_ONLY) == Z_OK;
}

static void close_gzip(void *state) {
    inflateEnd(state);
}

static enum codec_status decode(void *state, struct span *input, struct codec_output *output,
                                struct error *error) {
    z_stream *stream = state;
    stream->next_in = (const Bytef *)input->data;
    stream->avail_in = (unsigned)input->length;
    stream->next_out = (Bytef *)output->piece;
    stream->avail_out = sizeof output->piece;
    int status = inflate(stream, Z_NO_FLUSH);
    *input = span_after(*input, input->length - stream->avail_in);
    output->length = sizeof output->piece - stream->avail_out;
    output->cause = stream->msg;

    if (status == Z_OK || status == Z_BUF_ERROR)
        return CODEC_IN_FRAME;
    if (status == Z_STREAM_END)
        return inflateReset(stream) == Z_OK ? CODEC_FRAME_ENDED : CODEC_DAMAGED;
    if (status != Z_MEM_ERROR)
        return stream->total_in <= MAGIC_BYTES ? CODEC_NO_FRAME : CODEC_DAMAGED;
    error_no_memory(error);
    return CODEC_FAILED;
}

const struct codec CODEC_GZIP = {"gzip", sizeof(z_stream), open_gzip, close_gzip, decode};
