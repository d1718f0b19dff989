/*
 * libriffle: exact random samples of unending streams.
 *
 * The library has no threads, clock or global state of its own. Calls that take a const sampler
 * may run together; the others need the sampler to themselves. A failed call changes nothing.
 */
#ifndef RIFFLE_H
#define RIFFLE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define RIFFLE_API __attribute__((visibility("default")))

/* The limits of a sampler's size, of its window, and of the items in its whole stream. */
#define RIFFLE_MAX_SIZE UINT64_C(1000000000)
#define RIFFLE_MAX_WINDOW (UINT64_C(1) << 53)
#define RIFFLE_MAX_SEEN (UINT64_C(1) << 62)

typedef struct riffle_sampler riffle_sampler;

typedef enum riffle_status {
    RIFFLE_OK,
    RIFFLE_INVALID,      /* an argument is out of range */
    RIFFLE_NO_MEMORY,    /* the allocator refused */
    RIFFLE_CANCELLED,    /* a callback returned false */
    RIFFLE_DAMAGED,      /* saved state is not valid */
    RIFFLE_NEWER_FORMAT, /* saved state is from a later version */
} riffle_status;

typedef enum riffle_kind {
    RIFFLE_SLIDING,     /* the newest w items, for any w up to the window */
    RIFFLE_FIXED,       /* the newest `window` items */
    RIFFLE_INFINITE,    /* all items */
    RIFFLE_REPLACEMENT, /* all items, drawn independently */
    RIFFLE_WEIGHTED,    /* as sliding, but in proportion to each item's weight */
} riffle_kind;

/*
 * `resize` allocates when `block` is NULL, frees when `new_size` is 0, and otherwise acts as
 * realloc. It returns NULL to refuse. If the sampler has workers, it is called from their threads
 * too.
 */
typedef struct riffle_allocator {
    void *(*resize)(void *context, void *block, size_t old_size, size_t new_size);
    void *context;
} riffle_allocator;

/*
 * `parallel_for` calls task(argument, i) for each i below `count`, on any threads, and returns when
 * all those calls have returned.
 */
typedef struct riffle_workers {
    void (*parallel_for)(void *context, size_t count, void (*task)(void *argument, size_t index),
                         void *argument);
    void *context;
} riffle_workers;

/*
 * Fill it from the operating system, as with getentropy(). For runs that must repeat, use
 * riffle_seed_from().
 */
typedef struct riffle_seed {
    uint64_t words[4];
} riffle_seed;

typedef struct riffle_config {
    riffle_kind kind;
    uint64_t size;   /* the largest sample that a query may ask for */
    uint64_t window; /* 0 for the kinds that have none */
    riffle_seed seed;
    riffle_allocator allocator; /* zeroed: malloc */
    riffle_workers workers;     /* zeroed: the calling thread does everything */
} riffle_config;

typedef struct riffle_item {
    const void *data; /* in a pick, it may have any alignment */
    uint32_t length;
    uint8_t tag; /* the caller's own; it is kept with the item */
} riffle_item;

/*
 * Sets *item, which must stay valid until this thread's next fetch. Returns false to cancel. Items
 * are asked for in any order, and from several threads at once if the sampler has workers.
 */
typedef bool riffle_fetch(void *context, uint64_t index, riffle_item *item);

typedef struct riffle_query {
    uint64_t q;       /* 1 to the sampler's size */
    uint64_t w;       /* 1 to the sampler's window, or 0 for the whole of it */
    bool replace;     /* draw the items independently */
    riffle_seed seed; /* another seed gives another choice of the same retained items */
} riffle_query;

typedef struct riffle_pick {
    riffle_item item;  /* borrowed from the sampler until its next insert */
    uint64_t position; /* the stream's first item is 1 */
} riffle_pick;

/* The positions above `after`, up to and with `last`. What lies outside the window is left out. */
typedef struct riffle_range {
    uint64_t after;
    uint64_t last;
} riffle_range;

/*
 * The item stands for `weight` items of the stream: it had one chance in that
 * many. False cancels.
 */
typedef bool riffle_visitor(void *context, const riffle_pick *pick, double weight);

