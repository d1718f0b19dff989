/* The input that transcripts name. Their results depend on it, so none of it may change. */
#ifndef TESTS_SYSTEM_RELEASE_INPUT_H
#define TESTS_SYSTEM_RELEASE_INPUT_H

#include "tests/system/release/transcript.h"

enum {
    INPUT_RECORD_BYTES = 8
};

/* The items from number `first` on, as the payload of a push in that format. */
struct span input_payload(const char *format, uint64_t first, uint64_t count);

/* Item `number` in the format "lines", without its newline. */
const char *input_line(uint64_t number);

/* Its field `ms`, which is sometimes 0. */
unsigned input_weight(uint64_t number);

struct batches {
    uint64_t times;
    uint64_t count;
};

/* Takes a word off the arguments: COUNT for one minibatch, or TIMESxCOUNT for several. */
struct batches take_batches(const char **arguments);

/* Text with \n, \r and \xHH turned into the bytes that they stand for. */
struct span input_unescape(const char *escaped);

#endif
