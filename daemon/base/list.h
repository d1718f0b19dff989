/* An intrusive, circular, doubly linked list. A link that is in no list points at itself. */
#ifndef DAEMON_BASE_LIST_H
#define DAEMON_BASE_LIST_H

#include <stdbool.h>
#include <stddef.h>

struct list {
    struct list *next;
    struct list *previous;
};

static inline void list_init(struct list *list) {
    list->next = list->previous = list;
}

static inline bool list_is_empty(const struct list *list) {
    return list->next == list;
}

static inline void list_append(struct list *list, struct list *link) {
    link->next = list;
    link->previous = list->previous;
    list->previous->next = link;
    list->previous = link;
}

static inline void list_remove(struct list *link) {
    link->previous->next = link->next;
    link->next->previous = link->previous;
    list_init(link);
}

/* The list must not be empty. */
static inline struct list *list_pop(struct list *list) {
    struct list *first = list->next;
    list->next = first->next;
    first->next->previous = list;
    list_init(first);
    return first;
}

/* Makes `to`, which need not be initialised, hold all that `from` held. */
static inline void list_move(struct list *from, struct list *to) {
    list_append(from, to);
    list_remove(from);
}

/* What holds `link` at that offset, or NULL if the link is the list itself. */
static inline void *list_item(const struct list *list, struct list *link, size_t offset) {
    return link == list ? NULL : (char *)link - offset;
}

/* Loops over items whose member `link` is in the list. The body may remove or free `item`. */
/* NOLINTBEGIN(bugprone-macro-parentheses): a type cannot be put in parentheses */
#define LIST_EACH(type, item, list)                                                              \
    for (type *item = list_item(list, (list)->next, offsetof(type, link)), *item##_after = NULL; \
         item && (item##_after = list_item(list, item->link.next, offsetof(type, link)), true);  \
         item = item##_after)
/* NOLINTEND(bugprone-macro-parentheses) */

#endif
