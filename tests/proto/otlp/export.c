#include "tests/proto/otlp/export.h"

#include "core/random/rng.h"
#include "proto/json/write.h"
#include "tests/proto/support/basics.h"

#include <ctype.h>
#include <inttypes.h>
#include <math.h>

enum kind {
    END,
    MESSAGE,
    TEXT,
    BYTES,
    ID,
    FLAG,
    INTEGER,
    REAL,
    TIME,
    SEVERITY
};
enum message {
    REQUEST,
    RESOURCE_LOGS,
    RESOURCE,
    SCOPE_LOGS,
    SCOPE,
    RECORD,
    PAIR,
    ANY,
    ARRAY,
    MAP
};
enum {
    MAX_FIELDS = 11,
    MAX_NESTING = 12
};

static const struct schema_field {
    const char *name;
    unsigned number;
    enum kind kind;
    enum message message;
    bool repeats;
} SCHEMA[][MAX_FIELDS] = {
    [REQUEST] = {{"resource_logs", 1, MESSAGE, RESOURCE_LOGS, true}},
    [RESOURCE_LOGS] = {{"resource", 1, MESSAGE, .message = RESOURCE},
                       {"scope_logs", 2, MESSAGE, SCOPE_LOGS, true},
                       {"schema_url", 3, .kind = TEXT}},
    [RESOURCE] = {{"attributes", 1, MESSAGE, PAIR, true}},
    [SCOPE_LOGS] = {{"scope", 1, MESSAGE, .message = SCOPE},
                    {"log_records", 2, MESSAGE, RECORD, true}},
    [SCOPE] = {{"name", 1, .kind = TEXT},
               {"version", 2, .kind = TEXT},
               {"attributes", 3, MESSAGE, PAIR, true}},
    [RECORD] = {{"time_unix_nano", 1, .kind = TIME},
                {"severity_number", 2, .kind = SEVERITY},
                {"severity_text", 3, .kind = TEXT},
                {"body", 5, MESSAGE, .message = ANY},
                {"attributes", 6, MESSAGE, PAIR, true},
                {"dropped_attributes_count", 7, .kind = SEVERITY},
                {"trace_id", 9, .kind = ID},
                {"span_id", 10, .kind = ID},
                {"observed_time_unix_nano", 11, .kind = TIME},
                {"event_name", 12, .kind = TEXT}},
    [PAIR] = {{"key", 1, .kind = TEXT}, {"value", 2, MESSAGE, .message = ANY}},
    [ANY] = {{"string_value", 1, .kind = TEXT},
             {"bool_value", 2, .kind = FLAG},
             {"int_value", 3, .kind = INTEGER},
             {"double_value", 4, .kind = REAL},
             {"array_value", 5, MESSAGE, .message = ARRAY},
             {"kvlist_value", 6, MESSAGE, .message = MAP},
             {"bytes_value", 7, .kind = BYTES}},
    [ARRAY] = {{"values", 1, MESSAGE, ANY, true}},
    [MAP] = {{"values", 1, MESSAGE, PAIR, true}},
};

/* Few, and chosen so that names often collide, also once they are renamed or made UTF-8. */
static const struct span TEXTS[] = {
    LITERAL(""),         LITERAL("a"),          LITERAL("a_2"),
    LITERAL("time"),     LITERAL("level"),      LITERAL("attributes.a"),
    LITERAL("name"),     LITERAL("scope.name"), LITERAL("resource.a"),
    LITERAL("\xFF"),     LITERAL("\xC3"),       LITERAL("\"\\\n\0\x7F"),
    LITERAL("\0\0\0\0"), LITERAL("WARN"),       LITERAL("a caf\xC3\xA9 of more than one block"),
};

static void add_varint(struct buffer *out, uint64_t number) {
    do {
        uint8_t byte = (uint8_t)((number & 0x7F) | (number > 0x7F ? 0x80 : 0));
        buffer_add(out, &byte, 1);
    } while (number >>= 7);
}

void export_add_bytes(struct buffer *out, unsigned number, struct span bytes) {
    add_varint(out, number << 3 | 2);
    add_varint(out, bytes.length);
    buffer_add_span(out, bytes);
}

static void add_text(struct export *out, struct rng *rng, const struct schema_field *field) {
    struct span text = TEXTS[rng_below(rng, COUNT_OF(TEXTS))];
    export_add_bytes(&out->protobuf, field->number, text);
    if (field->kind == TEXT) {
        json_write_string(&out->json, text);
        return;
    }
    buffer_add_text(&out->json, "\"");
    if (field->kind == BYTES)
        base64_write(&out->json, text);
    for (size_t i = 0; field->kind == ID && i < text.length; i++)
        buffer_add_format(&out->json, i % 2 ? "%02x" : "%02X", (unsigned char)text.data[i]);
    buffer_add_text(&out->json, "\"");
}

static void add_fixed64(struct buffer *out, unsigned number, uint64_t bits) {
    add_varint(out, number << 3 | 1);
    for (int shift = 0; shift < 64; shift += 8)
        buffer_add(out, &(uint8_t){(uint8_t)(bits >> shift)}, 1);
}

