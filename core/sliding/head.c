#include "core/sliding/head.h"

#include <limits.h>

enum {
    MARK_BYTES = sizeof(uint64_t),
    BLOCK_GROWTH_FLOOR_BYTES = 1024,
    BLOCKS_PER_HEAD = 8,
    RUN_MIN_BYTES = 4096, /* a smaller run is cheaper to copy than to hold on to */
    LISTED_AT_ONCE = 64,
    WRITE_AHEAD_BYTES = 1536,
    MARK_AHEAD_BYTES = 128,
    PIECE_BYTES = 1 << 20, /* of records, for one task to copy */
};

static size_t mark_offset(const struct head_block *block, uint64_t index) {
    return block->capacity - (index + 1) * MARK_BYTES;
}

static uint64_t read_mark(const struct head_block *block, uint64_t index) {
    uint64_t mark;
    memcpy(&mark, block->data + mark_offset(block, index), MARK_BYTES);
    return mark;
}

static riffle_item block_item(const struct head_block *block, uint64_t index) {
    if (block->record_size > 0)
        return (riffle_item){block->data + index * block->record_size, block->record_size, 0};
    uint64_t start = index > 0 ? read_mark(block, index - 1) >> CHAR_BIT : 0;
    uint64_t mark = read_mark(block, index);
    return (riffle_item){block->data + start, (uint32_t)((mark >> CHAR_BIT) - start),
                         (uint8_t)mark};
}

const struct segment *head_segment(const struct head *head, uint64_t position) {
    const struct segment *found = head->segments;
    for (size_t left = head->count; left > 1; left -= left / 2)
        found = found[left / 2].first <= position ? found + left / 2 : found;
    return found;
}

static riffle_item segment_item(const struct segment *segment, uint64_t index) {
    return segment->run ? segment->run->item(segment->run, index)
                        : block_item(segment->block, index);
}

riffle_item head_item(const struct head *head, uint64_t position) {
    const struct segment *segment = head_segment(head, position);
    return segment_item(segment, position - segment->first);
}

/* Prefetches what is needed to locate the item. Returns the run's hint, or 0 if there is none. */
static uint32_t seek(const struct segment *segment, uint64_t index) {
    if (segment->run)
        return segment->run->seek ? segment->run->seek(segment->run, index) : 0;
    if (segment->block->record_size == 0)
        __builtin_prefetch(segment->block->data + mark_offset(segment->block, index));
    return 0;
}

void head_gather(const struct head *head, const uint64_t *positions, size_t count,
                 riffle_item *items) {
    const struct segment *segments[GATHERED_AT_ONCE];
    uint32_t hints[GATHERED_AT_ONCE];
    for (size_t i = 0; i < count; i++)
        segments[i] = head_segment(head, positions[i]);
    for (size_t i = 0; i < count; i++)
        hints[i] = seek(segments[i], positions[i] - segments[i]->first);
    for (size_t i = 0; i < count; i++) {
        const struct run *run = segments[i]->run;
        uint64_t index = positions[i] - segments[i]->first;
        if (run && run->seek) {
            items[i] = run->sought_item(run, index, hints[i]);
        } else {
            items[i] = segment_item(segments[i], index);
            prefetch_item(items[i]);
        }
    }
}

static bool holds(const struct head *head, struct segment segment) {
    if (!head || head->count == 0)
        return false;
    const struct segment *found = &head->segments[head->count - 1];
    if (found->first > segment.first)
        found = head_segment(head, segment.first);
    return found->run == segment.run && found->block == segment.block;
}

void head_free(struct head *head, const struct head *kept, bool release_runs,
               const riffle_allocator *allocator) {
    bool shared = kept && kept->segments == head->segments;
    for (size_t i = shared ? kept->count : 0; i < head->count; i++) {
        struct segment segment = head->segments[i];
        if (holds(kept, segment))
            continue;
        if (segment.block)
            allocator_free(allocator, segment.block,
                           sizeof *segment.block + segment.block->capacity);
        else if (release_runs)
            segment.run->release(segment.run);
    }
    if (!shared)
        allocator_free(allocator, head->segments, head->capacity * sizeof *head->segments);
    *head = (struct head){0};
}

