#include "daemon/fleet/messages.h"

#include "core/codec.h"
#include "proto/json/write.h"

#include <limits.h>
#include <openssl/evp.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

enum {
    OFFER_FORMAT = 2,
    MIN_SHARD_BYTES = 31,
    MIN_DRAW_BYTES = 37,
};

/* Requests */

void message_ask_offer(struct buffer *out, const struct query *query, struct span token,
                       const char *peer) {
    if (token.length > 0) {
        buffer_add_text(out, "{\"op\":\"auth\",\"token\":");
        json_write_string(out, token);
        buffer_add_text(out, "}\n");
    }
    struct request offer = {.op = OP_OFFER, .query = *query->fields};
    offer.query.full = query_examines(query);
    offer.query.asks = query_is_basic(query) ? 0 : query->op;
    if (!offer.query.asks) /* the asker examines the items, so that any version can answer */
        offer.query.match = offer.query.field = offer.query.parse = (struct buffer){0};
    memcpy(offer.name, query->name, strlen(query->name));
    if (query->given_seed) {
        offer.given = FIELD_BIT(FIELD_SEED);
        offer.seed = XXH3_64bits_withSeed(peer, strlen(peer), *query->given_seed);
    }
    request_write(out, &offer);
}

void message_ask_take(struct buffer *out, const size_t *counts, size_t draw_count) {
    buffer_add_text(out, "{\"op\":\"take\",\"items\":[");
    for (size_t i = 0; i < draw_count; i++) {
        buffer_add_text(out, i > 0 ? "," : "");
        buffer_add_u64(out, counts[i]);
    }
    buffer_add_text(out, "]}\n");
}

/* Writing replies */

static bool add_piece(void *buffer, const void *data, size_t length) {
    buffer_add(buffer, data, length);
    return true;
}

static void add_data(struct reply *reply, struct encoder *out) {
    struct buffer *bytes = out->context;
    encoder_flush(out);
    reply_add_base64(reply, "data", buffer_span(bytes));
    reply->body.failed |= bytes->failed;
    buffer_free(bytes);
}

static void encode_draw(struct encoder *out, const struct draw *draw) {
    encode_text(out, draw->key);
    encode_u64(out, draw->seen);
    encode_u64(out, draw->population);
    encode_u64(out, draw->since_ms);
    encode_u8(out, draw->truncated);
    encode_u64(out, draw->count);
    for (size_t i = 0; draw->ranks && i < draw->count; i++)
        encode_double(out, draw->ranks[i]);
}

static void encode_shard(struct encoder *out, const struct shard *shard) {
    encode_u32(out, shard->partition);
    encode_u64(out, shard->next_offset);
    encode_u8(out, shard->catching_up);
    encode_u8(out, shard->has_gap);
    encode_u64(out, shard->draws.unkeyed);
    encode_u8(out, shard->draws.keys_overflowed);
    encode_u64(out, shard->draws.count);
    for (size_t i = 0; i < shard->draws.count; i++)
        encode_draw(out, &shard->draws.list[i]);
}

/* An offer has the oldest format that can hold it, so that older daemons can still ask. */
static uint32_t format_for(const struct offer *offer) {
    bool needs_2 = offer->spec.budget > 0;
    for (size_t i = SPEC_FIRST_TEXT_COUNT; i < SPEC_TEXT_COUNT; i++)
        needs_2 |= offer->spec.texts[i] != NULL;
    for (size_t i = 0; i < offer->shard_count; i++) {
        const struct draws *draws = &offer->shards[i].draws;
        needs_2 |=
            draws->columns || draws->dropped > 0 || (draws->count > 0 && draws->list->findings);
    }
    return needs_2 ? 2 : 1;
}

/* Format 2 is format 1 followed by this. */
static void encode_additions(struct encoder *out, const struct offer *offer) {
    for (size_t i = SPEC_FIRST_TEXT_COUNT; i < SPEC_TEXT_COUNT; i++)
        encode_optional_text(out, offer->spec.texts[i]);
    encode_u64(out, offer->spec.budget);
    for (size_t i = 0; i < offer->shard_count; i++) {
        const struct draws *draws = &offer->shards[i].draws;
        encode_optional_text(out, draws->columns);
        encode_u64(out, draws->dropped);
        for (const struct draw *draw = draws->list; draw < draws->list + draws->count; draw++) {
            encode_u64(out, draw->oldest_ms);
            encode_u64(out, draw->newest_ms);
            encode_u64(out, draw->until_ms);
            encode_u8(out, draw->findings != NULL);
            if (draw->findings)
                findings_encode(draw->findings, out);
        }
    }
}

