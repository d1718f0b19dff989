/* A request, the same whichever protocol it came by. */
#ifndef PROTO_REQUEST_REQUEST_H
#define PROTO_REQUEST_REQUEST_H

#include "proto/intake/intake.h"

enum {
    NAME_MAX_LENGTH = 128
};

enum op {
    OP_PING,
    OP_HELP,
    OP_CREATE,
    OP_PUSH,
    OP_STREAM,
    OP_SAMPLE,
    OP_ESTIMATE,
    OP_SEARCH,
    OP_COMPARE,
    OP_FIELDS,
    OP_INFO,
    OP_LIST,
    OP_DROP,
    OP_SAVE,
    OP_AUTH,
    OP_OFFER,
    OP_TAKE,
    OP_HEALTH, /* from here on, only HTTP reaches them */
    OP_METRICS,
    OP_PAGE,
    OP_COUNT,
    OP_NAMED_COUNT = OP_HEALTH,
};

enum field {
    FIELD_OP,
    FIELD_NAME,
    FIELD_ITEMS,
    FIELD_BYTES,
    FIELD_Q,
    FIELD_W,
    FIELD_ID,
    FIELD_FORMAT,
    FIELD_RECORD_SIZE,
    FIELD_CHARSET,
    FIELD_PRODUCER,
    FIELD_SEQ,
    FIELD_DURABLE,
    FIELD_KIND,
    FIELD_SIZE,
    FIELD_WINDOW,
    FIELD_SEED,
    FIELD_REPLACE,
    FIELD_OUTPUT,
    FIELD_TOKEN,
    FIELD_BY,
    FIELD_MAX_KEYS,
    FIELD_WEIGHT,
    FIELD_LAST,
    FIELD_MATCH,
    FIELD_FIELD,
    FIELD_CONFIDENCE,
    FIELD_KEY,
    FIELD_PER_KEY,
    FIELD_SCOPE,
    FIELD_ALLOW_PARTIAL,
    FIELD_FULL,
    FIELD_PRESET,
    FIELD_TIME,
    FIELD_TIMEZONE,
    FIELD_PARSE,
    FIELD_MULTILINE,
    FIELD_COLUMNS,
    FIELD_BUDGET,
    FIELD_SINCE,
    FIELD_UNTIL,
    FIELD_AFTER,
    FIELD_WHERE,
    FIELD_EVERY,
    FIELD_GROUP_BY,
    FIELD_ORDER,
    FIELD_LIMIT,
    FIELD_BASELINE_SINCE,
    FIELD_BASELINE_UNTIL,
    FIELD_ASKS,
    FIELD_COUNT,
};

#define FIELD_BIT(field) (UINT64_C(1) << (field))

/* Each role may do all that the ones before it may. */
enum role {
    ROLE_NONE,
    ROLE_READ,
    ROLE_WRITE,
    ROLE_ADMIN,
};

enum output {
    OUTPUT_JSON,
    OUTPUT_LINES,
    OUTPUT_JSONL,
    OUTPUT_CSV,
    OUTPUT_PROMETHEUS,
};

enum order {
    ORDER_COUNT,
    ORDER_SUM,
};

/* A time as a question gives it. */
struct moment {
    enum {
        MOMENT_NONE,
        MOMENT_AT,  /* `ms` after 1970 */
        MOMENT_AGO, /* `ms` before now */
    } kind;
    uint64_t ms;
};

#define EVERY_AUTO UINT64_MAX

enum preset {
    PRESET_NONE,
    PRESET_LOGS,
};

enum scope {
    SCOPE_LOCAL,
    SCOPE_FLEET,
};

struct request_limits {
    uint64_t max_item;
    uint64_t max_request;
    uint64_t max_batch;
    uint64_t max_depth;
    uint64_t max_headers;
};

struct request_http {
    bool used;
    bool head_only;
    bool expects_continue;
    enum compression compression;
    bool otlp;         /* it came by a route of OTLP, and gets that protocol's replies */
    bool cross_site;   /* a browser says that another site caused the request */
    int status;        /* in place of the error's usual status, or 0 */
    const char *allow; /* with status 405 */
    struct buffer host;
    struct buffer origin;
};

