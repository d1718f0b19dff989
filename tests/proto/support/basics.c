#include "tests/proto/support/basics.h"

#include <stdio.h>
#include <stdlib.h>

#define ZLIB_CONST
#include <zlib.h>
#include <zstd.h>

enum {
    GZIP_WINDOW_BITS = 12 + 16, /* small, since setting up costs more than compressing */
    ZLIB_MEMORY_LEVEL = 4,
};

void require_failed(const char *file, int line, const char *condition) {
    (void)fprintf(stderr, "%s:%d: %s does not hold\n", file, line, condition);
    abort();
}

static void *resize(void *context, void *block, size_t old_size, size_t new_size) {
    (void)context;
    (void)old_size;
    if (new_size == 0) {
        free(block);
        return NULL;
    }
    void *resized = realloc(block, new_size);
    REQUIRE(resized);
    return resized;
}

const riffle_allocator HEAP = {resize, NULL};

char *exact_copy(struct span bytes) {
    return memcpy(allocator_alloc(&HEAP, max_u64(bytes.length, 1)), bytes.data, bytes.length);
}

void buffer_repeat(struct buffer *out, struct span bytes, size_t times) {
    for (size_t i = 0; i < times; i++)
        buffer_add_span(out, bytes);
}

void buffer_add_gzip(struct buffer *out, struct span bytes) {
    z_stream stream = {.next_in = (const Bytef *)bytes.data, .avail_in = (uInt)bytes.length};
    REQUIRE(deflateInit2(&stream, Z_BEST_SPEED, Z_DEFLATED, GZIP_WINDOW_BITS, ZLIB_MEMORY_LEVEL,
                         Z_DEFAULT_STRATEGY) == Z_OK);
    stream.avail_out = (uInt)deflateBound(&stream, bytes.length);
    stream.next_out = (Bytef *)buffer_reserve(out, stream.avail_out);
    REQUIRE(deflate(&stream, Z_FINISH) == Z_STREAM_END);
    out->length += stream.total_out;
    deflateEnd(&stream);
}

void buffer_add_zstd(struct buffer *out, struct span bytes) {
    size_t room = ZSTD_compressBound(bytes.length);
    char *space = buffer_reserve(out, room);
    ZSTD_CCtx *context = ZSTD_createCCtx();
    REQUIRE(space && context);
    ZSTD_CCtx_setParameter(context, ZSTD_c_checksumFlag, 1);
    size_t length = ZSTD_compress2(context, space, room, bytes.data, bytes.length);
    REQUIRE(!ZSTD_isError(length));
    out->length += length;
    ZSTD_freeCCtx(context);
}

const char *buffer_string(struct buffer *buffer) {
    char *end = buffer_reserve(buffer, 1);
    REQUIRE(end);
    *end = '\0';
    return buffer->data;
}