void message_add_offer(struct reply *reply, const struct offer *offer) {
    struct buffer bytes = {.allocator = reply->body.allocator};
    struct encoder out = {.sink = add_piece, .context = &bytes};
    uint32_t format = format_for(offer);
    encode_u32(&out, format);
    encode_u64(&out, offer->daemon_id);
    encode_u8(&out, offer->known);
    encode_u32(&out, offer->spec.kind);
    encode_u64(&out, offer->spec.size);
    encode_u64(&out, offer->spec.window);
    encode_u8(&out, offer->spec.seeded);
    encode_u64(&out, offer->spec.seed);
    encode_u64(&out, offer->spec.max_keys);
    encode_optional_text(&out, offer->spec.by);
    encode_optional_text(&out, offer->spec.weight);
    encode_optional_text(&out, offer->topic);
    encode_u32(&out, offer->partition_total);
    encode_u64(&out, offer->shard_count);
    for (size_t i = 0; i < offer->shard_count; i++)
        encode_shard(&out, &offer->shards[i]);
    if (format >= 2)
        encode_additions(&out, offer);
    add_data(reply, &out);
}

void message_add_items(struct reply *reply, const struct offer *offer, const size_t *counts) {
    struct buffer bytes = {.allocator = reply->body.allocator};
    struct encoder out = {.sink = add_piece, .context = &bytes};
    for (const struct shard *shard = offer->shards; shard < offer->shards + offer->shard_count;
         shard++) {
        for (size_t i = 0; i < shard->draws.count; i++, counts++)
            for (size_t j = 0; j < *counts; j++)
                pick_encode(&out, shard->draws.list[i].picks[j]);
    }
    add_data(reply, &out);
}

/* Reading replies */

static bool refuse(struct arena *arena) {
    return error_set(arena->error, ERROR_UNAVAILABLE, "its reply is not one that riffled gives");
}

/* Sets *data if the line has any. An error that it reports becomes the error. */
static bool read_line(struct span line, struct span *data, struct arena *arena) {
    struct json_cursor cursor = json_open(line, JSON_DEFAULT_MAX_DEPTH);
    if (json_peek(&cursor) != JSON_OBJECT || !json_enter(&cursor))
        return refuse(arena);
    struct span name;
    struct span value;
    while (json_next_member(&cursor, &name) && json_value(&cursor, &value)) {
        if (json_type_of(value) != JSON_STRING)
            continue;
        struct buffer scratch = {.allocator = arena->allocator};
        if (span_is(name, "\"data\""))
            *data = (struct span){value.data + 1, value.length - 2};
        if (span_is(name, "\"message\"")) {
            struct span message = json_unquote(value, &scratch);
            error_set(arena->error, ERROR_UNAVAILABLE, "it says: %.*s", SPAN_ARGS(message));
        }
        buffer_free(&scratch);
    }
    return arena->error->code == ERROR_NONE && (json_close(&cursor) || refuse(arena));
}

static bool read_data(struct span lines, struct decoder *in, struct arena *arena) {
    struct span text = {NULL, 0};
    for (const char *newline; (newline = memchr(lines.data, '\n', lines.length));) {
        struct span line = {lines.data, (size_t)(newline - lines.data)};
        if (!read_line(line, &text, arena))
            return false;
        lines = span_after(lines, line.length + 1);
    }
    if (!text.data || text.length % 4 != 0 || text.length > INT_MAX)
        return refuse(arena);
    unsigned char *bytes = arena_alloc(arena, text.length / 4, 3);
    if (!bytes)
        return false;
    int length = EVP_DecodeBlock(bytes, (const unsigned char *)text.data, (int)text.length);
    for (size_t i = 1; i <= 2 && length > 0; i++)
        length -= text.data[text.length - i] == '=';
    *in = (struct decoder){{(const char *)bytes, length > 0 ? (size_t)length : 0}, length < 0};
    return true;
}

static const char *decode_kept_text(struct decoder *in, struct arena *arena) {
    const char *text = decode_flag(in) ? arena_copy_text(arena, decode_text(in)) : NULL;
    decoder_require(in, arena->error->code == ERROR_NONE);
    return text;
}

static void decode_ranks(struct decoder *in, struct draw *draw, struct arena *arena) {
    if (decoder_require(in, draw->count <= in->rest.length / sizeof(double)))
        draw->ranks = arena_alloc(arena, draw->count, sizeof(double));
    decoder_require(in, draw->ranks != NULL);
    for (size_t i = 0; draw->ranks && !in->failed && i < draw->count; i++) {
        draw->ranks[i] = decode_double(in);
        decoder_require(in, i == 0 || draw->ranks[i] >= draw->ranks[i - 1]);
    }
}

static void decode_draw(struct decoder *in, const struct spec *spec, struct draw *draw,
                        struct arena *arena) {
    draw->key = decode_text(in);
    draw->seen = decode_u64(in);
    draw->population = decode_u64(in);
    draw->since_ms = decode_u64(in);
    draw->truncated = decode_flag(in);
    draw->count = decode_u64(in);
    decoder_require(in, draw->count <= spec->size && draw->population <= draw->seen &&
                            draw->seen <= RIFFLE_MAX_SEEN && key_is_valid(draw->key));
    if (spec->kind == RIFFLE_WEIGHTED)
        decode_ranks(in, draw, arena);
}

