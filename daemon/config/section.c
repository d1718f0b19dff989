/*
 * A section is read as requests, a `create` and the `stream` that is made for each client of its
 * sockets, so its keys have the names, ranges and messages of the protocol's fields.
 */
#include "daemon/config/section.h"

#include "proto/request/fields.h"

struct section_reader {
    const struct section *section;
    struct config *config;
    struct declaration *declaration;
    struct request create;
    struct request stream; /* for `listen` */
    struct request syslog; /* another stream */
};

/* With each kafka.*, these are the keys that are not fields. */
static const char *const SOCKET_KEYS[] = {"listen", "syslog"};
static const char *const TOPIC_KEYS[] = {"brokers", "topic", "group"};

static bool is_among(const char *key, const char *const *keys, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (strcmp(keys[i], key) == 0)
            return true;
    return false;
}

static bool is_topic_key(const char *key) {
    return is_among(key, TOPIC_KEYS, COUNT_OF(TOPIC_KEYS)) ||
           span_starts_with(span_of(key), TOPIC_SETTING_PREFIX);
}

static bool is_stream_field(enum field field) {
    return op_takes(OP_STREAM, field) && !op_takes(OP_CREATE, field) && field != FIELD_DURABLE;
}

static bool is_section_field(enum field field) {
    return is_stream_field(field) || (op_takes(OP_CREATE, field) && !op_takes(OP_INFO, field));
}

/* Returns FIELD_COUNT unless the key is a field that a section takes. */
static enum field find_field(const char *key) {
    enum field field = 0;
    while (field < FIELD_COUNT && !(is_section_field(field) && strcmp(field_name(field), key) == 0))
        field++;
    return field;
}

bool section_takes_key(const char *key) {
    return is_among(key, SOCKET_KEYS, COUNT_OF(SOCKET_KEYS)) || is_topic_key(key) ||
           find_field(key) != FIELD_COUNT;
}

void section_offer_keys(struct suggestion *suggestion) {
    for (size_t i = 0; i < COUNT_OF(SOCKET_KEYS); i++)
        suggestion_offer(suggestion, SOCKET_KEYS[i]);
    for (size_t i = 0; i < COUNT_OF(TOPIC_KEYS); i++)
        suggestion_offer(suggestion, TOPIC_KEYS[i]);
    for (enum field field = 0; field < FIELD_COUNT; field++)
        if (is_section_field(field))
            suggestion_offer(suggestion, field_name(field));
}

static bool write_stream_request(const struct request *stream,
                                 char request[ENDPOINT_REQUEST_SIZE]) {
    struct buffer line = {.allocator = &CONFIG_ALLOCATOR};
    request_write(&line, stream);
    buffer_add(&line, "", 1);
    bool fits = !line.failed && line.length <= ENDPOINT_REQUEST_SIZE;
    if (fits)
        memcpy(request, line.data, line.length);
    buffer_free(&line);
    return fits;
}

static bool read_socket_key(struct section_reader *reader, const struct entry *entry,
                            struct error *error) {
    struct endpoints *endpoints = &reader->config->endpoints;
    struct endpoint model = {.syslog = strcmp(entry->key, "syslog") == 0};
    memcpy(model.sampler, reader->stream.name, sizeof model.sampler);
    if (!write_stream_request(model.syslog ? &reader->syslog : &reader->stream, model.request))
        return error_set(error, ERROR_BAD_REQUEST, "the charset's name is too long");
    if (!endpoints_add(endpoints, entry->value, &model, &reader->config->settings, error))
        return false;
    reader->declaration->takes_datagrams |= endpoints->at[endpoints->count - 1].datagram;
    return true;
}

static bool read_topic_key(struct section_reader *reader, const struct entry *entry,
                           struct error *error) {
    if (entry->value[0] == '\0' && !span_starts_with(span_of(entry->key), TOPIC_SETTING_PREFIX))
        return error_set(error, ERROR_BAD_REQUEST, "%s needs a value", entry->key);
    if (strcmp(entry->key, "topic") == 0 && !topic_name_is_valid(entry->value))
        return error_set(error, ERROR_BAD_REQUEST,
                         "topic must be one name, of up to %d of A-Z a-z 0-9 . _ -",
                         TOPIC_MAX_LENGTH);
    return entries_add(&reader->declaration->topic.keys, entry->key, span_of(entry->value),
                       entry->path, entry->line, error);
}

