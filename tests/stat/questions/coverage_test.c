/*
 * How often 95% intervals hold the truth. docs/estimates.md quotes what this prints. Samples are
 * drawn from the samplers' laws, not from samplers, which would be far slower.
 */
#include "core/questions/intervals.h"
#include "core/random/permutation.h"
#include "tests/support/counting_allocator.h"
#include "tests/support/suite.h"

#include <math.h>
#include <stdio.h>

enum {
    TRIALS = 1000,
    LEAST_COVERED = 930,
    MAX_SOURCES = 4,
    MAX_HELD = 10000,
    MILLION = 1000000,
};

enum law {
    SLIDING,
    RESERVOIR,
    REPLACEMENT,
};

/* A key or a shard. Of its `items` in the range, the oldest `burst` (or all) may match. */
struct source {
    enum law law;
    uint64_t size;
    uint64_t items;
    uint64_t one_in; /* of those match; 0 for none */
    uint64_t burst;
    uint64_t newer; /* items that came after the range */
};

struct scene {
    const char *name;
    struct source sources[MAX_SOURCES];
};

static struct counting_allocator counter;
static struct rng rng;
static double window[2 * MILLION]; /* each source's values, newest first; NaN if no match */
static struct tallied_number held[MAX_HELD];
static struct distribution sample;
static struct tally matches;

static void hold(double value, double weight, bool replace) {
    struct tally tally = tally_of(weight, replace);
    if (tally.sampled > 0)
        tally_add(&sample.stratum.sample, tally);
    if (isnan(value))
        return;
    if (sample.count == MAX_HELD)
        ck_abort_msg("too many items");
    tally_add(&matches, tally);
    held[sample.count++] = (struct tallied_number){value, tally};
}

/* Past the head, the item of age a is held with chance size/a. This skips ahead, and then thins. */
static void draw_sliding(const struct source *source, const double *values) {
    double size = (double)source->size;
    uint64_t oldest = source->newer + source->items;
    uint64_t age = source->newer;
    while (age < min_u64(2 * source->size, oldest))
        hold(values[age++ - source->newer], 1, false);
    if (age == oldest)
        return;
    stratum_add(&sample.stratum,
                &(struct stratum){.population = oldest - age, .max_weight = (double)oldest / size});
    for (;;) {
        double from = (double)age;
        age += 1 + (uint64_t)(log(rng_unit(&rng)) / log1p(-size / from));
        if (age > oldest)
            return;
        if (rng_unit(&rng) <= from / (double)age)
            hold(values[age - 1 - source->newer], (double)age / size, false);
    }
}

static void draw_reservoir(const struct source *source, const double *values) {
    bool replace = source->law == REPLACEMENT;
    double weight = (double)source->items / (double)source->size;
    stratum_add(&sample.stratum, &(struct stratum){source->items, {0}, weight, replace});
    struct permutation permutation;
    if (!permutation_init(&permutation, source->items, source->size, &counter.allocator))
        ck_abort_msg("no memory");
    for (uint64_t i = 0; i < source->size; i++) {
        uint64_t item =
            replace ? rng_below(&rng, source->items) : permutation_next(&permutation, &rng);
        hold(values[item], weight, replace);
    }
    permutation_free(&permutation);
}

static void draw(const struct scene *scene) {
    sample = (struct distribution){.numbers = held, .confidence = 0.95};
    matches = (struct tally){0};
    const double *values = window;
    for (size_t i = 0; i < MAX_SOURCES && scene->sources[i].items > 0; i++) {
        const struct source *source = &scene->sources[i];
        (source->law == SLIDING ? draw_sliding : draw_reservoir)(source, values);
        values += source->items;
    }
    if (!numbers_sort(held, sample.count, &counter.allocator))
        ck_abort_msg("no memory");
}

struct truth {
    size_t items;
    uint64_t count;
    double sum;
};

