#include "daemon/sampler/alias_update.h"

#include "core/copy.h"

enum {
    PREFETCH_DISTANCE = 4
};

struct alias_job {
    const struct alias_update *update;
    const struct sampler_state *state;
    const struct grouping *grouping;
    const struct field_context *context;
    atomic_bool failed;
};

static bool learn_from_new_keys(struct alias_update *update, const struct alias_job *job) {
    const struct grouping *grouping = job->grouping;
    for (size_t i = 0; i < grouping->group_count && update->aliases.count < MAX_ALIASES; i++) {
        const struct group *group = &grouping->groups[i];
        if (group_key(group)->last_position == 0 &&
            !aliases_learn(&update->aliases, group->minibatch.items[0], job->context,
                           job->state->allocator))
            return false;
    }
    return true;
}

static void read_group(void *argument, size_t index) {
    struct alias_job *job = argument;
    const struct group *group = &job->grouping->groups[index];
    const struct minibatch *minibatch = &group->minibatch;
    const struct keyed_part *keyed = group_key(group);
    if (!keyed->alias_values)
        return;
    struct alias_values *values = &job->update->values[index];
    *values = *keyed->alias_values;
    struct selector_scratch scratch = selector_scratch_open(job->state->allocator, job->context);
    for (size_t i = 0; i < minibatch->count; i++) {
        prefetch_item(minibatch->items[min_u64(i + PREFETCH_DISTANCE, minibatch->count - 1)]);
        alias_values_note(values, &job->update->aliases, minibatch->items[i],
                          i > 0 ? minibatch->prefixes[i - 1] : keyed->last_position, &scratch);
    }
    if (!selector_scratch_close(&scratch, &(struct error){0}))
        job->failed = true;
}

bool alias_update_begin(struct alias_update *update, const struct sampler_state *state,
                        const struct grouping *grouping, const struct field_context *context) {
    *update = (struct alias_update){.aliases = state->aliases};
    struct alias_job job = {update, state, grouping, context, false};
    if (!learn_from_new_keys(update, &job))
        return false;
    if (update->aliases.count == 0)
        return true;
    update->values =
        allocator_alloc(state->allocator, grouping->group_count * sizeof *update->values);
    if (update->values)
        workers_run(grouping_workers(grouping, state), grouping->group_count, read_group, &job);
    return update->values && !job.failed;
}

void alias_update_commit(const struct alias_update *update, struct sampler_state *state,
                         const struct grouping *grouping) {
    state->aliases = update->aliases;
    for (size_t i = 0; update->values && i < grouping->group_count; i++)
        if (group_key(&grouping->groups[i])->alias_values)
            *group_key(&grouping->groups[i])->alias_values = update->values[i];
}

void alias_update_end(struct alias_update *update, const struct sampler_state *state,
                      const struct grouping *grouping) {
    aliases_truncate(&update->aliases, state->aliases.count, state->allocator);
    allocator_free(state->allocator, update->values,
                   grouping->group_count * sizeof *update->values);
}