void head_release_copied(const struct head *head, const struct minibatch *batch) {
    uint64_t first = head->end - batch->count;
    for (struct run *run = batch->runs, *next; run; run = next) {
        bool taken = holds(head, (struct segment){first, run, NULL});
        first += run->count;
        next = run->next;
        if (!taken)
            run->release(run);
    }
}

static bool make_room_for_segment(const struct head_edit *edit) {
    struct head *next = edit->next;
    if (next->count < next->capacity)
        return true;
    size_t capacity = max_u64(2 * next->count, edit->current->count + 1);
    struct segment *segments = allocator_alloc(edit->allocator, capacity * sizeof *segments);
    if (!segments)
        return false;
    if (next->count > 0)
        memcpy(segments, next->segments, next->count * sizeof *segments);
    if (next->segments != edit->current->segments)
        allocator_free(edit->allocator, next->segments, next->capacity * sizeof *segments);
    next->segments = segments;
    next->capacity = capacity;
    return true;
}

static bool add_segment(const struct head_edit *edit, struct segment segment) {
    if (!make_room_for_segment(edit))
        return false;
    struct head *next = edit->next;
    next->segments[next->count++] = segment;
    next->run_memory += segment.run ? segment.run->memory : 0;
    next->open = segment.block;
    next->open_used = 0;
    return true;
}

static uint64_t open_length(const struct head *head) {
    return head->end - head->segments[head->count - 1].first;
}

/* The bytes in use in the open block, marks included. */
static size_t open_filled(const struct head *head) {
    bool marked = head->open && head->open->record_size == 0;
    return head->open_used + (marked ? open_length(head) * MARK_BYTES : 0);
}

/*
 * A new block has room for twice what was put in the one before it, but for no more than an eighth
 * of the head. So there are few blocks, and little of their memory is unused.
 */
static size_t block_capacity(uint64_t head_bytes, size_t filled, size_t needed) {
    size_t share = max_u64(head_bytes / BLOCKS_PER_HEAD, BLOCK_GROWTH_FLOOR_BYTES);
    return max_u64(needed, min_u64(2 * filled, share));
}

static struct head_block *open_block(const struct head_edit *edit, uint32_t record_size,
                                     size_t needed) {
    const struct head *next = edit->next;
    size_t capacity = block_capacity(next->bytes, open_filled(next), needed);
    struct head_block *block = allocator_alloc(edit->allocator, sizeof *block + capacity);
    if (!block)
        return NULL;
    *block = (struct head_block){capacity, record_size};
    if (add_segment(edit, (struct segment){next->end, NULL, block}))
        return block;
    allocator_free(edit->allocator, block, sizeof *block + capacity);
    return NULL;
}

static size_t room_for_marked(const struct head *head) {
    if (!head->open || head->open->record_size > 0)
        return 0;
    return head->open->capacity - head->open_used - open_length(head) * MARK_BYTES;
}

/*
 * Adds as many items as the open block has room for, and returns how many.
 *
 * It prefetches the memory that it is about to write. When many samplers take turns, as keys do,
 * each one's block has left the cache by its next turn, and a turn is too short for the processor's
 * own prefetcher to help.
 */
