/* Picks out, in one walk, the fields that hold an item's time, level, status and message. */
#ifndef PROTO_FIELD_ROLES_H
#define PROTO_FIELD_ROLES_H

#include "proto/field/walk.h"

enum field_role {
    ROLE_TIME,
    ROLE_LEVEL,
    ROLE_STATUS,
    ROLE_MESSAGE,
    ROLE_METHOD,
    ROLE_PATH,
    ROLE_COUNT,
};

/*
 * A role goes to the first field that has a usual name for it and a fitting value. That settles it,
 * unless the name is a doubtful one, such as `date`: a later field may then take the role over.
 */
struct role_search {
    struct field_walk walk; /* it stops once all that is wanted is settled */
    unsigned wanted;        /* these four have a bit for each role */
    unsigned settled;
    unsigned offered; /* by this layer of the item; a doubtful value replaces none of these */
    unsigned allowed; /* in the object that is being walked */
    unsigned depth;
    struct span values[ROLE_COUNT]; /* the level's is one of the six words */
};

void roles_open(struct role_search *search, unsigned wanted, struct text_store *store);

static inline bool roles_is_settled(const struct role_search *search, enum field_role role) {
    return search->settled >> role & 1;
}

static inline bool roles_wants_more(const struct role_search *search) {
    return (search->wanted & ~search->settled) != 0;
}

/* Offers a value that was found by other means. It may have NULL data. */
static inline void roles_offer(struct role_search *search, enum field_role role, struct span value,
                               bool is_certain) {
    if (!value.data || roles_is_settled(search, role) ||
        (!is_certain && search->offered >> role & 1))
        return;
    search->values[role] = value;
    search->offered |= 1U << role;
    search->settled |= (unsigned)is_certain << role;
}

/* Returns the text if it is an HTTP status, and otherwise NULL data. */
struct span roles_as_status(struct span text);

#endif
