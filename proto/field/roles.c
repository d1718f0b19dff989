#include "proto/field/roles.h"

#include "proto/field/level.h"
#include "proto/field/members.h"
#include "proto/field/vocabulary.h"
#include "proto/value/timestamp.h"

enum {
    MAX_OBJECT_DEPTH = 2, /* as in http.response.status_code */
};

/* The meaning of a name. Its lowest bits are roles, of which it has at most one. */
enum name_meaning {
    IS_TIME = 1 << ROLE_TIME,
    IS_LEVEL = 1 << ROLE_LEVEL,
    IS_STATUS = 1 << ROLE_STATUS,
    IS_MESSAGE = 1 << ROLE_MESSAGE,
    IS_METHOD = 1 << ROLE_METHOD,
    IS_PATH = 1 << ROLE_PATH,
    ANY_ROLE = (1 << ROLE_COUNT) - 1,
    DOUBTFUL = 1 << ROLE_COUNT,
    OTLP_SCALE = DOUBTFUL << 1,
    JOURNAL_SCALE = DOUBTFUL << 2,
    IMPLIES_INFO = DOUBTFUL << 3, /* Serilog's compact form leaves that level out */
    HOLDS_SHIFT = 16,             /* from here on, the roles of its members if it is an object */
};

/* Whether a stamp with no year can be read does not depend on when that is done. */
static const uint64_t ANY_NOW_MS = UINT64_C(1000000000000);

static struct vocabulary usual_names;

static void BEFORE_MAIN fill_usual_names(void) {
    static const struct {
        uint32_t meaning;
        const char *names;
    } ROWS[] = {
        {IS_TIME, "time ts timestamp @timestamp @t __realtime_timestamp asctime datetime _time "
                  "time_local time_iso8601 timeunixnano time_unix_nano timemillis"},
        {IS_TIME | DOUBTFUL, "t date created created_at eventtime event_time start_time startutc"},
        {IS_LEVEL, "level lvl severity severity_text severitytext log.level levelname level_name "
                   "loglevel log_level @l @level"},
        {IS_LEVEL | OTLP_SCALE, "severity_number severitynumber"},
        {IS_LEVEL | JOURNAL_SCALE | DOUBTFUL, "priority"},
        {IS_STATUS, "status status_code statuscode http_status http_status_code httpstatus "
                    "response_code response_status downstreamstatus sc-status http.status "
                    "http.status_code http.statuscode http.response.status_code res.status "
                    "res.statuscode response.status response.status_code response.statuscode"},
        {IS_MESSAGE, "msg message @message short_message messagetemplate renderedmessage"},
        {IS_MESSAGE | IMPLIES_INFO, "@m @mt"},
        {IS_MESSAGE | DOUBTFUL, "event body text textpayload"},
        {IS_MESSAGE | DOUBTFUL | IS_LEVEL << HOLDS_SHIFT, "log"},
        {IS_METHOD, "method request_method requestmethod http_method http.method "
                    "http.request.method cs-method"},
        {IS_PATH, "path uri request_uri request_path requestpath requesturl http.path http.target "
                  "url.path cs-uri-stem"},
        {IS_PATH | IS_PATH << HOLDS_SHIFT, "url"},
        {(IS_STATUS | IS_METHOD | IS_PATH) << HOLDS_SHIFT, "http httprequest"},
        {(IS_METHOD | IS_PATH) << HOLDS_SHIFT, "req request"},
        {IS_STATUS << HOLDS_SHIFT, "res response"},
        {(IS_STATUS | IS_MESSAGE) << HOLDS_SHIFT, "fields"},
    };
    for (size_t i = 0; i < COUNT_OF(ROWS); i++)
        vocabulary_add(&usual_names, ROWS[i].meaning, ROWS[i].names);
}

struct span roles_as_status(struct span text) {
    bool fits =
        text.length == 3 && ascii_is_number(text) && text.data[0] >= '1' && text.data[0] <= '5';
    return fits ? text : (struct span){0};
}

/* `time` is often a duration. The commonest form of stamp is taken on trust, to save reading it. */
static struct span as_time(struct span text) {
    struct timestamp_reader reader = {.now_ms = ANY_NOW_MS};
    uint64_t time_ms;
    bool fits =
        (text.length > strlen("2000-01-01T00:00") && ascii_has_shape(text, "0000-00-00T")) ||
        timestamp_read(&reader, text, &time_ms);
    return fits ? text : (struct span){0};
}