static ALWAYS_INLINE size_t pack(struct head *head, const riffle_item *items,
                                 const uint64_t *prefixes, size_t count) {
    size_t extra = MARK_BYTES + (prefixes ? PREFIX_BYTES : 0);
    char *data = head->open->data;
    size_t used = head->open_used;
    size_t marks = used + room_for_marked(head);
    size_t packed = 0;
    for (; packed < count && items[packed].length + extra <= marks - used; packed++) {
        riffle_item item = items[packed];
        size_t ahead = min_u64(used + WRITE_AHEAD_BYTES, marks - item.length);
        prefetch_item((riffle_item){data + ahead, item.length, 0});
        __builtin_prefetch(data + marks - min_u64(marks, MARK_AHEAD_BYTES));
        if (prefixes) {
            memcpy(data + used, &prefixes[packed], PREFIX_BYTES);
            used += PREFIX_BYTES;
            item.tag |= TAG_PREFIXED;
        }
        copy_bytes(data + used, item.data, item.length);
        used += item.length;
        marks -= MARK_BYTES;
        uint64_t mark = (uint64_t)used << CHAR_BIT | item.tag;
        memcpy(data + marks, &mark, MARK_BYTES);
    }
    head->open_used = used;
    head->end += packed;
    return packed;
}

/* `prefixes` may be NULL. */
static ALWAYS_INLINE bool add_marked(const struct head_edit *edit, const riffle_item *items,
                                     const uint64_t *prefixes, size_t count) {
    for (size_t added = 0; added < count;) {
        size_t needed = (size_t)items[added].length + MARK_BYTES + (prefixes ? PREFIX_BYTES : 0);
        if (room_for_marked(edit->next) < needed && !open_block(edit, 0, needed))
            return false;
        added += pack(edit->next, items + added, prefixes ? prefixes + added : NULL, count - added);
    }
    return true;
}

bool head_add_items(const struct head_edit *edit, const riffle_item *items, size_t count) {
    return add_marked(edit, items, NULL, count);
}

bool head_copy_newest(struct head *copy, const struct head *head, uint64_t count,
                      const riffle_allocator *allocator) {
    uint64_t first = head->end - count;
    *copy = (struct head){
        .first = first, .end = first, .bytes = share_of(head->bytes, count, head_length(head))};
    size_t needed = count * MARK_BYTES;
    for (uint64_t position = first; position < head->end; position++)
        needed += head_item(head, position).length;

    struct head_edit edit = {&(struct head){0}, copy, allocator, NULL};
    bool copied = count == 0 || open_block(&edit, 0, needed);
    while (copied && copy->end < head->end)
        copied = head_add_items(&edit, (riffle_item[]){head_item(head, copy->end)}, 1);
    return copied;
}

static bool copy_run(const struct head_edit *edit, const struct run *run, uint64_t skipped) {
    riffle_item items[LISTED_AT_ONCE];
    for (uint64_t first = skipped; first < run->count; first += LISTED_AT_ONCE) {
        uint64_t count = min_u64(run->count - first, LISTED_AT_ONCE);
        run_get_items(run, first, count, items);
        if (!head_add_items(edit, items, count))
            return false;
    }
    return true;
}

/*
 * A run's items that have left the head stay in memory for as long as the run does. If they take
 * more than half as many bytes as the head, the rest are copied so that the run can be released.
 */
static bool must_copy_rest(struct segment segment, uint64_t first, uint64_t head_bytes) {
    return segment.run && segment.first < first &&
           share_of(segment.run->memory, first - segment.first, segment.run->count) >
               head_bytes / 2;
}

static bool keep_segment(const struct head_edit *edit, struct segment segment) {
    const struct head *next = edit->next;
    if (must_copy_rest(segment, next->first, next->bytes))
        return copy_run(edit, segment.run, next->first - segment.first);
    return add_segment(edit, segment);
}

bool head_keep(const struct head_edit *edit, uint64_t first, uint64_t bytes) {
    const struct head *current = edit->current;
    struct head *next = edit->next;
    *next = first == current->first ? *current : (struct head){.first = first, .end = first};
    next->bytes = bytes;
    if (next->end >= current->end)
        return true;

    const struct segment *end = current->segments + current->count;
    for (const struct segment *segment = head_segment(current, first); segment < end; segment++)
        if (!keep_segment(edit, *segment))
            return false;
    next->end = current->end;
    if (current->open)
        next->open_used = current->open_used;
    return true;
}