/* Fills the window. `value` gets a number that rises from 0 to 1 with age, and by 1 a source. */
static struct truth begin(int number, const struct scene *scene, double (*value)(double place)) {
    counting_allocator_init(&counter);
    riffle_seed seed = riffle_seed_from((uint64_t)number);
    rng = rng_keyed(&seed, 0, 0, 0, 0);
    printf("seed %2d: %-32s", number, scene->name);
    struct truth truth = {0};
    for (size_t i = 0; i < MAX_SOURCES; i++) {
        const struct source *source = &scene->sources[i];
        uint64_t first = source->burst > 0 ? source->items - source->burst : 0;
        for (uint64_t j = 0; j < source->items; j++) {
            bool match = source->one_in > 0 && j >= first && (j + 1) % source->one_in == 0;
            double item =
                match ? value((double)i + (double)j / (double)source->items) : (double)NAN;
            window[truth.items++] = item;
            truth.count += match;
            truth.sum += match ? item : 0;
        }
    }
    return truth;
}

static bool holds(struct interval interval, double truth) {
    return interval.low <= truth && truth <= interval.high;
}

static bool holds_count(struct count_interval interval, uint64_t truth) {
    return interval.low <= truth && truth <= interval.high;
}

static void expect_covered(const char *what, int covered, int least) {
    printf(" %s %4d", what, covered);
    (void)fflush(stdout);
    ck_assert_int_ge(covered, least);
}

static const struct scene SCENES[] = {
    {"all match", {{SLIDING, 200, MILLION, 1, 0, 0}}},
    {"common", {{SLIDING, 200, MILLION, 3, 0, 0}}},
    {"one in 50", {{SLIDING, 200, MILLION, 50, 0, 0}}},
    {"rare", {{SLIDING, 200, MILLION, 5000, 0, 0}}},
    {"absent", {{SLIDING, 200, MILLION, 0, 0, 0}}},
    {"short burst at the oldest edge", {{SLIDING, 200, MILLION, 1, 18000, 0}}},
    {"long burst at the oldest edge", {{SLIDING, 200, MILLION, 1, 200000, 0}}},
    {"past range", {{SLIDING, 1000, 200000, 2, 0, 800000}}},
    {"short past range", {{SLIDING, 1000, 5000, 2, 0, 995000}}},
    {"size 10", {{SLIDING, 10, MILLION, 2, 0, 0}}},
    {"size 10, burst", {{SLIDING, 10, MILLION, 1, 300000, 0}}},
    {"half in the head", {{SLIDING, 200, 800, 2, 0, 0}}},
    {"keys",
     {{SLIDING, 50, MILLION, 100, 0, 0},
      {SLIDING, 200, 30000, 2, 0, 0},
      {SLIDING, 200, 300, 1, 0, 0}}},
    {"keys, burst in the heaviest",
     {{SLIDING, 400, 20000, 1, 0, 0}, {SLIDING, 200, MILLION, 1, 17000, 0}}},
    {"whole key, and a few elsewhere",
     {{SLIDING, 1000, 1500, 1, 0, 0}, {SLIDING, 200, 100000, 60, 0, 0}}},
    {"shards",
     {{SLIDING, 100, MILLION, 10, 0, 0},
      {SLIDING, 30, 500000, 2, 0, 0},
      {SLIDING, 200, 50000, 1, 0, 20000},
      {SLIDING, 10, 100, 0, 0, 0}}},
    {"reservoir, all match", {{RESERVOIR, 1000, MILLION, 1, 0, 0}}},
    {"reservoir, common", {{RESERVOIR, 1000, MILLION, 3, 0, 0}}},
    {"reservoir, one in 270", {{RESERVOIR, 1000, MILLION, 270, 0, 0}}},
    {"reservoir, rare", {{RESERVOIR, 1000, MILLION, 50000, 0, 0}}},
    {"reservoir, nearly whole", {{RESERVOIR, 1000, 1100, 5, 0, 0}}},
    {"reservoir, small", {{RESERVOIR, 20, 60, 2, 0, 0}}},
    {"reservoirs", {{RESERVOIR, 300, MILLION, 20, 0, 0}, {RESERVOIR, 300, 20000, 2, 0, 0}}},
    {"replacement", {{REPLACEMENT, 500, MILLION, 3, 0, 0}}},
    {"replacement, weights of 1", {{REPLACEMENT, 500, 500, 3, 0, 0}}},
    {"replacement, weights below 1",
     {{REPLACEMENT, 500, 200, 3, 0, 0}, {REPLACEMENT, 500, 900, 2, 0, 0}}},
};

/* Older items, and those of later sources, are greater, so weights go with values. */
static double rising(double place) {
    return place;
}

