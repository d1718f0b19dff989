#include "proto/field/vocabulary.h"

#include "proto/field/ascii_scan.h"

void vocabulary_add(struct vocabulary *vocabulary, uint32_t meaning, const char *words) {
    for (struct span rest = span_of(words); rest.length > 0;) {
        struct span word = ascii_take_word(&rest);
        size_t hash = vocabulary_hash(word);
        while (vocabulary->slots[hash % VOCABULARY_SLOTS].length > 0)
            hash++;
        vocabulary->slots[hash % VOCABULARY_SLOTS] =
            (struct vocabulary_slot){word.data, (uint32_t)word.length, meaning};
    }
}
