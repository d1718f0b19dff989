/* A fixed set of words with their meanings, in a hash table that ignores case. */
#ifndef PROTO_FIELD_VOCABULARY_H
#define PROTO_FIELD_VOCABULARY_H

#include "core/base.h"

/* Marks the function that fills a vocabulary. It runs before main(), so look-ups need no lock. */
#define VOCABULARY_FILLER __attribute__((constructor))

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

/* Borrows `words`, which has single spaces between them. The meaning must not be 0. */
void vocabulary_add(struct vocabulary *vocabulary, uint32_t meaning, const char *words);

static inline size_t vocabulary_fold(char byte) {
    return (unsigned char)byte | (unsigned)('a' ^ 'A');
}

static inline size_t vocabulary_hash(struct span word) {
    return vocabulary_fold(word.data[0]) * 73 + vocabulary_fold(word.data[word.length - 1]) * 9 +
           word.length * 37;
}

/* Returns 0 for a word that is not there. */
static inline uint32_t vocabulary_find(const struct vocabulary *vocabulary, struct span word) {
    if (word.length == 0)
        return 0;
    for (size_t hash = vocabulary_hash(word);; hash++) {
        const struct vocabulary_slot *slot = &vocabulary->slots[hash % VOCABULARY_SLOTS];
        if (slot->length == 0)
            return 0;
        if (slot->length != word.length)
            continue;
        size_t same = 0;
        while (vocabulary_fold(word.data[same]) == vocabulary_fold(slot->word[same]))
            if (++same == word.length)
                return slot->meaning;
    }
}

#endif
