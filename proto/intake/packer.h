/* Gathers items that are found one by one, and turns them into runs of about a block's size. */
#ifndef PROTO_INTAKE_PACKER_H
#define PROTO_INTAKE_PACKER_H

#include "proto/intake/packed.h"

struct packer {
    struct error *error;
    enum item_format format;
    bool keeps_times;
    uint64_t time_ms;    /* of the open item */
    struct buffer text;  /* the closed items, and then the open one */
    size_t closed_bytes; /* of that text */
    struct buffer ends;  /* a uint32_t for each closed item */
    struct buffer times; /* and a uint64_t, if it keeps them */
    struct item_list ready;
};

/* Those that return false have set the error. */
void packer_init(struct packer *packer, const riffle_allocator *allocator, struct error *error);
void packer_free(struct packer *packer);

static inline struct span packer_open_item(const struct packer *packer) {
    return span_after(buffer_span(&packer->text), packer->closed_bytes);
}

/* Adds that many LFs and then the text, which must not be empty, to the open item. */
static inline bool packer_extend(struct packer *packer, size_t newlines, struct span text) {
    char *end = buffer_reserve(&packer->text, newlines + text.length);
    if (!end)
        return error_no_memory(packer->error);
    if (newlines > 0)
        memset(end, '\n', newlines);
    memcpy(end + newlines, text.data, text.length);
    packer->text.length += newlines + text.length;
    return true;
}

/* Ends the open item, if there is one. */
bool packer_close(struct packer *packer);

/* Makes the closed items ready, and gives back spare memory. If it fails they are dropped. */
bool packer_flush(struct packer *packer);

/* Gives back the memory of a buffer that is empty, or mostly so. */
void buffer_trim(struct buffer *buffer);

#endif
