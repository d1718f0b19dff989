/* Saving and loading: the part of the state that all kinds share. See docs/state.md. */
#include "core/state.h"

#include "core/kind.h"

#define STATE_MAGIC "RIFL"

enum {
    STATE_FORMAT = 1
};

void state_encode(const riffle_sampler *sampler, struct encoder *out) {
    const riffle_config *config = &sampler->config;
    encode_bytes(out, STATE_MAGIC, strlen(STATE_MAGIC));
    encode_u32(out, STATE_FORMAT);
    encode_u32(out, config->kind);
    encode_u64(out, config->size);
    encode_u64(out, config->window);
    for (size_t i = 0; i < COUNT_OF(config->seed.words); i++)
        encode_u64(out, config->seed.words[i]);
    encode_u64(out, sampler->seen);
    sampler->kind->save(sampler, out);
}

riffle_status riffle_save(const riffle_sampler *sampler, riffle_sink *sink, void *context) {
    if (!sampler || !sink)
        return RIFFLE_INVALID;
    struct encoder out = {.sink = sink, .context = context};
    state_encode(sampler, &out);
    return encoder_flush(&out) ? RIFFLE_OK : RIFFLE_CANCELLED;
}

static riffle_status decode_config(struct decoder *in, riffle_config *config) {
    decoder_require(in, span_is(decode_bytes(in, strlen(STATE_MAGIC)), STATE_MAGIC));
    uint32_t format = decode_u32(in);
    if (format > STATE_FORMAT)
        return RIFFLE_NEWER_FORMAT;
    config->kind = (riffle_kind)decode_u32(in);
    config->size = decode_u64(in);
    config->window = decode_u64(in);
    for (size_t i = 0; i < COUNT_OF(config->seed.words); i++)
        config->seed.words[i] = decode_u64(in);
    return decoder_require(in, format == STATE_FORMAT) ? RIFFLE_OK : RIFFLE_DAMAGED;
}

static riffle_status decode_items(struct decoder *in, riffle_sampler *sampler) {
    sampler->seen = decode_u64(in);
    if (!decoder_require(in, sampler->seen <= RIFFLE_MAX_SEEN))
        return RIFFLE_DAMAGED;
    riffle_status status = sampler->kind->load(sampler, in);
    return status == RIFFLE_OK && in->failed ? RIFFLE_DAMAGED : status;
}

static riffle_status decode(struct decoder *in, bool must_end, riffle_config *config,
                            riffle_sampler **sampler) {
    riffle_config saved = *config;
    riffle_sampler *loaded = NULL;
    riffle_status status = decode_config(in, &saved);
    if (status == RIFFLE_OK)
        status = riffle_create(&saved, &loaded);
    if (status == RIFFLE_OK)
        status = decode_items(in, loaded);
    if (status == RIFFLE_INVALID || (status == RIFFLE_OK && must_end && in->rest.length > 0))
        status = RIFFLE_DAMAGED;
    if (!decoder_require(in, status == RIFFLE_OK)) {
        riffle_destroy(loaded);
        return status;
    }
    *config = saved;
    *sampler = loaded;
    return RIFFLE_OK;
}

riffle_status state_decode(struct decoder *in, riffle_config *config, riffle_sampler **sampler) {
    return decode(in, false, config, sampler);
}

riffle_status riffle_load(const void *state, size_t length, riffle_config *config,
                          riffle_sampler **sampler) {
    if ((!state && length > 0) || !config || !sampler)
        return RIFFLE_INVALID;
    struct decoder in = {.rest = {state, length}};
    return decode(&in, true, config, sampler);
}
