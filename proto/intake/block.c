#include "proto/intake/block.h"

#include "proto/item.h"

/* From the start of the block. */
static size_t index_offset(size_t text_length) {
    size_t end = offsetof(struct block, text) + text_length;
    return (end + sizeof(uint32_t) - 1) / sizeof(uint32_t) * sizeof(uint32_t);
}

static size_t size_for(enum payload_format format, size_t capacity) {
    size_t most = capacity + BLOCK_SPARE;
    size_t entries = payload_is_lines(format) ? lines_index_length(most) : 0;
    return index_offset(most) + entries * sizeof(uint32_t);
}

size_t block_full_capacity(void) {
    size_t room = BLOCK_FULL_SIZE - offsetof(struct block, text);
    size_t entries = room / (LINES_STRIDE + sizeof(uint32_t)) + 1;
    return room - entries * sizeof(uint32_t) - BLOCK_SPARE;
}

static void release(struct run *run) {
    block_free(block_of(run));
}

static struct block *create_like(const struct block *model, struct span text, size_t capacity) {
    size_t size = size_for(model->format, capacity);
    struct block *block = allocator_alloc(model->run.allocator, size);
    if (!block)
        return NULL;
    *block = *model;
    block->run =
        (struct run){.allocator = model->run.allocator, .memory = size, .release = release};
    block->length = text.length;
    block->capacity = capacity;
    memcpy(block->text, text.data, text.length);
    return block;
}

struct block *block_create(const struct intake_config *config, struct span text, size_t capacity) {
    struct block model = {.run.allocator = config->allocator,
                          .format = config->format,
                          .record_size = (uint32_t)config->record_size,
                          .max_item = (uint32_t)config->max_item,
                          .max_depth = config->max_depth};
    return create_like(&model, text, capacity);
}

struct block *block_resize(struct block *block, size_t capacity) {
    size_t size = size_for(block->format, capacity);
    struct block *resized = allocator_resize(block->run.allocator, block, block->run.memory, size);
    if (resized) {
        resized->run.memory = size;
        resized->capacity = capacity;
    }
    return resized;
}

/* It copies, since shrinking in place would leave a hole that is too small for the next block. */
struct block *block_trim(struct block *block) {
    if (block->capacity <= block->length + block->length * 2 / 5 + sizeof *block)
        return block;
    struct block *copy = create_like(block, block_span(block), block->length);
    if (!copy)
        return block;
    block_free(block);
    return copy;
}

void block_free(struct block *block) {
    if (block)
        allocator_free(block->run.allocator, block, block->run.memory);
}

static const struct block *sealed_block(const struct run *run) {
    return (const struct block *)run;
}

static struct lines lines_of(const struct block *block) {
    const void *index = (const char *)block + index_offset(block->length);
    return (struct lines){block_span(block), index};
}

static uint8_t line_tag(const struct block *block) {
    return block->format == PAYLOAD_JSONL ? ITEM_JSONL : ITEM_LINE;
}

static uint32_t seek_line(const struct run *run, uint64_t index) {
    struct lines lines = lines_of(sealed_block(run));
    return lines_seek(&lines, (uint32_t)index);
}

static riffle_item sought_line(const struct run *run, uint64_t index, uint32_t stride) {
    struct lines lines = lines_of(sealed_block(run));
    struct span line = lines_scanner()->locate(&lines, (uint32_t)index, stride);
    return (riffle_item){line.data, (uint32_t)line.length, line_tag(sealed_block(run))};
}

static riffle_item locate_line(const struct run *run, uint64_t index) {
    return sought_line(run, index, seek_line(run, index));
}

static void list_lines(const struct run *run, uint64_t first, uint64_t count, riffle_item *items) {
    const struct block *block = sealed_block(run);
    struct lines lines = lines_of(block);
    lines_scanner()->list(&lines, (uint32_t)first, (uint32_t)count, line_tag(block), items);
}

static riffle_item locate_record(const struct run *run, uint64_t index) {
    const struct block *block = sealed_block(run);
    return (riffle_item){block->text + index * block->record_size, block->record_size, ITEM_RECORD};
}

void block_seal(struct block *block) {
    if (block->format == PAYLOAD_RECORDS) {
        block->run.count = block->length / block->record_size;
        block->run.item = locate_record;
        return;
    }
    void *index = (char *)block + index_offset(block->length);
    block->run.count = lines_scanner()->count(block_span(block), index);
    block->run.item = locate_line;
    block->run.items = list_lines;
    block->run.seek = seek_line;
    block->run.sought_item = sought_line;
}