static void decode_shard(struct decoder *in, const struct offer *offer, struct shard *shard,
                         struct arena *arena) {
    struct draws *draws = &shard->draws;
    shard->partition = decode_u32(in);
    shard->next_offset = decode_u64(in);
    shard->catching_up = decode_flag(in);
    shard->has_gap = decode_flag(in);
    draws->unkeyed = decode_u64(in);
    draws->keys_overflowed = decode_flag(in);
    draws->count = decode_count(in, MIN_DRAW_BYTES);
    draws->list = arena_alloc_zeroed(arena, draws->count, sizeof *draws->list);
    decoder_require(in, draws->list && shard->partition < max_u64(offer->partition_total, 1));
    for (size_t i = 0; draws->list && !in->failed && i < draws->count; i++)
        decode_draw(in, &offer->spec, &draws->list[i], arena);
}

static void decode_spec(struct decoder *in, struct spec *spec, struct arena *arena) {
    uint32_t kind = decode_u32(in);
    spec->kind = decoder_require(in, kind <= RIFFLE_WEIGHTED) ? (riffle_kind)kind : RIFFLE_SLIDING;
    spec->size = decode_u64(in);
    spec->window = decode_u64(in);
    spec->seeded = decode_flag(in);
    spec->seed = decode_u64(in);
    spec->max_keys = decode_u64(in);
    spec->by = decode_kept_text(in, arena);
    spec->weight = decode_kept_text(in, arena);
    decoder_require(in, spec->size <= RIFFLE_MAX_SIZE &&
                            (spec->kind == RIFFLE_WEIGHTED) == (spec->weight != NULL));
}

static void decode_additions(struct decoder *in, struct offer *offer, struct arena *arena) {
    for (size_t i = SPEC_FIRST_TEXT_COUNT; i < SPEC_TEXT_COUNT; i++)
        offer->spec.texts[i] = decode_kept_text(in, arena);
    offer->spec.budget = decode_u64(in);
    for (size_t i = 0; !in->failed && i < offer->shard_count; i++) {
        struct draws *draws = &offer->shards[i].draws;
        draws->columns = decode_kept_text(in, arena);
        draws->dropped = decode_u64(in);
        for (struct draw *draw = draws->list; draw < draws->list + draws->count; draw++) {
            draw->oldest_ms = decode_u64(in);
            draw->newest_ms = decode_u64(in);
            draw->until_ms = decode_u64(in);
            if (!decode_flag(in))
                continue;
            draw->findings = arena_alloc_zeroed(arena, 1, sizeof *draw->findings);
            if (decoder_require(in, draw->findings != NULL))
                findings_decode(draw->findings, in, arena);
        }
    }
}

bool message_read_offer(struct offer *offer, struct span lines, struct arena *arena) {
    struct decoder in = {0};
    if (!read_data(lines, &in, arena))
        return false;
    uint32_t format = decode_u32(&in);
    if (format > OFFER_FORMAT)
        return error_set(arena->error, ERROR_UNAVAILABLE, "its offer has a newer format");
    *offer = (struct offer){.daemon_id = decode_u64(&in)};
    offer->known = decode_flag(&in);
    decode_spec(&in, &offer->spec, arena);
    offer->topic = decode_kept_text(&in, arena);
    offer->partition_total = decode_u32(&in);
    offer->shard_count = decode_count(&in, MIN_SHARD_BYTES);
    offer->shards = arena_alloc_zeroed(arena, offer->shard_count, sizeof *offer->shards);
    decoder_require(&in, offer->shards && offer->partition_total <= MAX_PARTITIONS &&
                             (offer->known || offer->shard_count == 0) &&
                             (offer->topic || offer->shard_count <= 1));
    for (size_t i = 0; offer->shards && !in.failed && i < offer->shard_count; i++)
        decode_shard(&in, offer, &offer->shards[i], arena);
    if (format >= 2)
        decode_additions(&in, offer, arena);
    return decoder_require(&in, in.rest.length == 0) || refuse(arena);
}

static void decode_picks(struct decoder *in, struct draw *draw, size_t count, struct arena *arena) {
    if (count == 0 || !decoder_require(in, count <= in->rest.length))
        return;
    draw->picks = arena_alloc(arena, count, sizeof *draw->picks);
    decoder_require(in, draw->picks != NULL);
    for (size_t i = 0; draw->picks && !in->failed && i < count; i++)
        draw->picks[i] = pick_decode(in);
}

bool message_read_items(struct offer *offer, const size_t *counts, struct span lines,
                        struct arena *arena) {
    struct decoder in = {0};
    if (!read_data(lines, &in, arena))
        return false;
    for (struct shard *shard = offer->shards; shard < offer->shards + offer->shard_count; shard++)
        for (size_t i = 0; i < shard->draws.count; i++)
            decode_picks(&in, &shard->draws.list[i], *counts++, arena);
    return decoder_require(&in, in.rest.length == 0) || refuse(arena);
}
