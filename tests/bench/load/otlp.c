#include "tests/bench/load/otlp.h"

#include "tests/bench/load/input.h"

#include <inttypes.h>
#include <time.h>

struct attribute {
    const char *key;
    const char *text; /* NULL for a number */
    uint64_t number;
};

struct record {
    uint64_t time_ns;
    unsigned severity;
    const char *severity_text;
    struct span body;
    struct attribute attributes[3];
    uint64_t ids[3]; /* two for the trace, and one for the span */
};

static const struct attribute RESOURCE[] = {{"service.name", "checkout", 0},
                                            {"service.version", "2.14.1", 0},
                                            {"host.name", "web-1", 0},
                                            {"deployment.environment.name", "production", 0}};

static struct record record_at(uint64_t index) {
    static const char *const ROUTES[] = {"/cart", "/orders/:id", "/search"};
    bool failed = index % 50 == 0;
    uint64_t id = (index + 1) * UINT64_C(0x9E3779B97F4A7C15);
    return (struct record){.time_ns = (uint64_t)time(NULL) * 1000000000 + index * 1000,
                           .severity = failed ? 17 : 9,
                           .severity_text = failed ? "ERROR" : "INFO",
                           .body = input_line(index),
                           .attributes = {{"http.request.method", "GET", 0},
                                          {"http.route", ROUTES[index % COUNT_OF(ROUTES)], 0},
                                          {"http.response.status_code", NULL, failed ? 503 : 200}},
                           .ids = {id, id * 3, id * 5}};
}

/* Closes the body. */
static void write_request(FILE *file, const char *type, struct text *body) {
    struct span bytes = text_span(body);
    text_print(file,
               "POST /v1/samplers/logs/v1/logs HTTP/1.1\r\nHost: localhost\r\n"
               "Content-Type: application/%s\r\nContent-Length: %zu\r\n\r\n",
               type, bytes.length);
    text_add(&(struct text){.file = file}, bytes);
    text_close(body);
}

/* Protobuf. The fields' numbers are those of OTLP's logs.proto and common.proto. */

enum wire_type {
    VARINT,
    FIXED_64,
    DELIMITED
};

static void put_varint(struct text *out, uint64_t value) {
    for (; value >= 0x80; value >>= 7)
        text_print(out->file, "%c", (int)(value & 0x7F) | 0x80);
    text_print(out->file, "%c", (int)value);
}

static void put_number(struct text *out, unsigned field, uint64_t value) {
    put_varint(out, field << 3 | VARINT);
    put_varint(out, value);
}

static void put_fixed(struct text *out, unsigned field, uint64_t value) {
    put_varint(out, field << 3 | FIXED_64);
    for (unsigned shift = 0; shift < 64; shift += 8)
        text_print(out->file, "%c", (int)(value >> shift & 0xFF));
}

static void put_bytes(struct text *out, unsigned field, struct span bytes) {
    put_varint(out, field << 3 | DELIMITED);
    put_varint(out, bytes.length);
    text_add(out, bytes);
}

/* Closes the message. */
static void put_message(struct text *out, unsigned field, struct text *message) {
    put_bytes(out, field, text_span(message));
    text_close(message);
}

/* An AnyValue: the text, or the number if that has no data. */
static void put_value(struct text *out, unsigned field, struct span text, uint64_t number) {
    struct text value;
    text_open(&value);
    if (text.data)
        put_bytes(&value, 1, text);
    else
        put_number(&value, 3, number);
    put_message(out, field, &value);
}

static void put_attributes(struct text *out, unsigned field, const struct attribute *all,
                           size_t count) {
    for (const struct attribute *attribute = all; attribute < all + count; attribute++) {
        struct text pair;
        text_open(&pair);
        put_bytes(&pair, 1, span_of(attribute->key));
        put_value(&pair, 2, attribute->text ? span_of(attribute->text) : (struct span){0},
                  attribute->number);
        put_message(out, field, &pair);
    }
}

static void put_record(struct text *scope_logs, struct record record) {
    struct text out;
    text_open(&out);
    put_fixed(&out, 1, record.time_ns);
    put_number(&out, 2, record.severity);
    put_bytes(&out, 3, span_of(record.severity_text));
    put_value(&out, 5, record.body, 0);
    put_attributes(&out, 6, record.attributes, COUNT_OF(record.attributes));
    put_bytes(&out, 9, (struct span){(const char *)record.ids, 16});
    put_bytes(&out, 10, (struct span){(const char *)&record.ids[2], 8});
    put_fixed(&out, 11, record.time_ns);
    put_message(scope_logs, 2, &out);
}

void otlp_write_protobuf(FILE *file, uint64_t first, size_t count) {
    struct text resource;
    text_open(&resource);
    put_attributes(&resource, 1, RESOURCE, COUNT_OF(RESOURCE));
    struct text scope_logs;
    text_open(&scope_logs);
    for (size_t i = 0; i < count; i++)
        put_record(&scope_logs, record_at(first + i));
    struct text resource_logs;
    text_open(&resource_logs);
    put_message(&resource_logs, 1, &resource);
    put_message(&resource_logs, 2, &scope_logs);
    struct text body;
    text_open(&body);
    put_message(&body, 1, &resource_logs);
    write_request(file, "x-protobuf", &body);
}

/* JSON */

static void write_attributes(FILE *file, const struct attribute *all, size_t count) {
    for (size_t i = 0; i < count; i++) {
        text_print(file, "%s{\"key\":\"%s\",\"value\":", i == 0 ? "\"attributes\":[" : ",",
                   all[i].key);
        if (all[i].text)
            text_print(file, "{\"stringValue\":\"%s\"}}", all[i].text);
        else
            text_print(file, "{\"intValue\":\"%" PRIu64 "\"}}", all[i].number);
    }
    text_print(file, "]");
}

static void write_record(FILE *file, struct record record) {
    text_print(file,
               "{\"timeUnixNano\":\"%" PRIu64 "\",\"observedTimeUnixNano\":\"%" PRIu64
               "\",\"severityNumber\":%u,\"severityText\":\"%s\",\"body\":{\"stringValue\":",
               record.time_ns, record.time_ns, record.severity, record.severity_text);
    text_write_json_string(file, record.body);
    text_print(file, "},");
    write_attributes(file, record.attributes, COUNT_OF(record.attributes));
    text_print(file, ",\"traceId\":\"%016" PRIx64 "%016" PRIx64 "\",\"spanId\":\"%016" PRIx64 "\"}",
               record.ids[0], record.ids[1], record.ids[2]);
}

void otlp_write_json(FILE *file, uint64_t first, size_t count) {
    struct text body;
    text_open(&body);
    text_print(body.file, "{\"resourceLogs\":[{\"resource\":{");
    write_attributes(body.file, RESOURCE, COUNT_OF(RESOURCE));
    text_print(body.file, "},\"scopeLogs\":[{\"logRecords\":[");
    for (size_t i = 0; i < count; i++) {
        write_record(body.file, record_at(first + i));
        text_print(body.file, "%s", i + 1 < count ? "," : "]}]}]}");
    }
    write_request(file, "json", &body);
}
