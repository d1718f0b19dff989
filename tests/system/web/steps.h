/* What a visitor does on the page. */
#ifndef TESTS_SYSTEM_WEB_STEPS_H
#define TESTS_SYSTEM_WEB_STEPS_H

#include "tests/system/web/browser.h"

#define TOKEN "0123456789abcdef0123456789abcdef"

/* Waits until nothing is being asked, and the answer's summary starts so. */
void await_summary(const char *start);

/* As by a link, such as "logs&q=5". */
void visit(const char *question, const char *summary);

/* Replaces the text of a box, and presses Enter. */
void enter(const char *selector, const char *content);

/* Waits until the text that can be seen in these elements has `piece`. */
void await_piece(const char *selector, const char *piece);

/* Waits until a part of the question in the address has this value. */
void await_address(const char *name, const char *value);

/* Runs a command that the page has, with TOKEN in its variable. Returns the output. */
const char *run_shown(const char *selector, const char *more);

/* Each of these roles, with spaces between, is on the page, and all that have one have a name. */
void expect_named(const char *roles);

#endif
