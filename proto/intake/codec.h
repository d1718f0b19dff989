/* What a decompressor needs of a compression library. gzip calls its frames members. */
#ifndef PROTO_INTAKE_CODEC_H
#define PROTO_INTAKE_CODEC_H

#include "proto/error.h"

enum {
    CODEC_PIECE_SIZE = 32 * 1024
};

enum codec_status {
    CODEC_IN_FRAME,
    CODEC_FRAME_ENDED,
    CODEC_NO_FRAME, /* what should start one does not */
    CODEC_DAMAGED,
    CODEC_FAILED, /* it has set the error */
};

struct codec_output {
    char piece[CODEC_PIECE_SIZE];
    size_t length;     /* what came before any damage is valid */
    const char *cause; /* of damage, or NULL */
};

struct codec {
    const char *name;
    size_t size; /* of its state, which is zeroed */

    /* Borrows the allocator. Returns false if that refuses, and must then not be closed. */
    bool (*open)(void *state, riffle_allocator *allocator);
    void (*close)(void *state);

    /* Advances *input. It may hold output back only if it fills the piece. */
    enum codec_status (*decode)(void *state, struct span *input, struct codec_output *output,
                                struct error *error);
};

extern const struct codec CODEC_GZIP;
extern const struct codec CODEC_ZSTD;

/* For libraries that do not say how large a block is when they free it. */
void *codec_alloc(void *allocator, size_t size);
void codec_free(void *allocator, void *block);

#endif