/*
 * What a question, or an `offer`, asks. A member is 0, or has NULL data, if it was not
 * given. To add one, give it a name in enum field and a row in fields.c.
 */
struct query_fields {
    /* UINT64_MAX if the number was not whole and positive, so that it is out of any range. */
    uint64_t q;
    uint64_t w;

    uint64_t last_ms;
    struct moment since;
    struct moment until;
    uint64_t after;
    struct buffer where;
    uint64_t every_ms;      /* or EVERY_AUTO */
    struct buffer group_by; /* as one row of CSV */
    enum order order;
    uint64_t limit;
    struct moment baseline_since;
    struct moment baseline_until;
    enum op asks; /* between daemons: the op of a question that the peer is to work on itself */
    bool replace;
    bool per_key;
    struct buffer key;
    bool full; /* between daemons: draw a full sample, since the asker will examine it */
    struct buffer match;
    struct buffer field;
    struct buffer parse; /* also that of a new sampler */
    double confidence;
    enum output output;
    enum scope scope;
    bool allow_partial;
};

/* The text in its buffers is followed by a NUL. */
struct request {
    const riffle_allocator *allocator;
    enum op op;
    uint64_t given; /* a FIELD_BIT for each field that was sent */
    bool has_payload;
    bool closes;     /* the connection ends after the reply */
    bool holds_text; /* in any of its buffers */
    struct request_http http;

    char name[NAME_MAX_LENGTH + 1];
    struct buffer id; /* as JSON */
    struct buffer token;
    uint64_t seed;

    /* For a new sampler. A number that was not whole is 0, so that spec.c can give its range. */
    riffle_kind kind;
    uint64_t size;
    uint64_t window;
    uint64_t max_keys;
    uint64_t budget;
    struct buffer by;
    struct buffer weight;
    enum preset preset;
    struct buffer time;
    struct buffer timezone;

    struct query_fields query;

    /* For `push` and `stream`. */
    uint64_t bytes;
    enum payload_format format;
    uint64_t record_size;
    struct buffer charset;
    struct buffer multiline; /* at WIRE_HEAD, the daemon may fill in the sampler's for these two */
    struct buffer columns;   /* as one row of CSV; from the header, before any item is taken */
    char producer[NAME_MAX_LENGTH + 1];
    uint64_t seq;
    bool durable;
    struct item_list items;
    uint64_t too_long;
    const char *warning;    /* static text, or that of `warnings` */
    struct buffer warnings; /* these two are for the daemon, which adds its own */
    struct buffer first_names;

    struct error error; /* last, so that request_init() need not clear its message */
};

void request_init(struct request *request, const riffle_allocator *allocator);
void request_free(struct request *request);

/* As request_init(), for a request that is put together here rather than read from a client. */
void request_begin(struct request *request, enum op op, const riffle_allocator *allocator);

static inline bool request_has(const struct request *request, enum field field) {
    return (request->given & FIELD_BIT(field)) != 0;
}

static inline bool request_refused(const struct request *request) {
    return request->error.code != ERROR_NONE;
}

/* Sets a field from text that has no type of its own, as in a query string or a config file. */
bool request_set_text(struct request *request, struct span name, struct span value);

/*
 * Sets fields from a JSON object. It reads on after a bad field, so that `id` and `bytes` are known
 * even for a refused request. Returns false only if the text is not one JSON object.
 */
bool request_read_json(struct request *request, struct span text,
                       const struct request_limits *limits);

/* Writes it as one JSON line: each field that its op takes, and that is given or is not 0. */
void request_write(struct buffer *out, const struct request *request);

/* Checks that the fields suit the op and each other. */
bool request_check(struct request *request);

bool name_is_valid(struct span name);
const char *kind_name(riffle_kind kind);
const char *role_name(enum role role);

#endif