/* Go's slog writes the levels between its named ones as INFO+2 or DEBUG-4. */
static struct span without_offset(struct span text) {
    size_t name = ascii_run(text, 0, ascii_is_upper);
    bool has_offset = name + 1 < text.length && ascii_is_among(text.data[name], "+-") &&
                      ascii_is_number(span_after(text, name + 1));
    return has_offset ? (struct span){text.data, name} : text;
}

/* Syslog's numbers are doubtful: the journal gives the same one to all that a service prints. */
static enum item_level as_level(struct span name, struct span text, uint32_t *meaning) {
    if (!ascii_is_number(text))
        return text.length == 1 ? level_of_letter(text.data[0])
                                : level_of_word(without_offset(text));
    uint32_t number = ascii_number(text);
    if (*meaning & OTLP_SCALE)
        return level_of_otlp(number);
    if (*meaning & JOURNAL_SCALE)
        return span_is(name, "PRIORITY") ? level_of_syslog(number) : LEVEL_NONE;
    if (level_of_syslog(number) == LEVEL_NONE)
        return level_of_pino(number);
    *meaning |= DOUBTFUL;
    return level_of_syslog(number);
}

/* Layouts such as %-5level pad their values. */
static struct span without_padding(struct span text) {
    while (text.length > 0 && text.data[0] == ' ')
        text = span_after(text, 1);
    while (text.length > 0 && text.data[text.length - 1] == ' ')
        text.length--;
    return text;
}

static void take_value(struct role_search *search, uint32_t meaning, struct span name,
                       const struct raw_value *value) {
    enum field_role role = (enum field_role)__builtin_ctz(meaning);
    if (role >= ROLE_MESSAGE && value->encoding == RAW_JSON && value->text.data[0] != '"')
        return;
    struct span text = raw_decode(value, search->walk.store);
    if (role < ROLE_MESSAGE)
        text = without_padding(text);
    if (text.length == 0)
        return;
    if (role == ROLE_TIME)
        text = as_time(text);
    else if (role == ROLE_LEVEL)
        text = level_text(as_level(name, text, &meaning));
    else if (role == ROLE_STATUS)
        text = roles_as_status(text);
    roles_offer(search, role, text, !(meaning & DOUBTFUL));
    if (meaning & IMPLIES_INFO)
        roles_offer(search, ROLE_LEVEL, level_text(LEVEL_INFO), false);
    if (roles_is_settled(search, ROLE_MESSAGE)) /* a request only stands in for a message */
        search->settled |= IS_METHOD | IS_PATH;
}

static void search_object(struct role_search *search, unsigned roles, struct span object) {
    unsigned outer_roles = search->allowed;
    search->allowed &= roles;
    if (search->allowed & ~search->settled && search->depth < MAX_OBJECT_DEPTH) {
        search->depth++;
        members_walk(object, &search->walk);
        search->depth--;
    }
    search->allowed = outer_roles;
}

/* Kept apart, so that the many fields that have no role cost little. */
__attribute__((noinline)) static bool take_field(struct role_search *search, uint32_t meaning,
                                                 struct span name, const struct raw_value *value) {
    if (value->encoding == RAW_JSON && value->text.data[0] == '{')
        search_object(search, meaning >> HOLDS_SHIFT, value->text);
    else if (meaning & search->allowed & ~search->settled)
        take_value(search, meaning, name, value);
    return roles_wants_more(search) && search->allowed & ~search->settled;
}

static bool consider_field(struct field_walk *walk, struct span name,
                           const struct raw_value *value) {
    uint32_t meaning = vocabulary_find(&usual_names, name);
    return !meaning ||
           take_field(CONTAINER_OF(walk, struct role_search, walk), meaning, name, value);
}

void roles_open(struct role_search *search, unsigned wanted, struct text_store *store) {
    clear_quickly(search, sizeof *search);
    search->walk = (struct field_walk){consider_field, store};
    search->wanted = wanted;
    search->allowed = wanted & IS_MESSAGE ? ANY_ROLE : ANY_ROLE & ~(IS_METHOD | IS_PATH);
}