static void add_real(struct export *out, struct rng *rng, unsigned number) {
    uint64_t bits = rng_next(rng);
    double real;
    memcpy(&real, &bits, sizeof real);
    if (rng_below(rng, 2))
        real = ((double)rng_below(rng, 9) - 4) / (double)rng_below(rng, 4);
    memcpy(&bits, &real, sizeof real);
    add_fixed64(&out->protobuf, number, bits);
    if (isfinite(real))
        buffer_add_format(&out->json, "%.17g", real);
    else
        buffer_add_format(&out->json, "\"%s\"",
                          isnan(real) ? "NaN"
                          : real > 0  ? "Infinity"
                                      : "-Infinity");
}

static void add_integer(struct export *out, struct rng *rng, const struct schema_field *field) {
    const char *quote = rng_below(rng, 2) ? "\"" : "";
    uint64_t bits = rng_next(rng);
    bits >>= rng_below(rng, 3) * 31;
    if (field->kind == TIME) {
        add_fixed64(&out->protobuf, field->number, bits);
        buffer_add_format(&out->json, "%s%" PRIu64 "%s", quote, bits, quote);
        return;
    }
    bits = field->kind == FLAG ? bits % 2 : field->kind == SEVERITY ? bits % 28 - 1 : bits;
    add_varint(&out->protobuf, field->number << 3);
    add_varint(&out->protobuf, bits);
    if (field->kind == FLAG)
        buffer_add_text(&out->json, bits ? "true" : "false");
    else
        buffer_add_format(&out->json, "%s%" PRId64 "%s", quote, (int64_t)bits, quote);
}

static void add_scalar(struct export *out, struct rng *rng, const struct schema_field *field) {
    if (field->kind <= ID)
        add_text(out, rng, field);
    else if (field->kind == REAL)
        add_real(out, rng, field->number);
    else
        add_integer(out, rng, field);
}

static void add_comma(struct buffer *json) {
    if (!strchr("[{", json->data[json->length - 1]))
        buffer_add_text(json, ", ");
}

static void add_name(struct buffer *json, const char *name, bool in_camel_case) {
    add_comma(json);
    buffer_add_text(json, "\"");
    for (; *name; name++) {
        char letter = *name;
        if (letter == '_' && in_camel_case)
            letter = (char)toupper(*++name);
        buffer_add(json, &letter, 1);
    }
    buffer_add_text(json, "\":");
}

static void add_unknown_fields(struct export *out) {
    buffer_add_span(&out->protobuf, BYTES("\x78\x01\x7D....\x79........\xFA\x01\x02\xFF\xFF"));
    add_name(&out->json, "unknown", false);
    buffer_add_text(&out->json, "{\"key\": [1, null]}");
}

// NOLINTBEGIN(misc-no-recursion)

static void add_message(struct export *out, struct rng *rng, enum message message, unsigned depth);

static void add_inner(struct export *out, struct rng *rng, const struct schema_field *field,
                      unsigned depth) {
    struct buffer outer = out->protobuf;
    out->protobuf = (struct buffer){.allocator = &HEAP};
    add_message(out, rng, field->message, depth + 1);
    export_add_bytes(&outer, field->number, buffer_span(&out->protobuf));
    buffer_free(&out->protobuf);
    out->protobuf = outer;
}

static void add_field(struct export *out, struct rng *rng, const struct schema_field *field,
                      unsigned depth) {
    add_name(&out->json, field->name, rng_below(rng, 4) > 0);
    if (rng_below(rng, 12) == 0 || depth > MAX_NESTING) {
        buffer_add_text(&out->json, "null");
    } else if (field->repeats) {
        buffer_add_text(&out->json, "[");
        for (uint64_t count = rng_below(rng, 4); count > 0; count--) {
            add_comma(&out->json);
            add_inner(out, rng, field, depth);
        }
        buffer_add_text(&out->json, "]");
    } else if (field->kind == MESSAGE) {
        add_inner(out, rng, field, depth);
    } else {
        size_t json_length = out->json.length;
        do { /* protobuf may have earlier values, which do not count */
            out->json.length = json_length;
            add_scalar(out, rng, field);
        } while (rng_below(rng, 8) == 0);
    }
}

static void add_message(struct export *out, struct rng *rng, enum message message, unsigned depth) {
    const struct schema_field *fields[MAX_FIELDS] = {0};
    size_t count = 0;
    for (; SCHEMA[message][count].kind != END; count++) {
        size_t place = rng_below(rng, count + 1);
        fields[count] = fields[place];
        fields[place] = &SCHEMA[message][count];
    }
    out->records += message == RECORD;
    buffer_add_text(&out->json, "{");
    for (size_t i = 0; i < count && (message != ANY || i == 0); i++) {
        if (rng_below(rng, 16) == 0)
            add_unknown_fields(out);
        if (rng_below(rng, 8) > 0)
            add_field(out, rng, fields[i], depth);
    }
    buffer_add_text(&out->json, "}");
}

// NOLINTEND(misc-no-recursion)

struct export export_random(uint64_t seed) {
    struct rng rng = rng_keyed(&(riffle_seed){{seed}}, 0, 0, 0, 0);
    struct export out = {.protobuf.allocator = &HEAP, .json.allocator = &HEAP};
    add_message(&out, &rng, REQUEST, 0);
    return out;
}

void export_free(struct export *export) {
    buffer_free(&export->protobuf);
    buffer_free(&export->json);
}
