/*
 * Finds the q smallest keys of a window, by descending both buffers' trees a level at a time. The q
 * smallest keys lie under the q smallest nodes of a level, so only those nodes' children need be
 * read, which is O(q log(retained / q)) nodes in all. Of two equal keys, the older comes first.
 */
#include "core/weighted/store.h"
#include "core/weighted/weighted.h"

#define YOUNG_BIT (UINT64_C(1) << 63)

struct tree_node {
    uint64_t key;
    uint64_t place; /* its index in its level, with YOUNG_BIT on the young buffer */
};

/* The smallest nodes offered so far. Once it is full, it is a heap with the largest on top. */
struct best_nodes {
    struct tree_node *nodes;
    size_t count;
    size_t capacity;
    uint64_t bound; /* no larger key can be among them in the end */
};

static bool precedes(struct tree_node a, struct tree_node b) {
    return ((uint128)a.key << 64 | a.place) < ((uint128)b.key << 64 | b.place);
}

static void sift_down(struct tree_node *heap, size_t count, size_t hole, struct tree_node node) {
    for (size_t child; (child = 2 * hole + 1) < count; hole = child) {
        if (child + 1 < count)
            child += precedes(heap[child], heap[child + 1]);
        if (!precedes(node, heap[child]))
            break;
        heap[hole] = heap[child];
    }
    heap[hole] = node;
}

static void offer(struct best_nodes *best, struct tree_node node) {
    if (best->count < best->capacity) {
        best->nodes[best->count++] = node;
        if (best->count < best->capacity)
            return;
        for (size_t i = best->count / 2; i-- > 0;)
            sift_down(best->nodes, best->count, i, best->nodes[i]);
    } else if (precedes(node, best->nodes[0])) {
        sift_down(best->nodes, best->count, 0, node);
    }
    best->bound = best->nodes[0].key;
}

/* One level of one buffer. */
struct tree_row {
    const uint64_t *keys;
    uint64_t young_bit;
};

static void offer_range(struct best_nodes *best, struct tree_row row, size_t first, size_t end) {
    for (size_t i = first; i < end; i++)
        if (row.keys[i] <= best->bound)
            offer(best, (struct tree_node){row.keys[i], row.young_bit | i});
}

static size_t shift_up(size_t number, unsigned bits) {
    return (number + ((size_t)1 << bits) - 1) >> bits;
}

/*
 * Offers the nodes at the two ends of the range of items first..end-1: those that cover only items
 * in the range, but whose parents do not. They cannot be reached from the level above.
 */
static void offer_edges(struct best_nodes *best, struct tree_row row, unsigned level, size_t first,
                        size_t end) {
    first = shift_up(first, level * TREE_FANOUT_BITS);
    end >>= level * TREE_FANOUT_BITS;
    size_t inner_first = (size_t)min_u64(shift_up(first, TREE_FANOUT_BITS) * TREE_FANOUT, end);
    size_t inner_end = (size_t)max_u64(end - end % TREE_FANOUT, inner_first);
    offer_range(best, row, first, inner_first);
    offer_range(best, row, inner_end, end);
}

static enum generation generation_of(struct tree_node node) {
    return node.place & YOUNG_BIT ? YOUNG : OLD;
}

static size_t index_of(struct tree_node node) {
    return (size_t)(node.place & ~YOUNG_BIT);
}

/* Fills `best` from one level, given the best of the level above and where the window starts. */
static void descend(const struct item_buffer *buffers, const size_t *firsts, unsigned level,
                    const struct best_nodes *parents, struct best_nodes *best) {
    const struct tree_row rows[GENERATIONS] = {
        [OLD] = {item_buffer_level(&buffers[OLD], level), 0},
        [YOUNG] = {item_buffer_level(&buffers[YOUNG], level), YOUNG_BIT},
    };
    best->count = 0;
    best->bound = parents->bound;
    for (size_t i = 0; i < parents->count; i++) {
        size_t first = index_of(parents->nodes[i]) * TREE_FANOUT;
        offer_range(best, rows[generation_of(parents->nodes[i])], first, first + TREE_FANOUT);
    }
    for (size_t i = 0; i < GENERATIONS; i++)
        offer_edges(best, rows[i], level, firsts[i], buffers[i].count);
}

static unsigned level_count(const struct item_buffer *buffers) {
    unsigned levels = 0;
    for (size_t width = buffers[OLD].count | buffers[YOUNG].count; width > 0; width /= TREE_FANOUT)
        levels++;
    return levels;
}

/* Empties a full heap into the picks, smallest first. */
static void write_picks(const struct item_buffer *buffers, struct best_nodes best,
                        riffle_pick *picks) {
    while (best.count-- > 0) {
        picks[best.count] = buffers[generation_of(best.nodes[0])].picks[index_of(best.nodes[0])];
        sift_down(best.nodes, best.count, 0, best.nodes[best.count]);
    }
}

uint64_t weighted_drawable(const riffle_sampler *sampler, uint64_t w) {
    const struct item_buffer *buffers = live_store(sampler)->buffers;
    uint64_t count = 0;
    for (size_t i = 0; i < GENERATIONS; i++)
        count += buffers[i].count - item_buffer_count_through(&buffers[i], sampler->seen - w);
    return count;
}

riffle_status weighted_pick(const riffle_sampler *sampler, const riffle_query *query,
                            const struct query_env *env, riffle_pick *picks) {
    const struct item_buffer *buffers = live_store(sampler)->buffers;
    size_t q = (size_t)query->q;
    struct tree_node *nodes = allocator_alloc(env->allocator, 2 * q * sizeof *nodes);
    if (!nodes)
        return RIFFLE_NO_MEMORY;
    size_t firsts[GENERATIONS];
    for (size_t i = 0; i < GENERATIONS; i++)
        firsts[i] = item_buffer_count_through(&buffers[i], sampler->seen - query->w);

    struct best_nodes best[2] = {{nodes, 0, q, KEY_NONE}, {nodes + q, 0, q, KEY_NONE}};
    for (unsigned level = level_count(buffers); level-- > 0;)
        descend(buffers, firsts, level, &best[(level + 1) % 2], &best[level % 2]);
    write_picks(buffers, best[0], picks);
    allocator_free(env->allocator, nodes, 2 * q * sizeof *nodes);
    return RIFFLE_OK;
}

double weighted_rank(const riffle_sampler *sampler, uint64_t position) {
    const struct weighted_store *store = live_store(sampler);
    const struct item_buffer *buffer = &store->buffers[position > store->folded ? YOUNG : OLD];
    return key_log(buffer->keys[item_buffer_count_through(buffer, position) - 1]);
}
