#include "tests/fuzz/mutate.h"

enum {
    MAX_STRETCH = 48
};

static const char TELLING_BYTES[] = "\0\1\n\r \"\\,:[]{}%&=/-.019e\x7f\x80\xc3\xff";

static void splice(struct buffer *input, size_t at, size_t removed, struct span added) {
    buffer_reserve(input, added.length);
    memmove(input->data + at + added.length, input->data + at + removed,
            input->length - at - removed);
    memcpy(input->data + at, added.data, added.length);
    input->length += added.length - removed;
}

static size_t stretch(struct rng *rng, size_t available) {
    return rng_below(rng, min_u64(available, MAX_STRETCH) + 1);
}

void mutate(struct buffer *input, struct span donor, struct rng *rng) {
    size_t at = rng_below(rng, input->length + 1);
    size_t left = input->length - at;
    struct span byte = {&TELLING_BYTES[rng_below(rng, sizeof TELLING_BYTES - 1)], 1};
    donor = span_after(donor, rng_below(rng, donor.length + 1));
    donor.length = stretch(rng, donor.length);
    switch (rng_below(rng, 8)) {
    case 0:
        splice(input, at, 0, byte);
        break;
    case 1:
        splice(input, at, 0, donor);
        break;
    case 2:
        splice(input, at, stretch(rng, left), span_of(""));
        break;
    case 3:
        splice(input, at, min_u64(left, donor.length), donor);
        break;
    case 4:
        input->length = at;
        break;
    case 5:
        splice(input, at, left > 0, byte);
        break;
    default:
        if (left > 0)
            input->data[at] = (char)(input->data[at] ^ 1 << rng_below(rng, 8));
    }
}