static double true_quantile(struct truth truth, unsigned per_mille) {
    uint64_t rank = divide_up(truth.count * per_mille, 1000);
    for (size_t i = 0; i < truth.items; i++)
        if (!isnan(window[i]) && --rank == 0)
            return window[i];
    return 0;
}

START_TEST(counts_and_quantiles_are_covered) {
    struct {
        const char *name;
        unsigned per_mille;
        double truth;
        int covered;
    } quantiles[] = {{"p50", 500, 0, 0}, {"p90", 900, 0, 0}, {"p99", 990, 0, 0}};
    struct truth truth = begin(_i, &SCENES[_i], rising);
    for (size_t i = 0; i < COUNT_OF(quantiles); i++)
        quantiles[i].truth = true_quantile(truth, quantiles[i].per_mille);
    int counts = 0;
    int sums = 0;
    for (int trial = 0; trial < TRIALS; trial++) {
        draw(&SCENES[_i]);
        counts +=
            holds_count(interval_of_count(matches, &sample.stratum, 0.95, false), truth.count);
        sums += holds(interval_of_sum(&sample), truth.sum);
        for (size_t i = 0; i < COUNT_OF(quantiles); i++)
            quantiles[i].covered +=
                holds(interval_of_quantile(&sample, quantiles[i].per_mille), quantiles[i].truth);
    }
    expect_covered("count", counts, LEAST_COVERED);
    expect_covered("sum", sums, LEAST_COVERED);
    for (size_t i = 0; i < COUNT_OF(quantiles); i++)
        expect_covered(quantiles[i].name, quantiles[i].covered, LEAST_COVERED);
    printf("\n");
}
END_TEST

static struct tally heaviest_value(void) {
    struct tally heaviest = {0};
    for (size_t start = 0, end = 0; start < sample.count; start = end) {
        struct tally tally = {0};
        while (end < sample.count && held[end].value == held[start].value)
            tally_add(&tally, held[end++].tally);
        if (tally.weight > heaviest.weight)
            heaviest = tally;
    }
    return heaviest;
}

/* Among equally common values, the one that leads the sample is the luckiest. */
START_TEST(the_leading_value_is_covered) {
    static const uint64_t kinds[] = {4, 100, 10000, MILLION};
    static const struct scene scenes[] = {
        {"top value, reservoir", {{RESERVOIR, 200, MILLION, 1, 0, 0}}},
        {"top value, sliding", {{SLIDING, 50, MILLION, 1, 0, 0}}},
    };
    const struct scene *scene = &scenes[_i % 2];
    uint64_t kind_count = kinds[_i / 2];
    begin(_i, scene, rising);
    for (uint64_t i = 0; i < MILLION; i++)
        window[i] = (double)(i % kind_count);
    int covered = 0;
    for (int trial = 0; trial < TRIALS; trial++) {
        draw(scene);
        covered += holds_count(interval_of_count(heaviest_value(), &sample.stratum, 0.95, true),
                               MILLION / kind_count);
    }
    expect_covered("count", covered, LEAST_COVERED);
    printf("\n");
}
END_TEST

/* Every item has the property with one chance, so only the weights of the held ones matter. */
START_TEST(chances_are_covered) {
    static const struct scene scenes[] = {
        {"chance, all counted", {{SLIDING, 200, 300, 1, 0, 0}}},
        {"chance, sliding", {{SLIDING, 50, MILLION, 1, 0, 0}}},
        {"chance, keys", {{SLIDING, 200, 300, 1, 0, 0}, {SLIDING, 10, 1000, 1, 0, 0}}},
    };
    const struct scene *scene = &scenes[_i / 2];
    double chance = _i % 2 ? 0.02 : 0.4;
    begin(_i, scene, rising);
    int covered = 0;
    for (int trial = 0; trial < TRIALS; trial++) {
        draw(scene);
        struct tally part = {0};
        for (size_t i = 0; i < sample.count; i++)
            if (rng_unit(&rng) <= chance)
                tally_add(&part, held[i].tally);
        covered +=
            holds(interval_of_chance(part, matches, sample.stratum.max_weight, 0.025), chance);
    }
    expect_covered("chance", covered, LEAST_COVERED);
    printf("\n");
}
END_TEST

static double uniform(double place) {
    (void)place;
    return rng_unit(&rng);
}

static double both_signs(double place) {
    return uniform(place) - 0.7;
}

static double exponential(double place) {
    return -log(uniform(place));
}

