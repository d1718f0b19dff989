/*
 * The headers that syslog and container runtimes put before a message:
 *
 *     <pri>1 time host app pid msgid [data] message    RFC 5424
 *     <pri>time host app[pid]: message                 RFC 3164; senders omit any of the header
 *     time host app[pid]: message                      as files hold it
 *     time stdout F message                            CRI
 */
#include "proto/field/ascii_scan.h"
#include "proto/field/form.h"
#include "proto/field/level.h"

enum {
    SEVERITY_COUNT = 8,
    MAX_NAME_BYTES = 255,
};

static const char *const SEVERITIES[SEVERITY_COUNT] = {"emerg",   "alert",  "crit", "err",
                                                       "warning", "notice", "info", "debug"};
static const char *const FACILITIES[] = {
    "kern",   "user",   "mail",     "daemon", "auth",   "syslog", "lpr",    "news",
    "uucp",   "cron",   "authpriv", "ftp",    "ntp",    "audit",  "alert",  "clock",
    "local0", "local1", "local2",   "local3", "local4", "local5", "local6", "local7"};

static bool take_priority(struct form *form, struct span *line) {
    if (!span_starts_with(*line, "<"))
        return false;
    const char *end = ascii_end(*line);
    struct span digits = ascii_between(line->data + 1, ascii_skip_digits(line->data + 1, end));
    uint32_t priority = ascii_number(digits);
    if (digits.length == 0 || digits.length > 3 || ascii_end(digits) == end ||
        *ascii_end(digits) != '>' || priority / SEVERITY_COUNT >= COUNT_OF(FACILITIES))
        return false;
    form_set(form, PART_FACILITY, span_of(FACILITIES[priority / SEVERITY_COUNT]));
    form_set(form, PART_SEVERITY, span_of(SEVERITIES[priority % SEVERITY_COUNT]));
    *line = span_after(*line, digits.length + 2);
    return true;
}

static bool starts_with_rfc3339(struct span line) {
    return ascii_has_shape(line, "0000-00-00T00:00");
}

static bool take_time(struct form *form, struct span *line) {
    struct span rest = *line;
    if (ascii_has_shape(rest, "aaa 00 00:00:00") || ascii_has_shape(rest, "aaa  0 00:00:00") ||
        ascii_has_shape(rest, "aaa 0 00:00:00"))
        rest = span_after(rest, strlen("Jan  1 00"));
    else if (!starts_with_rfc3339(rest))
        return false;
    form_set(form, PART_TIME, ascii_between(line->data, ascii_end(ascii_take_word(&rest))));
    *line = rest;
    return true;
}

static void set_message(struct form *form, struct span message) {
    if (span_starts_with(message, "\xEF\xBB\xBF"))
        message = span_after(message, 3);
    while (message.length > 0 && ascii_is_blank(message.data[message.length - 1]))
        message.length--;
    form_set(form, PART_MESSAGE, message);
}

/* Returns the position after the elements, or NULL if one is not closed. */
static const char *skip_structured_data(const char *at, const char *end) {
    while (at < end && *at == '[') {
        for (; at < end && *at != ']'; at++)
            if (*at == '"' && (at = ascii_find_quote(at + 1, end, '"')) == end)
                return NULL;
        if (at++ == end)
            return NULL;
    }
    return at;
}

static bool read_rfc5424(struct form *form, struct span line) {
    static const enum form_part HEADER[] = {PART_TIME, PART_HOST, PART_APP, PART_PID, PART_MSGID};
    if (!span_starts_with(line, "1 "))
        return false;
    line = span_after(line, 2);
    if (!starts_with_rfc3339(line) && !span_starts_with(line, "- "))
        return false;
    for (size_t i = 0; i < COUNT_OF(HEADER); i++) {
        struct span word = ascii_take_word(&line);
        if (!span_is(word, "-"))
            form_set(form, HEADER[i], word);
    }
    const char *after = skip_structured_data(line.data, ascii_end(line));
    if (after && after > line.data) {
        form->pairs = ascii_between(line.data, after);
        line = span_after(line, form->pairs.length);
    } else if (span_is(line, "-") || span_starts_with(line, "- ")) {
        line = span_after(line, 1);
    }
    set_message(form, span_after(line, span_starts_with(line, " ")));
    return true;
}

/* The letters, digits and `others` that start `text`. A level, as in "ERROR db: x", is none. */
static inline struct span leading_name(struct span text, const char *others) {
    size_t length = 0;
    while (length < min_u64(text.length, MAX_NAME_BYTES) &&
           (ascii_is_letter(text.data[length]) || ascii_is_digit(text.data[length]) ||
            ascii_is_among(text.data[length], others)))
        length++;
    struct span name = {text.data, length};
    return level_of_word(name) == LEVEL_NONE ? name : (struct span){text.data, 0};
}

/* Takes "app: ", "app[pid]: " or "app[pid] ". */
static bool take_tag(struct form *form, struct span *line) {
    struct span rest = *line;
    struct span word = ascii_take_word(&rest);
    struct span app = leading_name(word, "-_./()@");
    struct span pid = span_after(word, app.length);
    bool has_colon = pid.length > 0 && pid.data[pid.length - 1] == ':';
    pid.length -= has_colon;
    bool has_pid = pid.length > 2 && pid.data[0] == '[' && pid.data[pid.length - 1] == ']';
    if (app.length == 0 || !(has_pid || (has_colon && pid.length == 0)))
        return false;
    form_set(form, PART_APP, app);
    if (has_pid)
        form_set(form, PART_PID, (struct span){pid.data + 1, pid.length - 2});
    *line = rest;
    return true;
}

static bool take_host(struct form *form, struct span *line) {
    struct span host = leading_name(*line, "-_.:");
    struct span rest = span_after(*line, host.length);
    if (host.length == 0 || host.data[0] == '-' || host.data[host.length - 1] == ':' ||
        !span_starts_with(rest, " "))
        return false;
    form_set(form, PART_HOST, host);
    *line = span_after(rest, 1);
    return true;
}

/*
 * A program's own "2000-01-01T00:00:00Z connection failed: timeout" has the shape of a syslog line.
 * Syslog daemons write an offset rather than Z, so with Z we ask for a pid or a machine-like host.
 */
static bool is_likely_in_file(const struct form *form) {
    struct span time = form->parts[PART_TIME];
    struct span host = form_part(form, PART_HOST);
    if (form_part(form, PART_PID).data)
        return true;
    return host.data &&
           (time.data[time.length - 1] != 'Z' || ascii_run(host, 0, ascii_is_letter) < host.length);
}

bool form_read_syslog(struct form *form) {
    struct span line = form->text;
    bool has_priority = take_priority(form, &line);
    if (has_priority && read_rfc5424(form, line))
        return true;
    bool has_time = take_time(form, &line);
    if (!has_priority && !has_time)
        return false;
    bool has_tag =
        take_tag(form, &line) || (has_time && take_host(form, &line) && take_tag(form, &line));
    set_message(form, line);
    return has_priority || (has_tag && is_likely_in_file(form));
}

bool form_read_cri(struct form *form) {
    struct span line = form->text;
    if (!starts_with_rfc3339(line))
        return false;
    form_set(form, PART_TIME, ascii_take_word(&line));
    struct span stream = ascii_take_word(&line);
    struct span flag = ascii_take_word(&line);
    form_set(form, PART_STREAM, stream);
    form_set(form, PART_MESSAGE, line);
    return (span_is(stream, "stdout") || span_is(stream, "stderr")) &&
           (span_is(flag, "F") || span_is(flag, "P"));
}