static bool read_topic_format(struct section_reader *reader, struct error *error) {
    static const enum item_format ITEM_FORMATS[] = {
        [PAYLOAD_LINES] = ITEM_LINE,     [PAYLOAD_JSONL] = ITEM_JSONL,
        [PAYLOAD_RECORDS] = ITEM_RECORD, [PAYLOAD_JSON] = ITEM_JSONL,
        [PAYLOAD_CSV] = ITEM_CSV,        [PAYLOAD_TSV] = ITEM_TSV,
        [PAYLOAD_CONTAINER] = ITEM_LINE, [PAYLOAD_SYSLOG] = ITEM_LINE};
    const struct entries *keys = &reader->section->keys;
    const struct entry *entry = entries_find(keys, "format");
    enum payload_format format = reader->stream.format;
    if ((format == PAYLOAD_CSV || format == PAYLOAD_TSV) && !entries_find(keys, "columns"))
        return entry_refuse(entry, error, "format %s needs columns here, as a topic has no header",
                            entry->value);
    reader->declaration->topic.format = ITEM_FORMATS[format];
    reader->declaration->topic.unwraps = format == PAYLOAD_CONTAINER;
    return true;
}

/* Each message is one item, so of the stream's fields only the format has a meaning. */
static bool check_topic_keys(struct section_reader *reader, struct error *error) {
    static const char *const BARRED[] = {"listen", "syslog", "charset", "record_size"};
    const struct entries *keys = &reader->section->keys;
    for (size_t i = 0; i < keys->count; i++)
        if (!entry_is_unique(&keys->at[i], entries_find(keys, keys->at[i].key), error))
            return false;
    for (size_t i = 0; i < COUNT_OF(TOPIC_KEYS); i++)
        if (!entries_find(keys, TOPIC_KEYS[i]))
            return entry_refuse(reader->section->title, error,
                                "reading Kafka needs brokers, topic and group; %s is missing",
                                TOPIC_KEYS[i]);
    for (size_t i = 0; i < COUNT_OF(BARRED); i++)
        if (entries_find(keys, BARRED[i]))
            return entry_refuse(entries_find(keys, BARRED[i]), error,
                                "%s does not go with topic: each of its messages is one item, and "
                                "nothing else may feed the sampler",
                                BARRED[i]);
    const struct entry *multiline = entries_find(keys, "multiline");
    if (multiline && strcmp(multiline->value, "off") != 0)
        return entry_refuse(multiline, error,
                            "multiline does not go with topic: each of its messages is one item");
    return read_topic_format(reader, error);
}

static bool check_topic(const struct section_reader *reader, struct error *error) {
    const struct declarations *all = &reader->config->settings.declarations;
    const struct topic *topic = &reader->declaration->topic;
    for (size_t i = 0; i < all->count; i++)
        if (all->at[i] != reader->declaration && topic_shares_group(&all->at[i]->topic, topic))
            return entry_refuse(entries_find(&reader->section->keys, "group"), error,
                                "[sampler %s] reads this topic in this group, so each would get "
                                "only some partitions; give each its own group",
                                all->at[i]->name);
    return true;
}

static bool read_field(struct section_reader *reader, const struct entry *entry,
                       struct error *error) {
    if (!entry_is_unique(entry, entries_find(&reader->section->keys, entry->key), error))
        return false;
    if (entry->value[0] == '\0')
        return entry_refuse(entry, error, "%s needs a value", entry->key);
    struct request *request =
        is_stream_field(find_field(entry->key)) ? &reader->stream : &reader->create;
    return request_set_text(request, span_of(entry->key), span_of(entry->value)) ||
           entry_refuse(entry, error, "%s", request->error.message);
}

/* For an error in how keys combine: blames the key that the message names first, or the title. */
static bool refuse_whole(const struct section *section, const char *message, struct error *error) {
    const struct entry *culprit = section->title;
    const char *earliest = message + strlen(message);
    for (size_t i = 0; i < section->keys.count; i++) {
        const char *mention = strstr(message, section->keys.at[i].key);
        bool is_longer =
            mention == earliest && strlen(section->keys.at[i].key) > strlen(culprit->key);
        if (mention && (mention < earliest || is_longer)) {
            earliest = mention;
            culprit = &section->keys.at[i];
        }
    }
    return entry_refuse(culprit, error, "%s", message);
}

/* Opening an intake finds an unknown charset now, rather than when the first client comes. */
static bool check_stream(struct request *stream, const struct request_limits *limits) {
    if (!request_check(stream))
        return false;
    struct intake *intake = intake_open(&(struct intake_config){.format = stream->format,
                                                                .record_size = stream->record_size,
                                                                .charset = stream->charset.data,
                                                                .streaming = true,
                                                                .max_item = limits->max_item,
                                                                .allocator = &CONFIG_ALLOCATOR},
                                        &stream->error);
    if (intake)
        intake_close(intake);
    return intake != NULL;
}

