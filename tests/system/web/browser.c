#include "tests/system/web/browser.h"

#include "proto/json/write.h"

#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

/* The disabled features are parts of the browser's own window, which cost seconds to load. The
 * settings give it a mouse that can hover. */
#define FLAGS                                                                                 \
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking " \
    "--disable-component-update --disable-sync --disable-extensions --no-proxy-server "       \
    "--host-resolver-rules='MAP * ~NOTFOUND, EXCLUDE 127.0.0.1' --window-size=1280,900 "      \
    "--disable-features=WebUIOmniboxPopup,WebUIOmniboxAimPopup,InitialWebUI,"                 \
    "PreloadTopChromeWebUI "                                                                  \
    "--blink-settings=primaryHoverType=2,availableHoverTypes=2 "                              \
    "--hide-scrollbars --disable-lcd-text "                                                   \
    "--user-data-dir=profile --remote-debugging-pipe"

#define HELPERS                                                      \
    "const $ = (s) => document.querySelector(s);"                    \
    "const all = (s) => [...document.querySelectorAll(s)];"          \
    "const shown = (s) => all(s).filter((e) => e.checkVisibility())" \
    "  .map((e) => e.textContent.trim()).join('|');"

enum {
    READ_BYTES = 65536,
    MOST_TABS = 100,
    MODIFIER_SHIFT = 8,
    EXIT_SKIPPED = 77,
    RETRY_MS = 40,
};

static struct browser {
    struct process *process;
    int commands;
    int messages;
    struct buffer input;
    unsigned last_id;
    const char *session; /* the tab's, as a JSON member, or "" */
    const char *origin;
    size_t requests;
} browser;

static const char *quoted(const char *content) {
    struct buffer json = scratch_buffer();
    json_write_string(&json, span_of(content));
    return text_of(buffer_span(&json));
}

/* Each ends with a NUL. */
static const char *read_message(void) {
    struct buffer *input = &browser.input;
    uint64_t deadline_ms = clock_ms() + PATIENCE_MS;
    while (!memchr(buffer_span(input).data, '\0', input->length)) {
        REQUIRE(clock_ms() < deadline_ms, "the browser does not answer");
        if (poll(&(struct pollfd){.fd = browser.messages, .events = POLLIN}, 1, RETRY_MS) <= 0) {
            REQUIRE(!process_has_ended(browser.process), "the browser has ended");
            continue;
        }
        ssize_t length = read(browser.messages, buffer_reserve(input, READ_BYTES), READ_BYTES);
        input->length += length > 0 ? (size_t)length : 0;
    }
    const char *message = text("%s", input->data);
    size_t used = strlen(message) + 1;
    input->length -= used;
    memmove(input->data, input->data + used, input->length);
    return message;
}

/* Error statuses are logged too, but the tests cause those on purpose. */
static void judge_event(const char *event) {
    const char *method = answer_text(event, "method");
    REQUIRE(strcmp(method, "Runtime.exceptionThrown") != 0, "the page threw: %s", event);
    if (strcmp(method, "Log.entryAdded") == 0)
        REQUIRE(strcmp(answer_text(event, "params/entry/level"), "error") != 0 ||
                    strcmp(answer_text(event, "params/entry/source"), "network") == 0,
                "the browser complained: %s", event);
    if (strcmp(method, "Network.requestWillBeSent") == 0) {
        struct span url = span_of(answer_text(event, "params/request/url"));
        REQUIRE(span_starts_with(url, browser.origin) || span_starts_with(url, "data:"),
                "the page asked for %s", url.data);
        browser.requests++;
    }
}

static void send_command(const char *method, const char *json) {
    const char *command = text("{%s\"id\":%u,\"method\":\"%s\",\"params\":%s}", browser.session,
                               ++browser.last_id, method, json);
    size_t length = strlen(command) + 1;
    REQUIRE(write(browser.commands, command, length) == (ssize_t)length, "cannot send %s", method);
}

