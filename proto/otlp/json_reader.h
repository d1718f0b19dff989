/* The fields and scalars of a protobuf message that is written as JSON. */
#ifndef PROTO_OTLP_JSON_READER_H
#define PROTO_OTLP_JSON_READER_H

#include "proto/json/scan.h"

/* After an error nothing more is read, and every value is 0 or empty. */
struct json_reader {
    struct json_cursor cursor;
    struct error *error;
    struct span field;     /* the name of the one being read, for errors */
    struct buffer scratch; /* for one string at a time */
    struct buffer decoded; /* text that is not as in the body; it stays in place until emptied */
};

#define JSON_FIELD(name) \
    { name, sizeof(name) - 1 }

struct json_message {
    const struct span *fields; /* their names in lowerCamelCase */
    size_t count;
    uint32_t seen; /* a bit for each */
    size_t field;  /* the index of the one to read now */
};

/* Stops the reading. The first is for an error that is set already. */
void json_reader_stop(struct json_reader *reader);
void json_reader_refuse(struct json_reader *reader, const char *problem);

/* Steps into an array, whose elements json_next_element() then finds. */
void json_reader_open_list(struct json_reader *reader);

/* Steps into an object, and then to each of its fields that is known and not null. */
struct json_message json_reader_open(struct json_reader *reader, const struct span *fields,
                                     size_t count);
bool json_reader_next(struct json_reader *reader, struct json_message *message);

struct span json_reader_string(struct json_reader *reader);
struct span json_reader_hex(struct json_reader *reader);
struct span json_reader_bytes(struct json_reader *reader);
bool json_reader_bool(struct json_reader *reader);

/* The text of a number, which may be in quotes, or of any other string. It lasts for one call. */
struct span json_reader_word(struct json_reader *reader);

#endif