/*
 * A run is held by reference only if little of it is wasted: its last `kept` items, at the
 * minibatch's mean length, must fill two thirds of its memory.
 */
static bool is_worth_holding(const struct minibatch *batch, const struct run *run, uint64_t kept) {
    if (run->memory < RUN_MIN_BYTES)
        return false;
    uint64_t bytes = share_of(batch->bytes, kept, batch->count);
    return bytes + bytes / 2 >= run->memory;
}

static bool add_runs(const struct head_edit *edit, const struct minibatch *batch) {
    struct head *next = edit->next;
    uint64_t end = edit->current->end;
    for (struct run *run = batch->runs; run; run = run->next) {
        end += run->count;
        if (end <= next->end)
            continue;
        uint64_t kept = end - next->end;
        if (!(is_worth_holding(batch, run, kept)
                  ? add_segment(edit, (struct segment){end - run->count, run, NULL})
                  : copy_run(edit, run, run->count - kept)))
            return false;
        next->end = end;
    }
    return true;
}

struct bulk_copy {
    char *to;
    const char *from;
    size_t length;
};

static void copy_piece(void *argument, size_t index) {
    const struct bulk_copy *copy = argument;
    size_t offset = index * PIECE_BYTES;
    memcpy(copy->to + offset, copy->from + offset, min_u64(copy->length - offset, PIECE_BYTES));
}

static bool add_records(const struct head_edit *edit, const struct minibatch *batch) {
    struct head *next = edit->next;
    uint64_t skipped = next->end - edit->current->end;
    const void *records = minibatch_record(batch, skipped).data;
    uint64_t count = batch->count - skipped;
    if (head_add_to_open(next, records, batch->record_size, count))
        return true;

    size_t length = count * batch->record_size;
    struct head_block *block = open_block(edit, batch->record_size, length);
    if (!block)
        return false;
    workers_run(edit->workers, (length + PIECE_BYTES - 1) / PIECE_BYTES, copy_piece,
                &(struct bulk_copy){block->data, records, length});
    next->open_used = length;
    next->end += count;
    return true;
}

static bool add_listed(const struct head_edit *edit, const struct minibatch *batch) {
    uint64_t skipped = edit->next->end - edit->current->end;
    const riffle_item *items = batch->items + skipped;
    uint64_t count = batch->count - skipped;
    return batch->prefixes ? add_marked(edit, items, batch->prefixes + skipped, count)
                           : head_add_items(edit, items, count);
}

/* The lengths of fetched items were not known beforehand, so this adds them to the head's bytes. */
static riffle_status add_fetched(const struct head_edit *edit, const struct minibatch *batch) {
    for (uint64_t i = edit->next->end - edit->current->end; i < batch->count; i++) {
        riffle_item item = {0};
        if (!batch->fetch(batch->context, i, &item))
            return RIFFLE_CANCELLED;
        if (!head_add_items(edit, &item, 1))
            return RIFFLE_NO_MEMORY;
        edit->next->bytes += item.length;
    }
    return RIFFLE_OK;
}

riffle_status head_add_batch(const struct head_edit *edit, const struct minibatch *batch) {
    if (batch->fetch)
        return add_fetched(edit, batch);
    bool added = batch->records ? add_records(edit, batch)
                 : batch->runs  ? add_runs(edit, batch)
                                : add_listed(edit, batch);
    return added ? RIFFLE_OK : RIFFLE_NO_MEMORY;
}

uint64_t head_copies(const struct minibatch *batch) {
    uint64_t copies = batch->count;
    for (const struct run *run = batch->runs; run; run = run->next)
        if (is_worth_holding(batch, run, run->count))
            copies -= run->count;
    return copies;
}

/* The next head as head_memory() imagines it, going through the steps of an insert. */
struct head_estimate {
    uint64_t bytes;     /* as in struct head */
    uint64_t segments;  /* how many it has */
    size_t filled;      /* bytes in use in its open block */
    size_t room;        /* bytes left there for marked items */
    uint64_t allocated; /* bytes of its new blocks */
};

