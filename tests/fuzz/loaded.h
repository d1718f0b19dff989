/* For the targets that load samplers, or parts of them, from bytes. */
#ifndef TESTS_FUZZ_LOADED_H
#define TESTS_FUZZ_LOADED_H

#include "core/riffle.h"

/* Refuses past a few megabytes, since a few bytes can claim a huge size. */
extern const riffle_allocator CAPPED;
size_t capped_bytes(void);

/* A riffle_sink whose context is a buffer. */
bool buffer_sink(void *buffer, const void *data, size_t length);

/* Asks for several windows. Each answer must be full, from its window, and free of repeats. */
void require_sound_answers(const riffle_sampler *sampler, const riffle_config *config);

/* A replacement sampler holds `size` items from its first insert on. */
bool is_quick_to_fill(const riffle_config *config);

#endif