static const char *exchange(const char *method, const char *json) {
    send_command(method, json);
    const char *message;
    while (!answer_find(message = read_message(), "id"))
        judge_event(message);
    return message;
}

static const char *call(const char *method, const char *json) {
    const char *message = exchange(method, json);
    REQUIRE(answer_find(message, "result"), "%s failed: %s", method, message);
    return answer_find(message, "result");
}

const char *browser_call(const char *method, const char *params) {
    return call(method, text_requote(text("%s", params)));
}

/* Open at both ends, so that neither side waits for the other to open it. */
static int open_pipe(const char *path) {
    int end = mkfifo(path, 0600) == 0 ? open(path, O_RDWR | O_CLOEXEC) : -1;
    REQUIRE(end >= 0, "cannot make the pipe %s", path);
    return end;
}

static void attach_to_tab(void) {
    const char *targets;
    WAIT_UNTIL(
        answer_find(targets = browser_call("Target.getTargets", "{'filter':[{'type':'page'}]}"),
                    "targetInfos/0"));
    const char *attached =
        browser_call("Target.attachToTarget", text("{'targetId':'%s','flatten':true}",
                                                   answer_text(targets, "targetInfos/0/targetId")));
    browser.session = text("\"sessionId\":%s,", answer_find(attached, "sessionId"));
}

void browser_require(void) {
    if (getenv("CHROMIUM"))
        return;
    puts("skipped: this needs Chromium, and not as a snap; set CHROMIUM to its path");
    exit(EXIT_SKIPPED);
}

void browser_open(void) {
    browser = (struct browser){.commands = open_pipe("commands"),
                               .messages = open_pipe("messages"),
                               .input = scratch_buffer(),
                               .session = ""};
    browser.process = process_start("TMPDIR=$PWD exec \"$CHROMIUM\" " FLAGS
                                    " %s about:blank 3<commands 4>messages",
                                    geteuid() == 0 ? "--no-sandbox" : "");
    attach_to_tab();
    browser_call("Runtime.enable", "{}");
    browser_call("Log.enable", "{}");
    browser_call("Network.enable", "{}");
    browser_call("Emulation.setFocusEmulationEnabled", "{'enabled':true}");
}

void browser_load(const struct riffled *daemon) {
    /* The last page's requests must all be judged by its own origin. */
    browser_call("Page.navigate", "{'url':'about:blank'}");
    browser_await("about:blank", "location.href");
    browser.origin = text("http://%s/", daemon->tcp);
    browser_call("Page.navigate", text("{'url':'%s'}", browser.origin));
    browser_await(daemon->tcp, "$('#host')?.textContent");
}

void browser_close(void) {
    ck_assert_uint_gt(browser.requests, 0);
    browser.session = "";
    send_command("Browser.close", "{}");
    process_wait(browser.process);
    close(browser.commands);
    close(browser.messages);
}

const char *browser_evaluate(const char *format, ...) {
    const char *script;
    FORMAT_INTO(script);
    const char *message = exchange(
        "Runtime.evaluate", text("{\"expression\":%s}", quoted(text("{" HELPERS "%s}", script))));
    /* This fails if the document is replaced meanwhile. Whoever awaits a value then asks again. */
    const char *result = answer_find(message, "result");
    if (!result)
        return message;
    REQUIRE(!answer_find(result, "exceptionDetails"), "%s threw: %s", script, result);
    return answer_find(result, "result/value") ? answer_text(result, "result/value") : "";
}

void browser_await(const char *expected, const char *format, ...) {
    const char *script;
    FORMAT_INTO(script);
    for (uint64_t deadline_ms = clock_ms() + PATIENCE_MS;; pause_ms(RETRY_MS)) {
        const char *value = browser_evaluate("%s", script);
        if (strcmp(value, expected) == 0)
            return;
        REQUIRE(clock_ms() < deadline_ms, "%s is \"%s\", not \"%s\"", script, value, expected);
    }
}

