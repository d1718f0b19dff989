#include "daemon/snapshot/snapshot.h"

#include "core/codec.h"
#include "daemon/snapshot/encoding.h"

#include <inttypes.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

#define MAGIC "RIFFLED\n"

enum {
    WRITE_BYTES = 64 * 1024
};

/* Computes the checksum of what passes through, and gathers it into large writes. */
struct checksum_writer {
    XXH3_state_t sum;
    riffle_sink *sink;
    void *context;
    size_t used;
    char gathered[WRITE_BYTES];
};

static bool writer_flush(struct checksum_writer *writer) {
    size_t used = writer->used;
    writer->used = 0;
    return used == 0 || writer->sink(writer->context, writer->gathered, used);
}

static bool writer_write(void *context, const void *data, size_t length) {
    struct checksum_writer *writer = context;
    XXH3_64bits_update(&writer->sum, data, length);
    if (length > WRITE_BYTES - writer->used)
        return writer_flush(writer) && writer->sink(writer->context, data, length);
    memcpy(writer->gathered + writer->used, data, length);
    writer->used += length;
    return true;
}

uint64_t snapshot_checksum(struct span bytes) {
    return XXH3_64bits(bytes.data, bytes.length);
}

bool snapshot_write(const struct sampler_state *state, riffle_sink *sink, void *context) {
    struct checksum_writer writer = {.sink = sink, .context = context};
    XXH3_64bits_reset(&writer.sum);
    struct encoder out = {.sink = writer_write, .context = &writer};
    encode_bytes(&out, MAGIC, strlen(MAGIC));
    encode_u32(&out, SNAPSHOT_FORMAT);
    snapshot_encode_body(state, &out);
    encoder_flush(&out);
    encode_u64(&out, XXH3_64bits_digest(&writer.sum));
    return encoder_flush(&out) && writer_flush(&writer);
}

static bool refuse(struct error *error, const char *cause) {
    return error_set(error, ERROR_UNAVAILABLE, "%s", cause);
}

/* Leaves the decoder at the body. Every format has this frame. */
static bool check_frame(struct decoder *in, uint32_t *format, struct error *error) {
    struct span file = in->rest;
    struct span magic = decode_bytes(in, strlen(MAGIC));
    *format = decode_u32(in);
    if (in->failed || in->rest.length < SNAPSHOT_CHECKSUM_BYTES)
        return refuse(error, "it is cut short");
    if (!span_is(magic, MAGIC))
        return refuse(error, "it is not a snapshot");
    in->rest.length -= SNAPSHOT_CHECKSUM_BYTES;
    struct span summed = {file.data, file.length - SNAPSHOT_CHECKSUM_BYTES};
    struct decoder trailer = {.rest = span_after(file, summed.length)};
    if (decode_u64(&trailer) != snapshot_checksum(summed))
        return refuse(error, "its checksum is wrong, so it is damaged or cut short");
    if (*format > SNAPSHOT_FORMAT)
        return error_set(error, ERROR_UNAVAILABLE,
                         "it has the newer format %" PRIu32 ", and this riffled reads up to %d",
                         *format, SNAPSHOT_FORMAT);
    return *format > 0 || refuse(error, "its format is 0");
}

/* A sound file can fail here, as when this machine lacks its time zone. */
static bool compile_fields(struct sampler_state *state, struct error *error) {
    struct error cause = {0};
    if (state_compile_fields(state, &cause))
        return true;
    if (cause.code == ERROR_NO_MEMORY)
        return error_set(error, ERROR_NO_MEMORY, "it does not fit in max_memory");
    return error_set(error, ERROR_UNAVAILABLE, "its settings cannot be used: %s", cause.message);
}

bool snapshot_read(struct sampler_state *state, struct span bytes, struct error *error) {
    struct decoder in = {.rest = bytes};
    uint32_t format;
    if (!check_frame(&in, &format, error))
        return false;
    riffle_status status = snapshot_decode_body(state, format, &in);
    switch (status == RIFFLE_OK && in.rest.length > 0 ? RIFFLE_DAMAGED : status) {
    case RIFFLE_OK:
        return compile_fields(state, error);
    case RIFFLE_NO_MEMORY:
        return error_set(error, ERROR_NO_MEMORY, "it does not fit in max_memory");
    case RIFFLE_NEWER_FORMAT:
        return refuse(error, "its items have a newer format than this riffled reads");
    default:
        return refuse(error, "its checksum is right, but its content is not valid");
    }
}
