#include "core/batch.h"

bool batch_open(struct batch_reader *reader, const struct minibatch *batch,
                const riffle_allocator *allocator) {
    *reader = (struct batch_reader){.batch = batch, .allocator = allocator};
    size_t count = 0;
    for (const struct run *run = batch->runs; run; run = run->next)
        count++;
    if (count <= 1)
        return true;

    reader->runs = allocator_alloc(allocator, count * sizeof *reader->runs);
    if (!reader->runs)
        return false;
    uint64_t start = 0;
    for (const struct run *run = batch->runs; run; run = run->next) {
        reader->runs[reader->run_count++] = (struct placed_run){run, start};
        start += run->count;
    }
    return true;
}

void batch_close(struct batch_reader *reader) {
    allocator_free(reader->allocator, reader->runs, reader->run_count * sizeof *reader->runs);
    *reader = (struct batch_reader){0};
}

riffle_item batch_run_item(const struct batch_reader *reader, uint64_t index) {
    if (!reader->runs)
        return reader->batch->runs->item(reader->batch->runs, index);
    const struct placed_run *found = reader->runs;
    for (size_t left = reader->run_count; left > 1; left -= left / 2)
        if (found[left / 2].start <= index)
            found += left / 2;
    return found->run->item(found->run, index - found->start);
}
