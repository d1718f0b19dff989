/* Finds the word that a misspelt one was meant to be. */
#ifndef DAEMON_CONFIG_SUGGEST_H
#define DAEMON_CONFIG_SUGGEST_H

#include <stddef.h>

/* Set `typed`, and zero the rest. It borrows every word. */
struct suggestion {
    const char *typed;
    const char *nearest; /* NULL while no word is near enough */
    size_t distance;
};

void suggestion_offer(struct suggestion *suggestion, const char *word);

#endif