static void estimate_run(struct head_estimate *next) {
    next->segments++;
    next->filled = next->room = 0;
}

/* Follows head_add_items() for `count` items of equal length, `bytes` long in all. */
static void estimate_items(struct head_estimate *next, uint64_t count, uint64_t bytes) {
    size_t needed = bytes + count * MARK_BYTES;
    while (count > 0 && needed > next->room) {
        size_t each = divide_up(needed, count);
        uint64_t fitting = next->room / each;
        size_t capacity = block_capacity(next->bytes, next->filled + fitting * each, each);
        count -= fitting;
        needed -= fitting * each;

        /* Once blocks have stopped growing, all the full ones are counted in one step. */
        uint64_t per_block = capacity / each;
        bool steady = block_capacity(next->bytes, per_block * each, each) == capacity;
        uint64_t full = steady ? (count - 1) / per_block : 0;
        count -= full * per_block;
        needed -= min_u64(needed, full * per_block * each);
        next->segments += full + 1;
        next->allocated += (full + 1) * (sizeof(struct head_block) + capacity);
        next->filled = 0;
        next->room = capacity;
    }
    next->filled += needed;
    next->room -= needed;
}

/* Follows head_keep(). */
static struct head_estimate estimate_kept(const struct head *head, uint64_t first, uint64_t bytes) {
    struct head_estimate next = {.bytes = bytes};
    if (first >= head->end)
        return next;
    const struct segment *oldest =
        first == head->first ? head->segments : head_segment(head, first);
    size_t segments = (size_t)(head->segments + head->count - oldest);
    if (first > head->first && must_copy_rest(*oldest, first, bytes)) {
        uint64_t count = oldest->first + oldest->run->count - first;
        estimate_items(&next, count, share_of(head->bytes, count, head_length(head)));
        if (--segments == 0)
            return next;
    }
    next.segments += segments;
    next.filled = open_filled(head);
    next.room = room_for_marked(head);
    return next;
}

/* Follows add_runs(), which skips the minibatch's first `skipped` items. */
static void estimate_runs(struct head_estimate *next, const struct minibatch *batch,
                          uint64_t skipped) {
    for (const struct run *run = batch->runs; run; run = run->next) {
        uint64_t kept = run->count - min_u64(skipped, run->count);
        skipped -= run->count - kept;
        if (kept > 0 && is_worth_holding(batch, run, kept))
            estimate_run(next);
        else
            estimate_items(next, kept, share_of(batch->bytes, kept, batch->count));
    }
}

/* Follows add_records(). `open` is the block that the next head has inherited, or NULL. */
static void estimate_records(struct head_estimate *next, const struct head_block *open,
                             uint32_t record_size, size_t bytes) {
    if (open && open->record_size == record_size && bytes <= open->capacity - next->filled)
        return;
    next->segments++;
    next->allocated += sizeof(struct head_block) + block_capacity(next->bytes, next->filled, bytes);
}

uint64_t head_memory(const struct head *head, const struct minibatch *batch, uint64_t first,
                     uint64_t bytes) {
    struct head_estimate next = estimate_kept(head, first, bytes);
    uint64_t skipped = max_u64(first, head->end) - head->end;
    uint64_t count = batch->count - skipped;
    uint64_t added = share_of(minibatch_bytes(batch), count, batch->count);
    if (batch->runs)
        estimate_runs(&next, batch, skipped);
    else if (batch->records)
        estimate_records(&next, first < head->end ? head->open : NULL, batch->record_size, added);
    else
        estimate_items(&next, count, added + count * minibatch_prefix_bytes(batch));

    /* An array of segments that is outgrown is replaced by one of twice the size. */
    bool shares_array = first == head->first && next.segments <= head->capacity;
    uint64_t capacity = shares_array ? 0 : max_u64(2 * next.segments, head->count + 1);
    return next.allocated + capacity * sizeof(struct segment);
}