static double lognormal_1(double place) {
    double radius = sqrt(2 * exponential(place));
    return exp(radius * cos(2 * M_PI * uniform(place)));
}

static double lognormal_2(double place) {
    return pow(lognormal_1(place), 2);
}

static double rare_spikes(double place) {
    return rng_below(&rng, 10000) == 0 ? 10000 : exponential(place);
}

/* The floors for skewed data record a known limit; they are not a promise of 95%. */
static const struct {
    struct scene scene;
    double (*value)(double place);
    int least_means;
    int least_sums;
} MEANS[] = {
    {{"uniform, nearly whole", {{RESERVOIR, 1000, 1100, 3, 0, 0}}}, uniform, 930, 930},
    {{"uniform, replacement", {{REPLACEMENT, 100, 50, 1, 0, 0}}}, uniform, 930, 930},
    {{"uniform, size 10", {{SLIDING, 10, MILLION, 1, 0, 0}}}, uniform, 930, 930},
    {{"rising", {{SLIDING, 100, MILLION, 1, 0, 0}}}, rising, 930, 930},
    {{"both signs", {{SLIDING, 100, MILLION, 2, 0, 0}}}, both_signs, 930, 930},
    {{"both signs, rare", {{SLIDING, 100, MILLION, 40, 0, 0}}}, both_signs, 930, 930},
    {{"uniform, 100", {{RESERVOIR, 100, MILLION, 1, 0, 0}}}, uniform, 930, 930},
    {{"uniform, 1000", {{RESERVOIR, 1000, MILLION, 1, 0, 0}}}, uniform, 930, 930},
    {{"uniform, rare", {{SLIDING, 100, MILLION, 40, 0, 0}}}, uniform, 930, 930},
    {{"exponential, 100", {{RESERVOIR, 100, MILLION, 1, 0, 0}}}, exponential, 910, 930},
    {{"exponential, 1000", {{RESERVOIR, 1000, MILLION, 1, 0, 0}}}, exponential, 930, 930},
    {{"exponential, rare", {{SLIDING, 100, MILLION, 40, 0, 0}}}, exponential, 930, 930},
    {{"lognormal 1, 100", {{RESERVOIR, 100, MILLION, 1, 0, 0}}}, lognormal_1, 890, 930},
    {{"lognormal 1, 1000", {{RESERVOIR, 1000, MILLION, 1, 0, 0}}}, lognormal_1, 920, 930},
    {{"lognormal 1, rare", {{SLIDING, 100, MILLION, 40, 0, 0}}}, lognormal_1, 890, 930},
    {{"lognormal 2, 100", {{RESERVOIR, 100, MILLION, 1, 0, 0}}}, lognormal_2, 700, 830},
    {{"lognormal 2, 1000", {{RESERVOIR, 1000, MILLION, 1, 0, 0}}}, lognormal_2, 820, 910},
    {{"lognormal 2, rare", {{SLIDING, 100, MILLION, 40, 0, 0}}}, lognormal_2, 670, 930},
    {{"rare spikes, 1000", {{RESERVOIR, 1000, MILLION, 1, 0, 0}}}, rare_spikes, 50, 50},
};

START_TEST(means_and_sums_are_covered_unless_the_tail_is_heavy) {
    struct truth truth = begin(_i, &MEANS[_i].scene, MEANS[_i].value);
    int means = 0;
    int sums = 0;
    for (int trial = 0; trial < TRIALS; trial++) {
        draw(&MEANS[_i].scene);
        means += holds(interval_of_mean(&sample), truth.sum / (double)truth.count);
        sums += holds(interval_of_sum(&sample), truth.sum);
    }
    expect_covered("mean", means, MEANS[_i].least_means);
    expect_covered("sum", sums, MEANS[_i].least_sums);
    printf("\n");
    if (MEANS[_i].scene.sources[0].law != SLIDING)
        ck_assert_int_le(means, 975);
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_loop_test(tests, counts_and_quantiles_are_covered, 0, COUNT_OF(SCENES));
    tcase_add_loop_test(tests, the_leading_value_is_covered, 0, 8);
    tcase_add_loop_test(tests, chances_are_covered, 0, 6);
    tcase_add_loop_test(tests, means_and_sums_are_covered_unless_the_tail_is_heavy, 0,
                        COUNT_OF(MEANS));
}
