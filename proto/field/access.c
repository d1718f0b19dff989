/*
 * The access lines of web servers, and the HTTP log of HAProxy:
 *
 *     [vhost] client ident user [time] "request" status bytes ["referer" "agent"] [key=value ...]
 *     client:port [time] frontend backend/server timers status bytes ... "request"
 */
#include "proto/field/ascii_scan.h"
#include "proto/field/form.h"

enum {
    MAX_BYTES_BEFORE_TIME = 512,
    MIN_TIME_BYTES = sizeof "2000-01-01 00:00:00" - 1,
    MAX_TIME_BYTES = 40,
};

/* Finds "[time] " after the first word. Sets *before, and leaves in `line` what follows. */
static bool take_time(struct form *form, struct span *line, struct span *before) {
    const char *end = ascii_end(*line);
    const char *limit = line->data + min_u64(line->length, MAX_BYTES_BEFORE_TIME);
    for (const char *at = line->data; (at = memchr(at, '[', (size_t)(limit - at))); at++) {
        if (at == line->data || at[-1] != ' ' || !ascii_has_shape(ascii_between(at, end), "[00"))
            continue;
        const char *last = at + min_u64((size_t)(end - at) - 1, MAX_TIME_BYTES);
        const char *close = ascii_find_byte(at, last, ']');
        if (close == last || close - at <= MIN_TIME_BYTES || close[1] != ' ')
            continue;
        form_set(form, PART_TIME, ascii_between(at + 1, close));
        *before = ascii_between(line->data, at - 1);
        *line = ascii_between(close + 2, end);
        return true;
    }
    return false;
}

/* A user's name may have blanks, but the ident before it is nearly always "-". */
static bool read_client(struct form *form, struct span words) {
    struct span client = ascii_take_word(&words);
    struct span ident = ascii_take_word(&words);
    if (!span_is(ident, "-") && span_starts_with(words, "- ")) {
        form_set(form, PART_VHOST, client);
        client = ident;
        words = span_after(words, 2);
    }
    form_set(form, PART_CLIENT, client);
    form_set(form, PART_USER, words);
    return ident.length > 0;
}

/* A request that has no method, such as "-" or the start of a TLS handshake, gives no parts. */
static void read_request(struct form *form, struct span request) {
    const char *end = ascii_end(request);
    const char *at = request.data;
    while (at < end && (ascii_is_upper(*at) || *at == '-' || *at == '_'))
        at++;
    if (at == end || *at != ' ' || !ascii_is_upper(request.data[0]))
        return;
    form_set(form, PART_METHOD, ascii_between(request.data, at++));
    const char *last_word = end;
    while (last_word[-1] != ' ')
        last_word--;
    if (last_word > at && span_starts_with(ascii_between(last_word, end), "HTTP/")) {
        form_set(form, PART_PROTOCOL, ascii_between(last_word, end));
        end = last_word - 1;
    }
    const char *mark = ascii_find_byte(at, end, '?');
    form_set(form, PART_PATH, ascii_between(at, mark));
    if (mark < end)
        form_set(form, PART_QUERY, ascii_between(mark + 1, end));
}

/* Some servers do not escape quotes, so the request ends only at one that a status follows. */
static bool take_request(struct form *form, struct span *line) {
    const char *end = ascii_end(*line);
    const char *at = line->data;
    do {
        at = ascii_find_quote(at + 1, end, '"');
        if (at == end || *at != '"')
            return false;
    } while (!ascii_has_shape(ascii_between(at, end), "\" 000 "));
    read_request(form, ascii_between(line->data + 1, at));
    *line = ascii_between(at + 2, end);
    return true;
}

static void take_quoted(struct form *form, enum form_part part, struct span *line) {
    if (!span_starts_with(*line, "\""))
        return;
    const char *end = ascii_end(*line);
    const char *close = ascii_find_quote(line->data + 1, end, '"');
    form_set(form, part, ascii_between(line->data + 1, close));
    *line = ascii_between(ascii_skip_blanks(close + (close < end), end), end);
}

static bool read_common(struct form *form, struct span before, struct span line) {
    if (!read_client(form, before) || !take_request(form, &line))
        return false;
    form_set(form, PART_STATUS, ascii_take_word(&line));
    struct span bytes = ascii_take_word(&line);
    form_set(form, PART_BYTES, span_is(bytes, "-") ? span_of("0") : bytes);
    take_quoted(form, PART_REFERER, &line);
    take_quoted(form, PART_AGENT, &line);
    form->pairs = line;
    return true;
}

/* Takes what follows the last `mark` off `text`, and also the mark. With none, it takes nothing. */
static struct span take_last(struct span *text, char mark) {
    for (size_t i = text->length; i-- > 0;) {
        if (text->data[i] == mark) {
            struct span last = span_after(*text, i + 1);
            text->length = i;
            return last;
        }
    }
    return (struct span){0};
}

/* With `option logasap`, HAProxy puts a + before figures that are not final. */
static struct span without_plus(struct span number) {
    return span_starts_with(number, "+") ? span_after(number, 1) : number;
}

static bool read_haproxy(struct form *form, struct span client, struct span line) {
    if (memchr(client.data, ' ', client.length) || !take_last(&client, ':').data)
        return false;
    form_set(form, PART_CLIENT, client);
    form_set(form, PART_FRONTEND, ascii_take_word(&line));
    struct span backend = ascii_take_word(&line);
    form_set(form, PART_SERVER, take_last(&backend, '/'));
    form_set(form, PART_BACKEND, backend);
    struct span timers = ascii_take_word(&line);
    form_set(form, PART_DURATION_MS, without_plus(take_last(&timers, '/')));
    if (!form_part(form, PART_SERVER).data || !form_part(form, PART_DURATION_MS).data ||
        !(ascii_has_shape(line, "000 ") || span_starts_with(line, "-1 ")))
        return false;
    form_set(form, PART_STATUS, ascii_take_word(&line));
    form_set(form, PART_BYTES, without_plus(ascii_take_word(&line)));
    const char *end = ascii_end(line);
    const char *open = ascii_find_byte(line.data, end, '"');
    if (open == end)
        return false;
    const char *close = ascii_find_byte(open + 1, end, '"');
    read_request(form, ascii_between(open + 1, close));
    form->pairs = ascii_between(close, end);
    return true;
}

bool form_read_access(struct form *form) {
    struct span line = form->text;
    struct span before;
    if (!take_time(form, &line, &before) || memchr(before.data, '\n', before.length))
        return false;
    return span_starts_with(line, "\"") ? read_common(form, before, line)
                                        : read_haproxy(form, before, line);
}
