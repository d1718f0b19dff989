/* Notices items that would have been read better with another setting. */
#ifndef PROTO_INTAKE_MISREAD_H
#define PROTO_INTAKE_MISREAD_H

#include "proto/intake/intake.h"

/*
 * Looks at a bounded number of the first items that are sealed. Returns static text that names the
 * setting, or NULL. It `joins_lines` if multiline is on, or was switched off on purpose.
 */
const char *misread_warning(const struct item_list *items, enum payload_format format,
                            bool joins_lines);

#endif