/* The spec borrows its texts from the request, which does not last. */
static bool keep_text(struct declaration *declaration, const char **text, struct error *error) {
    struct entries *texts = &declaration->texts;
    if (*text && !entries_add(texts, NULL, span_of(*text), NULL, 0, error))
        return false;
    *text = *text ? texts->at[texts->count - 1].value : NULL;
    return true;
}

/* Checks it alone, since the message for a bad pattern could quote any key. */
static bool check_text(const struct section_reader *reader, size_t index, struct error *error) {
    const struct entry *entry =
        entries_find(&reader->section->keys, field_name(SPEC_TEXT_FIELDS[index]));
    struct spec alone = {0};
    alone.texts[index] = reader->declaration->spec.texts[index];
    return !entry || spec_check(&alone, error) || entry_blame(entry, error);
}

static bool read_spec(struct section_reader *reader, struct error *error) {
    struct request *create = &reader->create;
    struct spec *spec = &reader->declaration->spec;
    if (entries_find(&reader->section->keys, "syslog") && !request_has(create, FIELD_PRESET))
        create->preset = PRESET_LOGS;
    if (!request_check(create) ||
        !spec_from_request(create, reader->config->settings.max_size, spec))
        return refuse_whole(reader->section, create->error.message, error);
    for (size_t i = 0; i < SPEC_TEXT_COUNT; i++)
        if (!check_text(reader, i, error) ||
            !keep_text(reader->declaration, &spec->texts[i], error))
            return false;
    return true;
}

static bool read_keys(struct section_reader *reader, struct error *error) {
    const struct entries *keys = &reader->section->keys;
    const struct settings *settings = &reader->config->settings;
    bool has_topic = false;
    for (const struct entry *entry = keys->at; entry < keys->at + keys->count; entry++) {
        has_topic |= is_topic_key(entry->key);
        if (find_field(entry->key) != FIELD_COUNT && !read_field(reader, entry, error))
            return false;
    }
    if (!read_spec(reader, error) || (has_topic && !check_topic_keys(reader, error)))
        return false;
    if (!has_topic && !check_stream(&reader->stream, &settings->limits))
        return refuse_whole(reader->section, reader->stream.error.message, error);
    for (const struct entry *entry = keys->at; entry < keys->at + keys->count; entry++)
        if (find_field(entry->key) == FIELD_COUNT &&
            !(is_topic_key(entry->key) ? read_topic_key : read_socket_key)(reader, entry, error))
            return entry_blame(entry, error);
    return !has_topic || check_topic(reader, error);
}

static void begin_request(struct request *request, enum op op, const char *name) {
    request_begin(request, op, &CONFIG_ALLOCATOR);
    request_set_text(request, span_of("name"), span_of(name));
}

bool section_read_sampler(const struct section *section, const char *name, struct config *config,
                          struct error *error) {
    struct declarations *declarations = &config->settings.declarations;
    const struct declaration *earlier = declarations_find(declarations, name);
    if (earlier)
        return entry_refuse(section->title, error, "[sampler %s] is on line %u already", name,
                            earlier->title.line);
    if (declarations->count == config->settings.max_samplers)
        return entry_refuse(section->title, error, "this is more than max_samplers (%zu)",
                            declarations->count);
    struct section_reader reader = {.section = section, .config = config};
    begin_request(&reader.stream, OP_STREAM, name);
    if (request_refused(&reader.stream))
        return entry_refuse(section->title, error, "%s", reader.stream.error.message);
    reader.declaration = declarations_add(declarations, name);
    if (!reader.declaration)
        return error_no_memory(error);
    reader.declaration->title =
        (struct entry){.path = section->title->path, .line = section->title->line};
    begin_request(&reader.create, OP_CREATE, name);
    begin_request(&reader.syslog, OP_STREAM, name);
    reader.syslog.format = PAYLOAD_SYSLOG;
    bool read = read_keys(&reader, error);
    bool has_stream_fields = reader.stream.given != (FIELD_BIT(FIELD_OP) | FIELD_BIT(FIELD_NAME));
    if (read && has_stream_fields && !entries_find(&section->keys, "listen") &&
        !declaration_has_topic(reader.declaration))
        log_write(LOG_LEVEL_WARNING,
                  "[sampler %s] has no listen, so its format and charset have no effect", name);
    request_free(&reader.create);
    request_free(&reader.stream);
    request_free(&reader.syslog);
    return read;
}
