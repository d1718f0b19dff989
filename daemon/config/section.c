/*
 * A section is read as two requests, a `create` and the `stream` that is made for clients who send
 * bare lines, so its keys have the names, ranges and messages of the protocol's fields.
 */
#include "daemon/config/section.h"

#include "daemon/kafka/consumer.h"
#include "proto/json/write.h"
#include "proto/request/fields.h"
#include "proto/request/ops.h"

#include <inttypes.h>
#include <stdio.h>

#define STREAM_FIELDS \
    (FIELD_BIT(FIELD_FORMAT) | FIELD_BIT(FIELD_CHARSET) | FIELD_BIT(FIELD_RECORD_SIZE))

struct draft {
    const struct section *section;
    struct config *config;
    struct declaration *declaration;
    struct request stream;
};

static bool read_listen(struct draft *draft, const struct entry *entry, struct error *error);
static bool read_topic_key(struct draft *draft, const struct entry *entry, struct error *error);

/* The keys that are not fields. They are read after the fields have been checked. */
static const struct own_key {
    const char *key;
    bool (*read)(struct draft *draft, const struct entry *entry, struct error *error);
} OWN_KEYS[] = {
    {"listen", read_listen},
    {"brokers", read_topic_key},
    {"topic", read_topic_key},
    {"group", read_topic_key},
};

static const struct own_key *find_own_key(const char *key) {
    static const struct own_key PASSED_ON = {TOPIC_SETTING_PREFIX, read_topic_key};
    if (span_starts_with(span_of(key), PASSED_ON.key))
        return &PASSED_ON;
    for (size_t i = 0; i < COUNT_OF(OWN_KEYS); i++)
        if (strcmp(OWN_KEYS[i].key, key) == 0)
            return &OWN_KEYS[i];
    return NULL;
}

static uint64_t section_fields(void) {
    return OPS[OP_CREATE].optional | STREAM_FIELDS;
}

/* Returns 0 unless the key is a field that a section takes. */
static uint64_t field_bit_of(const char *key) {
    for (enum field field = 0; field < FIELD_COUNT; field++)
        if (strcmp(field_name(field), key) == 0)
            return FIELD_BIT(field) & section_fields();
    return 0;
}

bool section_takes_key(const char *key) {
    return find_own_key(key) || field_bit_of(key) != 0;
}

void section_offer_keys(struct suggestion *suggestion) {
    for (size_t i = 0; i < COUNT_OF(OWN_KEYS); i++)
        suggestion_offer(suggestion, OWN_KEYS[i].key);
    for (enum field field = 0; field < FIELD_COUNT; field++)
        if (section_fields() & FIELD_BIT(field))
            suggestion_offer(suggestion, field_name(field));
}

static bool write_stream_request(const struct draft *draft, char request[ENDPOINT_REQUEST_SIZE]) {
    struct buffer line = {.allocator = &CONFIG_ALLOCATOR};
    buffer_add_format(&line, "{\"op\":\"stream\",\"name\":\"%s\"", draft->stream.name);
    const struct entry *format = entries_find(&draft->section->keys, "format");
    if (format)
        buffer_add_format(&line, ",\"format\":\"%s\"", format->value);
    if (request_has(&draft->stream, FIELD_RECORD_SIZE))
        buffer_add_format(&line, ",\"record_size\":%" PRIu64, draft->stream.record_size);
    if (request_has(&draft->stream, FIELD_CHARSET)) {
        buffer_add_text(&line, ",\"charset\":");
        json_write_string(&line, buffer_span(&draft->stream.charset));
    }
    buffer_add(&line, "}\n", sizeof "}\n");
    bool fits = !line.failed && line.length <= ENDPOINT_REQUEST_SIZE;
    if (fits)
        memcpy(request, line.data, line.length);
    buffer_free(&line);
    return fits;
}

static bool read_listen(struct draft *draft, const struct entry *entry, struct error *error) {
    struct endpoint model = {0};
    memcpy(model.sampler, draft->stream.name, sizeof model.sampler);
    if (!write_stream_request(draft, model.request))
        return error_set(error, ERROR_BAD_REQUEST, "the charset's name is too long");
    return endpoints_add(&draft->config->endpoints, entry->value, &model, &draft->config->settings,
                         error);
}

static bool read_topic_key(struct draft *draft, const struct entry *entry, struct error *error) {
    if (span_starts_with(span_of(entry->key), TOPIC_SETTING_PREFIX)) {
        if (!consumer_check_setting(entry->key, entry->value, error))
            return false;
    } else if (entry->value[0] == '\0') {
        return error_set(error, ERROR_BAD_REQUEST, "%s needs a value", entry->key);
    } else if (strcmp(entry->key, "topic") == 0 && !topic_name_is_valid(entry->value)) {
        return error_set(error, ERROR_BAD_REQUEST,
                         "topic must be one name, of up to %d of A-Z a-z 0-9 . _ -",
                         TOPIC_MAX_LENGTH);
    }
    return entries_add(&draft->declaration->topic.keys, entry->key, span_of(entry->value), NULL, 0,
                       error);
}

static bool names_topic(const struct section *section) {
    for (size_t i = 0; i < section->keys.count; i++) {
        const struct own_key *own = find_own_key(section->keys.at[i].key);
        if (own && own->read == read_topic_key)
            return true;
    }
    return false;
}