typedef struct riffle_visit_options {
    riffle_range range;
    double min_weight; /* a lighter item is kept with chance weight/min_weight, and then has this */
    riffle_seed seed;
} riffle_visit_options;

typedef struct riffle_stats {
    uint64_t seen;
    uint64_t retained; /* items held */
    uint64_t memory;   /* bytes held */
} riffle_stats;

/* The same number always gives the same seed. */
RIFFLE_API riffle_seed riffle_seed_from(uint64_t number);

/* A static description in English. */
RIFFLE_API const char *riffle_status_text(riffle_status status);

/* Copies *config. The contexts of its allocator and workers must outlive the sampler. */
RIFFLE_API riffle_status riffle_create(const riffle_config *config, riffle_sampler **sampler);

/* Does nothing if `sampler` is NULL. */
RIFFLE_API void riffle_destroy(riffle_sampler *sampler);

/* Each adds one minibatch, oldest item first, and copies the items that it keeps. */
RIFFLE_API riffle_status riffle_insert_records(riffle_sampler *sampler, const void *records,
                                               uint32_t record_size, uint64_t count);
RIFFLE_API riffle_status riffle_insert(riffle_sampler *sampler, uint64_t count, riffle_fetch *fetch,
                                       void *context);

/*
 * The only insert for RIFFLE_WEIGHTED, and for no other kind. Each item has a weight, which must be
 * finite and not negative. An item of weight 0 takes a position, but is never fetched or drawn.
 */
RIFFLE_API riffle_status riffle_insert_weighted(riffle_sampler *sampler, uint64_t count,
                                                const double *weights, riffle_fetch *fetch,
                                                void *context);

/* How many items a query with this `w` draws from. */
RIFFLE_API uint64_t riffle_population(const riffle_sampler *sampler, uint64_t w);

/*
 * Writes picks in random order, and sets *count to how many: q, or the whole population if that is
 * smaller and items are not replaced. With the same seed, a smaller q gives a prefix of the same
 * answer.
 *
 * RIFFLE_WEIGHTED draws each next pick from the items that are left, in proportion to their weight,
 * until only weights of 0 remain. It refuses `replace`, and the query's seed has no effect on it.
 */
RIFFLE_API riffle_status riffle_sample(const riffle_sampler *sampler, const riffle_query *query,
                                       riffle_pick *picks, uint64_t *count);

/*
 * Visits the held items of a range, in no particular order. Sums of their weights are unbiased
 * estimates, and an item of weight 1 was certain to be there. RIFFLE_WEIGHTED refuses.
 *
 * In RIFFLE_SLIDING each item is there independently of the others. So with a `min_weight` of
 * riffle_max_weight(), or more, the items are a uniform sample of the range, of a random size.
 */
RIFFLE_API riffle_status riffle_visit(const riffle_sampler *sampler,
                                      const riffle_visit_options *options, riffle_visitor *visit,
                                      void *context);

/* The largest weight that an item of the range could have, whatever was drawn. At least 1. */
RIFFLE_API double riffle_max_weight(const riffle_sampler *sampler, riffle_range range);

/*
 * For RIFFLE_SLIDING: makes a new sampler of the same stream whose `size` is no larger, and is as
 * exact as if it had always had that size. It holds nothing that it does not need.
 */
RIFFLE_API riffle_status riffle_shrink(const riffle_sampler *sampler, uint64_t size,
                                       riffle_sampler **smaller);

RIFFLE_API uint64_t riffle_get_size(const riffle_sampler *sampler);

/* Takes constant time. */
RIFFLE_API riffle_stats riffle_get_stats(const riffle_sampler *sampler);

/* Receives saved state piece by piece. Returns false to cancel. */
typedef bool riffle_sink(void *context, const void *data, size_t length);

/* A loaded sampler goes on exactly as the saved one would have. The state has no checksum. */
RIFFLE_API riffle_status riffle_save(const riffle_sampler *sampler, riffle_sink *sink,
                                     void *context);

/* Takes the allocator and workers from *config, and fills in the rest of it from the state. */
RIFFLE_API riffle_status riffle_load(const void *state, size_t length, riffle_config *config,
                                     riffle_sampler **sampler);

#ifdef __cplusplus
}
#endif

#endif
