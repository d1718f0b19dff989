#include "daemon/config/suggest.h"

#include "core/base.h"

#include <ctype.h>

enum {
    LONGEST_WORD = 40
};

static int fold(char letter) {
    return letter == '-' ? '_' : tolower((unsigned char)letter);
}

/* The fewest insertions, deletions, changes and swaps of neighbours that turn a into b. */
static size_t edit_distance(struct span a, struct span b) {
    size_t edits[LONGEST_WORD + 1][LONGEST_WORD + 1];
    for (size_t i = 0; i <= a.length; i++) {
        for (size_t j = 0; j <= b.length; j++) {
            edits[i][j] = i + j;
            if (i == 0 || j == 0)
                continue;
            size_t changed = edits[i - 1][j - 1] + (fold(a.data[i - 1]) != fold(b.data[j - 1]));
            edits[i][j] = min_u64(changed, min_u64(edits[i - 1][j], edits[i][j - 1]) + 1);
            if (i > 1 && j > 1 && a.data[i - 1] == b.data[j - 2] && a.data[i - 2] == b.data[j - 1])
                edits[i][j] = min_u64(edits[i][j], edits[i - 2][j - 2] + 1);
        }
    }
    return edits[a.length][b.length];
}

void suggestion_offer(struct suggestion *suggestion, const char *word) {
    struct span typed = span_of(suggestion->typed);
    if (typed.length > LONGEST_WORD || strlen(word) > LONGEST_WORD)
        return;
    size_t distance = edit_distance(typed, span_of(word));
    bool overlaps = typed.length >= 3 && (strstr(word, typed.data) || strstr(typed.data, word));
    bool near = overlaps || distance <= (typed.length + 1) / 3;
    if (near && (!suggestion->nearest || distance < suggestion->distance)) {
        suggestion->nearest = word;
        suggestion->distance = distance;
    }
}
