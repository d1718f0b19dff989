#include "proto/filter/program.h"

bool program_add(struct filter *filter, struct branch branch, struct error *error) {
    branch.next[false] = BRANCH_FAIL;
    branch.next[true] = BRANCH_PASS;
    buffer_add(&filter->branches, &branch, sizeof branch);
    return !filter->branches.failed || error_no_memory(error);
}

void program_continue(struct filter *filter, size_t first, uint16_t outlet) {
    for (size_t i = first; i < program_length(filter); i++) {
        struct branch *branch = program_branch(filter, i);
        for (size_t side = 0; side < COUNT_OF(branch->next); side++)
            if (branch->next[side] == outlet)
                branch->next[side] = (uint16_t)program_length(filter);
    }
}

void program_negate(struct filter *filter, size_t first) {
    for (size_t i = first; i < program_length(filter); i++) {
        struct branch *branch = program_branch(filter, i);
        branch->is_negated = !branch->is_negated;
        for (size_t side = 0; side < COUNT_OF(branch->next); side++)
            if (branch->next[side] >= BRANCH_PASS)
                branch->next[side] = branch->next[side] == BRANCH_PASS ? BRANCH_FAIL : BRANCH_PASS;
    }
}

struct span program_keep(struct filter *filter, struct span text, struct error *error) {
    char *copy = text_store_reserve(&filter->texts, text.length + 1);
    if (!copy) {
        error_no_memory(error);
        return (struct span){0};
    }
    memcpy(copy, text.data, text.length);
    copy[text.length] = '\0';
    text_store_keep(&filter->texts, text.length + 1);
    return (struct span){copy, text.length};
}
