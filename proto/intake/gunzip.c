#include "proto/intake/gunzip.h"

#include <inttypes.h>

#define ZLIB_CONST
#include <zlib.h>

enum {
    GZIP_ONLY = 16, /* added to zlib's window bits */
    PIECE_SIZE = 32 * 1024,
    /* Both are bounded, since input can be slow to decode and yet yield nothing. */
    INPUT_PER_CALL = 32 * 1024,
    OUTPUT_PER_GO = 256 * 1024,
};

struct gunzip {
    z_stream stream;
    struct sink sink;
    uint64_t consumed;
    size_t produced; /* since the last pause, which tiny writes must not put off */
    bool in_member;
    bool had_member;
};

/* zlib does not say how large a block is when it frees it. */
union size_prefix {
    size_t size;
    max_align_t alignment;
};

static void *alloc_for_zlib(void *context, unsigned count, unsigned each) {
    const struct gunzip *gunzip = context;
    size_t size = sizeof(union size_prefix) + (size_t)count * each;
    union size_prefix *prefix = allocator_alloc(gunzip->sink.allocator, size);
    if (!prefix)
        return NULL;
    prefix->size = size;
    return prefix + 1;
}

static void free_for_zlib(void *context, void *block) {
    const struct gunzip *gunzip = context;
    union size_prefix *prefix = (union size_prefix *)block - 1;
    allocator_free(gunzip->sink.allocator, prefix, prefix->size);
}

struct gunzip *gunzip_open(struct sink sink) {
    struct gunzip *gunzip = allocator_alloc(sink.allocator, sizeof *gunzip);
    if (gunzip) {
        *gunzip = (struct gunzip){
            .stream = {.zalloc = alloc_for_zlib, .zfree = free_for_zlib, .opaque = gunzip},
            .sink = sink};
        if (inflateInit2(&gunzip->stream, MAX_WBITS + GZIP_ONLY) == Z_OK)
            return gunzip;
    }
    allocator_free(sink.allocator, gunzip, sizeof *gunzip);
    error_no_memory(sink.error);
    return NULL;
}

void gunzip_close(struct gunzip *gunzip) {
    if (!gunzip)
        return;
    inflateEnd(&gunzip->stream);
    allocator_free(gunzip->sink.allocator, gunzip, sizeof *gunzip);
}

static bool refuse(const struct gunzip *gunzip, int status) {
    struct error *error = gunzip->sink.error;
    if (status == Z_MEM_ERROR)
        return error_no_memory(error);
    bool at_magic = gunzip->stream.total_in <= 2;
    if (at_magic && !gunzip->had_member)
        return error_set(error, ERROR_BAD_REQUEST,
                         "the data is said to be gzip, but is not; compress it, or leave out "
                         "Content-Encoding");
    const char *cause = at_magic ? "other data follows it" : gunzip->stream.msg;
    return error_set(error, ERROR_BAD_REQUEST,
                     "the gzip data is damaged near byte %" PRIu64 " (%s); check it with gzip -t",
                     gunzip->consumed, cause ? cause : "it cannot be decoded");
}

/* Block devices and some archivers pad a file with NULs, which gzip itself ignores. */
static void skip_padding(struct gunzip *gunzip) {
    z_stream *stream = &gunzip->stream;
    for (; stream->avail_in > 0 && *stream->next_in == 0; stream->avail_in--, stream->next_in++)
        gunzip->consumed++;
}

/* Inflates until a piece is full, a member ends or the input runs out. */
static bool inflate_piece(struct gunzip *gunzip, size_t *length) {
    z_stream *stream = &gunzip->stream;
    char piece[PIECE_SIZE];
    unsigned offered = stream->avail_in;
    stream->next_out = (Bytef *)piece;
    stream->avail_out = sizeof piece;
    int status = inflate(stream, Z_NO_FLUSH);
    stream->next_out = NULL;
    gunzip->consumed += offered - stream->avail_in;
    gunzip->in_member = status != Z_STREAM_END;

    *length = sizeof piece - stream->avail_out;
    if (*length > 0 && !gunzip->sink.write(gunzip->sink.context, (struct span){piece, *length}))
        return false;
    if (status == Z_STREAM_END) {
        gunzip->had_member = true;
        status = inflateReset(stream);
    }
    return status == Z_OK || status == Z_BUF_ERROR || refuse(gunzip, status);
}

bool gunzip_write(struct gunzip *gunzip, struct span *input) {
    z_stream *stream = &gunzip->stream;
    size_t offered = min_u64(input->length, INPUT_PER_CALL);
    stream->next_in = (const Bytef *)input->data;
    stream->avail_in = (unsigned)offered;

    for (size_t length = 0;; gunzip->produced += length) {
        if (gunzip->had_member && !gunzip->in_member)
            skip_padding(gunzip);
        /* After a full piece zlib may hold a few more matches, with no input left to prompt it. */
        bool may_hold_output = gunzip->in_member && length == PIECE_SIZE;
        if (stream->avail_in > 0 ? gunzip->produced >= OUTPUT_PER_GO : !may_hold_output)
            break;
        if (!inflate_piece(gunzip, &length))
            return false;
    }
    *input = span_after(*input, offered - stream->avail_in);
    if (input->length > 0)
        gunzip->produced = 0;
    return true;
}

bool gunzip_end(const struct gunzip *gunzip) {
    return !gunzip->in_member ||
           error_set(gunzip->sink.error, ERROR_BAD_REQUEST,
                     "the gzip data is truncated after %" PRIu64 " bytes; send the whole of it",
                     gunzip->consumed);
}
