#include "daemon/config/topic.h"

void topic_free(struct topic *topic) {
    entries_free(&topic->keys);
}

bool topic_copy(struct topic *copy, const struct topic *topic, struct error *error) {
    copy->format = topic->format;
    copy->unwraps = topic->unwraps;
    for (size_t i = 0; i < topic->keys.count; i++) {
        const struct entry *entry = &topic->keys.at[i];
        if (!entries_add(&copy->keys, entry->key, span_of(entry->value), NULL, 0, error))
            return false;
    }
    return true;
}

const char *topic_value(const struct topic *topic, const char *key) {
    const struct entry *entry = entries_find(&topic->keys, key);
    return entry ? entry->value : NULL;
}

static bool agree_on(const struct topic *a, const struct topic *b, const char *key) {
    return topic_value(a, key) && text_equals(topic_value(a, key), topic_value(b, key));
}

bool topic_equals(const struct topic *a, const struct topic *b) {
    bool equal =
        a->format == b->format && a->unwraps == b->unwraps && a->keys.count == b->keys.count;
    for (size_t i = 0; equal && i < a->keys.count; i++)
        equal = agree_on(a, b, a->keys.at[i].key);
    return equal;
}

bool topic_shares_group(const struct topic *a, const struct topic *b) {
    return agree_on(a, b, "brokers") && agree_on(a, b, "topic") && agree_on(a, b, "group");
}

bool topic_name_is_valid(const char *name) {
    size_t length =
        strspn(name, "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789._-");
    return length > 0 && length <= TOPIC_MAX_LENGTH && name[length] == '\0';
}
