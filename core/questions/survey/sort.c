/* A radix sort: qsort() is several times slower, and takes memory behind the allocator's back. */
#include "core/questions/estimate.h"

enum {
    DIGIT_BITS = 8,
    DIGIT_VALUES = 1 << DIGIT_BITS,
    KEY_BITS = 64,
};

/* Flipping the sign, and all the bits of a negative value, puts doubles in unsigned order. */
static size_t digit_of(double value, unsigned shift) {
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    uint64_t sign = UINT64_C(1) << (KEY_BITS - 1);
    return ((bits & sign ? ~bits : bits | sign) >> shift) % DIGIT_VALUES;
}

/* Returns false, having written nothing, if all the values have the same digit. */
static bool sort_by_digit(const double *from, double *to, size_t count, unsigned shift) {
    size_t starts[DIGIT_VALUES + 1] = {0};
    for (size_t i = 0; i < count; i++)
        starts[digit_of(from[i], shift) + 1]++;
    if (starts[digit_of(from[0], shift) + 1] == count)
        return false;
    for (size_t digit = 1; digit < DIGIT_VALUES; digit++)
        starts[digit] += starts[digit - 1];
    for (size_t i = 0; i < count; i++)
        to[starts[digit_of(from[i], shift)]++] = from[i];
    return true;
}

bool estimate_sort(double *values, size_t count, const riffle_allocator *allocator) {
    if (count < 2)
        return true;
    size_t bytes = count * sizeof *values;
    double *arrays[] = {values, allocator_alloc(allocator, bytes)};
    if (!arrays[1])
        return false;
    size_t current = 0;
    for (unsigned shift = 0; shift < KEY_BITS; shift += DIGIT_BITS)
        current ^= sort_by_digit(arrays[current], arrays[!current], count, shift);
    if (current)
        memcpy(values, arrays[1], bytes);
    allocator_free(allocator, arrays[1], bytes);
    return true;
}