/* Each message is one item, so of the stream's fields only the format has a meaning. */
static bool check_topic_keys(struct draft *draft, struct error *error) {
    static const char *const NEEDED[] = {"brokers", "topic", "group"};
    static const char *const BARRED[] = {"listen", "charset", "record_size"};
    const struct entries *keys = &draft->section->keys;
    for (size_t i = 0; i < keys->count; i++)
        if (!entry_is_unique(&keys->at[i], entries_find(keys, keys->at[i].key), error))
            return false;
    for (size_t i = 0; i < COUNT_OF(NEEDED); i++)
        if (!entries_find(keys, NEEDED[i]))
            return entry_refuse(draft->section->title, error,
                                "reading Kafka needs brokers, topic and group; %s is missing",
                                NEEDED[i]);
    for (size_t i = 0; i < COUNT_OF(BARRED); i++)
        if (entries_find(keys, BARRED[i]))
            return entry_refuse(entries_find(keys, BARRED[i]), error,
                                "%s does not go with topic: each of its messages is one item, and "
                                "nothing else may feed the sampler",
                                BARRED[i]);
    enum payload_format format = draft->stream.format;
    draft->declaration->topic.format = format == PAYLOAD_LINES     ? ITEM_LINE
                                       : format == PAYLOAD_RECORDS ? ITEM_RECORD
                                                                   : ITEM_JSONL;
    return true;
}

static bool check_topic(const struct draft *draft, struct error *error) {
    const struct declarations *all = &draft->config->settings.declarations;
    const struct topic *topic = &draft->declaration->topic;
    for (size_t i = 0; i < all->count; i++)
        if (all->at[i] != draft->declaration && topic_shares_group(&all->at[i]->topic, topic))
            return entry_refuse(entries_find(&draft->section->keys, "group"), error,
                                "[sampler %s] reads this topic in this group, so each would get "
                                "only some partitions; give each its own group",
                                all->at[i]->create.name);
    return consumer_check_topic(topic, error) || entry_blame(draft->section->title, error);
}

static bool read_field(struct draft *draft, const struct entry *entry, struct error *error) {
    if (!entry_is_unique(entry, entries_find(&draft->section->keys, entry->key), error))
        return false;
    if (entry->value[0] == '\0')
        return entry_refuse(entry, error, "%s needs a value", entry->key);
    struct request *request =
        field_bit_of(entry->key) & STREAM_FIELDS ? &draft->stream : &draft->declaration->create;
    return request_set_text(request, span_of(entry->key), span_of(entry->value)) ||
           entry_refuse(entry, error, "%s", request->error.message);
}

/* A check of the whole is laid at the key that its message names first, or else at the title. */
static bool refuse_whole(const struct section *section, const char *message, struct error *error) {
    const struct entry *culprit = section->title;
    const char *earliest = message + strlen(message);
    for (size_t i = 0; i < section->keys.count; i++) {
        const char *mention = strstr(message, section->keys.at[i].key);
        if (mention && mention < earliest) {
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

static bool read_keys(struct draft *draft, struct error *error) {
    const struct entries *keys = &draft->section->keys;
    const struct settings *settings = &draft->config->settings;
    for (size_t i = 0; i < keys->count; i++)
        if (!find_own_key(keys->at[i].key) && !read_field(draft, &keys->at[i], error))
            return false;
    if (!request_check(&draft->declaration->create) ||
        !spec_from_request(&draft->declaration->create, settings->max_size,
                           &draft->declaration->spec))
        return refuse_whole(draft->section, draft->declaration->create.error.message, error);
    bool has_topic = names_topic(draft->section);
    if (has_topic && !check_topic_keys(draft, error))
        return false;
    if (!has_topic && !check_stream(&draft->stream, &settings->limits))
        return refuse_whole(draft->section, draft->stream.error.message, error);
    for (size_t i = 0; i < keys->count; i++) {
        const struct own_key *own = find_own_key(keys->at[i].key);
        if (own && !own->read(draft, &keys->at[i], error))
            return entry_blame(&keys->at[i], error);
    }
    return !has_topic || check_topic(draft, error);
}

static void begin_request(struct request *request, enum op op, const char *name) {
    request_init(request, &CONFIG_ALLOCATOR);
    request->op = op;
    request->given = FIELD_BIT(FIELD_OP);
    request_set_text(request, span_of("name"), span_of(name));
}

bool section_read_sampler(const struct section *section, const char *name, struct config *config,
                          struct error *error) {
    struct declarations *declarations = &config->settings.declarations;
    const struct declaration *earlier = declarations_find(declarations, name);
    if (earlier)
        return entry_refuse(section->title, error, "[sampler %s] is on line %u already", name,
                            earlier->line);
    if (declarations->count == config->settings.max_samplers)
        return entry_refuse(section->title, error, "this is more than max_samplers (%zu)",
                            declarations->count);
    struct draft draft = {.section = section, .config = config};
    begin_request(&draft.stream, OP_STREAM, name);
    if (request_refused(&draft.stream))
        return entry_refuse(section->title, error, "%s", draft.stream.error.message);
    draft.declaration = declarations_add(declarations, name);
    if (!draft.declaration)
        return error_no_memory(error);
    draft.declaration->line = section->title->line;
    begin_request(&draft.declaration->create, OP_CREATE, name);
    bool read = read_keys(&draft, error);
    if (read && (draft.stream.given & STREAM_FIELDS) && !entries_find(&section->keys, "listen") &&
        !declaration_has_topic(draft.declaration))
        log_write(LOG_LEVEL_WARNING,
                  "[sampler %s] has no listen, so its format and charset have no effect", name);
    request_free(&draft.stream);
    return read;
}