static void press(enum key key, int modifiers) {
    static const char *const NAMES[] = {
        [KEY_BACKSPACE] = "Backspace", [KEY_TAB] = "Tab",          [KEY_ENTER] = "Enter",
        [KEY_ESCAPE] = "Escape",       [KEY_SPACE] = " ",          [KEY_PAGE_DOWN] = "PageDown",
        [KEY_HOME] = "Home",           [KEY_RIGHT] = "ArrowRight", [KEY_DOWN] = "ArrowDown"};
    const char *which = text("'windowsVirtualKeyCode':%d,'key':'%s','modifiers':%d", (int)key,
                             NAMES[key], modifiers);
    browser_call("Input.dispatchKeyEvent",
                 text("{'type':'keyDown',%s,'text':'%s'}", which, key == KEY_ENTER ? "\\r" : ""));
    browser_call("Input.dispatchKeyEvent", text("{'type':'keyUp',%s}", which));
}

void browser_press(enum key key) {
    press(key, 0);
}

void browser_press_shifted(enum key key) {
    press(key, MODIFIER_SHIFT);
}

void browser_tab_to(const char *selector) {
    const char *script = text("document.activeElement.matches(%s)", quoted(selector));
    for (int tabs = 0; strcmp(browser_evaluate("%s", script), "true") != 0; tabs++) {
        REQUIRE(tabs < MOST_TABS, "Tab does not reach %s", selector);
        browser_press(KEY_TAB);
    }
}

void browser_type(const char *content) {
    browser_evaluate("document.activeElement.select()");
    if (content[0])
        call("Input.insertText", text("{\"text\":%s}", quoted(content)));
    else
        browser_press(KEY_BACKSPACE);
}

/* The stages are to go down, to move and to come up. */
static void point(enum pointer pointer, size_t stage, const char *box, double along) {
    static const char *const MOUSE[] = {"mousePressed", "mouseMoved", "mouseReleased"};
    static const char *const FINGER[] = {"touchStart", "touchMove", "touchEnd"};
    const char *place =
        text("'x':%f,'y':%f", answer_number(box, "x") + along * answer_number(box, "width"),
             answer_number(box, "y") + answer_number(box, "height") / 2);
    if (pointer == POINTER_FINGER)
        browser_call("Input.dispatchTouchEvent",
                     text("{'type':'%s','touchPoints':[{%s}]}", FINGER[stage], place));
    else
        browser_call("Input.dispatchMouseEvent",
                     text("{'type':'%s',%s,'button':'left','buttons':%d,'clickCount':1}",
                          MOUSE[stage], place, stage < 2));
}

void browser_drag(enum pointer pointer, const char *selector, double from, double to) {
    /* A reply that came between measuring and pressing could move any but the results' own inputs.
     */
    browser_await("true",
                  "const e = $(%s); e?.checkVisibility() && !all('[aria-busy=true]').some((busy) =>"
                  "  busy.checkVisibility() && !(busy.id === 'results' && e.matches('input')))",
                  quoted(selector));
    const char *box = browser_evaluate("const e = $(%s); e.scrollIntoView({block: 'nearest'});"
                                       "JSON.stringify(e.getBoundingClientRect())",
                                       quoted(selector));
    point(pointer, 0, box, from);
    point(pointer, 1, box, to);
    point(pointer, 2, box, to);
}

void browser_click(const char *selector) {
    browser_drag(POINTER_MOUSE, selector, 0.5, 0.5);
}

void browser_resize(int width_px, int height_px) {
    browser_call(
        "Emulation.setDeviceMetricsOverride",
        text("{'width':%d,'height':%d,'deviceScaleFactor':1,'mobile':false}", width_px, height_px));
}

void browser_photograph(const char *path) {
    file_write("picture",
               span_of(answer_text(browser_call("Page.captureScreenshot", "{}"), "data")));
    run_ok("base64 -d picture >'%s'", path);
}
