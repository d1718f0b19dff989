/*
 * Headless Chromium with one tab, driven over its debugging pipe. A test has at most one, on its
 * main thread. An uncaught exception, a breach of the content security policy, or a request to
 * anywhere but the daemon fails the test.
 */
#ifndef TESTS_SYSTEM_WEB_BROWSER_H
#define TESTS_SYSTEM_WEB_BROWSER_H

#include "tests/support/harness/harness.h"

/* The codes of a Windows keyboard, which the protocol uses everywhere. */
enum key {
    KEY_BACKSPACE = 8,
    KEY_TAB = 9,
    KEY_ENTER = 13,
    KEY_ESCAPE = 27,
    KEY_SPACE = 32,
    KEY_PAGE_DOWN = 34,
    KEY_HOME = 36,
    KEY_RIGHT = 39,
    KEY_DOWN = 40,
};

enum pointer {
    POINTER_MOUSE,
    POINTER_FINGER,
};

/* Ends the test program as skipped if the variable CHROMIUM is not set. */
void browser_require(void);

/* Starts the program that the variable CHROMIUM names. */
void browser_open(void);
void browser_close(void);

/* Goes to the daemon's page. */
void browser_load(const struct riffled *daemon);

/* Calls a method of the DevTools protocol, with ' for " in `params`. Returns its result. */
const char *browser_call(const char *method, const char *params);

/*
 * Each takes a script, in which $(selector) is an element, all(selector) is an array of them, and
 * shown(selector) is the text of those that can be seen, with | between.
 */
const char *browser_evaluate(const char *format, ...) PRINTF_LIKE(1);
void browser_await(const char *expected, const char *format, ...) PRINTF_LIKE(2);

void browser_press(enum key key);
void browser_press_shifted(enum key key);

/* Presses Tab until the element has the focus. */
void browser_tab_to(const char *selector);

/* Replaces the text of the box that has the focus. */
void browser_type(const char *content);

/* Holds the pointer down on the element, between two fractions of its width. */
void browser_drag(enum pointer pointer, const char *selector, double from, double to);

/* Waits for the element to be seen, and clicks its middle with the mouse. */
void browser_click(const char *selector);

void browser_resize(int width_px, int height_px);

/* Writes what the tab shows to a PNG file. */
void browser_photograph(const char *path);

#endif
