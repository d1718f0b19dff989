/* What a field's name, or a value, says about its content. All daemons come to the same view. */
#ifndef DAEMON_QUERY_FIELDS_MEANING_H
#define DAEMON_QUERY_FIELDS_MEANING_H

#include "proto/field/roles.h"

/* The role of a usual name such as http.status, or of an @ name. ROLE_COUNT if it has none. */
enum field_role name_role(struct span name);

/* Whether a number under this name, such as user.id or port, is a label and not an amount. */
bool name_is_of_id(struct span name);

/* Whether a number under this name, such as created_at, is a time if it can be read as one. */
bool name_is_of_time(struct span name);

/*
 * Whether it is a timestamp, a date or a time of day. A bare number counts only
 * if `may_be_epoch`.
 */
bool value_is_time(struct span value, bool may_be_epoch);

#endif
