/* A fixed set of words with their meanings, in a hash table that ignores case. */
#ifndef PROTO_FIELD_VOCABULARY_H
#define PROTO_FIELD_VOCABULARY_H

#include "core/base.h"

enum {
    VOCABULARY_SLOTS = 512 /* several for each word, so that most misses find an empty one */
};

struct vocabulary {
    struct vocabulary_slot {
        const char *word;
        uint32_t length;
        uint32_t meaning;
    } slots[VOCABULARY_SLOTS];
};

/* Call it BEFORE_MAIN. Borrows `words`, which has spaces between them. No meaning may be 0. */
void vocabulary_add(struct vocabulary *vocabulary, uint32_t meaning, const char *words);

static inline size_t vocabulary_fold(char byte) {
    return (unsigned char)byte | (unsigned)('a' ^ 'A');
}

static inline size_t vocabulary_hash(struct span word) {
    return vocabulary_fold(word.data[0]) * 73 + vocabulary_fold(word.data[word.length - 1]) * 9 +
           word.length * 37;
}

/* The bits, other than those for case, in which four bytes differ. */
static inline uint32_t vocabulary_difference(const char *a, const char *b) {
    uint32_t quads[2];
    memcpy(&quads[0], a, sizeof quads[0]);
    memcpy(&quads[1], b, sizeof quads[1]);
    return (quads[0] ^ quads[1]) & ~UINT32_C(0x20202020);
}

static inline bool vocabulary_same(struct span word, const char *other) {
    const size_t step = sizeof(uint32_t);
    size_t difference = 0;
    if (word.length < step) {
        for (size_t i = 0; i < word.length; i++)
            difference |= vocabulary_fold(word.data[i]) ^ vocabulary_fold(other[i]);
        return difference == 0;
    }
    size_t last = word.length - step;
    for (size_t i = 0; i < last; i += step)
        difference |= vocabulary_difference(word.data + i, other + i);
    return !difference && !vocabulary_difference(word.data + last, other + last);
}

/* Returns 0 for a word that is not there. */
static inline uint32_t vocabulary_find(const struct vocabulary *vocabulary, struct span word) {
    if (word.length == 0)
        return 0;
    for (size_t hash = vocabulary_hash(word);; hash++) {
        const struct vocabulary_slot *slot = &vocabulary->slots[hash % VOCABULARY_SLOTS];
        if (slot->length == 0)
            return 0;
        if (slot->length == word.length && vocabulary_same(word, slot->word))
            return slot->meaning;
    }
}

#endif
