#include "core/minibatch.h"

size_t minibatch_reader_memory(const struct minibatch *batch) {
    size_t count = 0;
    for (const struct run *run = batch->runs; run; run = run->next)
        count++;
    return count > 1 ? count * sizeof(struct placed_run) : 0;
}

bool minibatch_open(struct minibatch_reader *reader, const struct minibatch *batch,
                    const riffle_allocator *allocator) {
    *reader = (struct minibatch_reader){.batch = batch, .allocator = allocator};
    size_t bytes = minibatch_reader_memory(batch);
    if (bytes == 0)
        return true;

    reader->runs = allocator_alloc(allocator, bytes);
    if (!reader->runs)
        return false;
    uint64_t start = 0;
    for (const struct run *run = batch->runs; run; run = run->next) {
        reader->runs[reader->run_count++] = (struct placed_run){run, start};
        start += run->count;
    }
    return true;
}

void minibatch_close(struct minibatch_reader *reader) {
    allocator_free(reader->allocator, reader->runs, reader->run_count * sizeof *reader->runs);
    *reader = (struct minibatch_reader){0};
}

riffle_item minibatch_run_item(const struct minibatch_reader *reader, uint64_t index) {
    if (!reader->runs)
        return reader->batch->runs->item(reader->batch->runs, index);
    const struct placed_run *found = reader->runs;
    for (size_t left = reader->run_count; left > 1; left -= left / 2)
        if (found[left / 2].start <= index)
            found += left / 2;
    return found->run->item(found->run, index - found->start);
}
