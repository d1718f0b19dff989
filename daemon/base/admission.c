#include "daemon/base/admission.h"

enum {
    POLL_MS = 2,

    /* Readers stop once input fills 1/this of the free memory: large requests first, so that they
     * do not hold up streams. The reader that has the turn is not counted. */
    CROWDED_FOR_LARGE = 3,
    CROWDED_FOR_SMALL = 2,
    LARGE_REQUEST_BYTES = 512 * 1024,
};

static size_t less(size_t a, size_t b) {
    return a - min_u64(a, b);
}

static bool is_crowded(const struct admission_control *control, unsigned fraction) {
    const struct memory *memory = control->memory;
    const struct account *first = control->turns[ACTIVITY_READ];
    size_t stored = memory_stored(memory);
    size_t input = less(memory->ingest, stored + (first ? account_held(first) : 0));
    return input > less(memory_sixteenths(memory, CEILING_INPUT), stored) / fraction;
}

bool admission_is_tight(const struct admission_control *control) {
    const struct memory *memory = control->memory;
    return memory->ingest + memory_borrowed(memory) > memory_sixteenths(memory, CEILING_INPUT) ||
           is_crowded(control, CROWDED_FOR_LARGE);
}

static bool is_first_in_line(const struct admission_control *control, const struct claim *claim) {
    const struct list *line = &control->waiting[claim->activity];
    return list_is_empty(line) || line->next == &claim->link;
}

static bool take_turn(struct admission_control *control, struct claim *claim) {
    if (!control->turns[claim->activity]) {
        control->turns[claim->activity] = claim->account;
        claim->account->has_turn = true;
    }
    return claim->account->has_turn;
}

static enum verdict judge_ingest(struct admission_control *control, struct claim *claim) {
    const struct memory *memory = control->memory;
    bool reads = claim->activity == ACTIVITY_READ;
    size_t ceiling = memory_sixteenths(memory, reads ? CEILING_INPUT : CEILING_INSERT);
    size_t alone = memory_stored(memory) + claim->need;
    if (alone > ceiling)
        return VERDICT_NEVER;

    size_t borrowed = memory_borrowed(memory);
    size_t growth = less(claim->need, account_held(claim->account));
    bool crowded =
        reads && is_crowded(control, claim->need > LARGE_REQUEST_BYTES ? CROWDED_FOR_LARGE
                                                                       : CROWDED_FOR_SMALL);
    bool fits = !crowded && memory->ingest + borrowed + growth <= ceiling;
    bool is_next = claim->account->has_turn || is_first_in_line(control, claim);
    return fits || (alone + borrowed <= ceiling && is_next && take_turn(control, claim))
               ? VERDICT_GO
               : VERDICT_WAIT;
}

/* Whether ingest waits for memory that queries have borrowed, or have only just given back. */
static bool ingest_comes_first(struct admission_control *control) {
    for (struct list *line = control->waiting; line < control->waiting + ACTIVITY_QUERY; line++)
        if (!list_is_empty(line) &&
            (memory_borrowed(control->memory) > 0 ||
             judge_ingest(control, CONTAINER_OF(line->next, struct claim, link)) != VERDICT_WAIT))
            return true;
    return false;
}

/* What is left of the queries' share and of what ingest does not use, or of half of that. */
static size_t room_for_queries(const struct memory *memory, bool half) {
    size_t unused = less(memory_sixteenths(memory, CEILING_INSERT), memory->ingest);
    return less((memory_sixteenths(memory, QUERY_SHARE) + unused) >> half, memory->queries);
}

size_t admission_query_room(const struct admission_control *control) {
    const struct memory *memory = control->memory;
    return memory_sixteenths(memory, QUERY_SHARE) +
           less(memory_sixteenths(memory, CEILING_INSERT), memory_stored(memory)) / 2;
}

static enum verdict judge_query(struct admission_control *control, struct claim *claim) {
    const struct memory *memory = control->memory;
    size_t share = memory_sixteenths(memory, QUERY_SHARE);
    if (claim->need <= SMALL_QUERY_BYTES)
        return VERDICT_GO;
    if (memory->queries + claim->need > share && ingest_comes_first(control))
        return VERDICT_WAIT;

    /* Modest ones may pass a large one, but one at a time, or it might never be alone. */
    bool fits = claim->need <= room_for_queries(memory, claim->causes_offers);
    if (!is_first_in_line(control, claim))
        return fits && claim->need <= share / 4 && take_turn(control, claim) ? VERDICT_GO
                                                                             : VERDICT_WAIT;
    bool is_alone = less(memory->queries, account_held(claim->account)) <= share / 2 &&
                    less(memory->ingest, memory_stored(memory)) <= share;
    return fits || is_alone ? VERDICT_GO : VERDICT_WAIT;
}

static enum verdict judge(struct admission_control *control, struct claim *claim) {
    if (claim->is_waiting && !interrupt_check(claim->interrupt, &(struct error){0}))
        return VERDICT_NEVER;
    return claim->activity == ACTIVITY_QUERY ? judge_query(control, claim)
                                             : judge_ingest(control, claim);
}

/* A claim keeps its place in line until it asks again. */
static void on_timer(uv_timer_t *timer) {
    struct admission_control *control = CONTAINER_OF(timer, struct admission_control, timer);
    bool any_waits = false;
    for (struct list *line = control->waiting; line < control->waiting + ACTIVITY_COUNT; line++) {
        any_waits |= !list_is_empty(line);
        LIST_EACH(struct claim, claim, line)
            if (judge(control, claim) != VERDICT_WAIT)
                claim->wake(claim);
    }
    if (!any_waits)
        uv_timer_stop(timer);
}

void admission_stop_waiting(struct claim *claim) {
    if (claim->is_waiting)
        list_remove(&claim->link);
    claim->is_waiting = false;
}

enum verdict admission_ask(struct admission_control *control, struct claim *claim) {
    enum verdict verdict = judge(control, claim);
    if (verdict != VERDICT_WAIT) {
        admission_stop_waiting(claim);
    } else if (!claim->is_waiting) {
        claim->is_waiting = true;
        list_append(&control->waiting[claim->activity], &claim->link);
        if (!uv_is_active((uv_handle_t *)&control->timer))
            uv_timer_start(&control->timer, on_timer, POLL_MS, POLL_MS);
    }
    if (verdict == VERDICT_GO && claim->activity == ACTIVITY_QUERY &&
        claim->need > SMALL_QUERY_BYTES) {
        bool fits = claim->need <= room_for_queries(control->memory, claim->causes_offers);
        account_reserve(claim->account,
                        fits ? claim->need : room_for_queries(control->memory, true));
    }
    return verdict;
}

void admission_end_turn(struct admission_control *control, struct account *account) {
    if (!account->has_turn)
        return;
    for (size_t i = 0; i < ACTIVITY_COUNT; i++)
        if (control->turns[i] == account)
            control->turns[i] = NULL;
    account->has_turn = false;
}

void admission_init(struct admission_control *control, struct memory *memory, uv_loop_t *loop) {
    *control = (struct admission_control){.memory = memory};
    for (size_t i = 0; i < ACTIVITY_COUNT; i++)
        list_init(&control->waiting[i]);
    uv_timer_init(loop, &control->timer);
}

void admission_close(struct admission_control *control) {
    uv_close((uv_handle_t *)&control->timer, NULL);
}
