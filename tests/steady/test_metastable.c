/* Components and censoring on seeded random landscapes, against MPFR. JENSEN_CHAINS sets how many.
 */
#include "tests/support/check.h"
#include "tests/support/exact_absorbing.h"

#include "steady/statewise.h"

#include <stdio.h>

static jensen_error error;

enum { MOST_STATES = 160, MOST_MOVES = 8 * MOST_STATES, ENDS = 2 };

/* Stages in a row, each a strip of states with hills and wells, and then two absorbing states. */
typedef struct landscape {
    size_t inner, count;
    jensen_transition moves[MOST_MOVES];
    double off[MOST_MOVES]; /* the relative errors of the rates */
    double reward[MOST_STATES + ENDS];
    jensen_chain *chain;
    mpfr_t *exact[2]; /* by side */
} landscape;

static void add_move(landscape *l, size_t from, size_t to, double rate)
{
    l->moves[l->count++] = (jensen_transition){(uint32_t)from, (uint32_t)to, rate};
}

/* Moves along the strip feel a wave of this depth, in powers of ten. Random factors and a one-way
 * ring across the strip keep the chain from being reversible. */
static void add_stage(landscape *l, uint64_t *seed, size_t length, size_t width, double depth)
{
    double wave = M_PI * (double)(1 + random_below(seed, 8)) / (double)length;
    double phase = 2 * M_PI * random_unit(seed), across = random_magnitude(seed, 0.01, 100);
    for (size_t k = 0; k < length * width; k++) {
        size_t i = l->inner + k, x = k / width;
        for (int step = -1; step <= 1; step += 2) {
            double rise = cos(wave * ((double)x + step) + phase) - cos(wave * (double)x + phase);
            if (step < 0 ? x > 0 : x + 1 < length)
                add_move(l, i, step < 0 ? i - width : i + width,
                         pow(10, -fmax(rise, 0) * depth / 2) * (0.5 + random_unit(seed)));
        }
        if (width > 1)
            add_move(l, i, i - k % width + (k + 1) % width, across * (0.5 + random_unit(seed)));
    }
    l->inner += length * width;
}

/* Until the stages are counted, the absorbing states have the last numbers that there could be. */
static void draw(landscape *l, uint64_t *seed)
{
    *l = (landscape){0};
    size_t stages = random_below(seed, 2) ? 1 : 2 + random_below(seed, 12);
    double depth = random_below(seed, 4) ? 100 * random_unit(seed) / sqrt((double)stages) : 1;
    for (size_t stage = 0; stage < stages; stage++) {
        size_t first = l->inner, width = 1 + random_below(seed, 3);
        size_t room = (MOST_STATES - first - 3 * (stages - stage - 1)) / width;
        size_t length =
            1 +
            random_below(seed, stages == 1 || random_below(seed, 4) == 0 ? room : (room + 15) / 16);
        add_stage(l, seed, length, width, depth * fmin((double)length / 16, 1));
        size_t size = l->inner - first;
        add_move(l, l->inner - 1, stage + 1 < stages ? l->inner : MOST_STATES,
                 stage + 1 < stages || random_below(seed, 2) ? 1
                                                             : random_magnitude(seed, 1e-120, 1));
        add_move(l, first + random_below(seed, size), MOST_STATES + 1,
                 random_magnitude(seed, 1e-20, 1));
    }
    double off = random_below(seed, 4) ? 0 : 0x1p-44;
    for (size_t k = 0; k < l->count; k++) {
        l->moves[k].to -= l->moves[k].to >= MOST_STATES ? MOST_STATES - (uint32_t)l->inner : 0;
        l->off[k] = random_below(seed, 2) ? off : -off;
    }
    assert_ok(jensen_chain_new(JENSEN_CONTINUOUS, l->inner + ENDS, l->moves, l->count, &l->chain,
                               &error));
    l->chain->rate_error += 1.01 * off;
    bool earns = random_below(seed, 2);
    for (size_t i = 0; i < l->inner; i++)
        l->reward[i] = earns && random_below(seed, 2) ? random_unit(seed) : 0;
    l->reward[l->inner] = 1;
}

/* Forward, a start in state 0. Backward, the rewards and the value 1 at the first end. */
static double given(const landscape *l, side direction, size_t state)
{
    return direction == FORWARD ? state == 0 : l->reward[state];
}

static void find_exact(landscape *l, side direction)
{
    mpfr_t *x = l->exact[direction] = exact_vector_new(l->inner + ENDS);
    for (size_t i = 0; i < l->inner + ENDS; i++)
        mpfr_set_d(x[i], given(l, direction, i), MPFR_RNDN);
    exact_absorbing_solve(l->moves, l->off, l->count, l->inner, direction, x);
}

typedef struct tally {
    size_t solves, failures, with_wells, intervals;
    double least; /* answer */
} tally;

/* A solve fails if it leaves an entry that doubles can hold with under six digits. */
static void check_balls(tally *found, const landscape *l, side direction, const ball *x,
                        size_t count, bool solved)
{
    bool narrow = solved;
    for (size_t i = 0; solved && i < count; i++) {
        assert_true(!isfinite(x[i].value + x[i].radius) ||
                    ball_holds(x[i], l->exact[direction][i]));
        narrow &= x[i].radius <= 1e-6 * x[i].value + 1e-150;
        found->intervals++;
    }
    found->solves++;
    found->failures += !narrow;
}

static void check_topological(tally *found, const landscape *l, const problem *p, side direction)
{
    bool inner[MOST_STATES + ENDS], solved;
    ball x[MOST_STATES + ENDS];
    for (size_t i = 0; i < l->inner + ENDS; i++) {
        inner[i] = i < l->inner;
        x[i] = (ball){given(l, direction, i), 0};
    }
    component_order order;
    assert_ok(components_find(l->chain, inner, false, &order, &error));
    assert_ok(solve_topological_plain(p, &order, direction, x, &solved, &error));
    check_balls(found, l, direction, x, l->inner + ENDS, solved);
    components_release(&order);
}

/* All the stages as one block, without elimination. */
static void check_iteration(tally *found, const landscape *l, const problem *p, side direction)
{
    uint32_t members[MOST_STATES], place[MOST_STATES + ENDS];
    ball x[MOST_STATES];
    for (uint32_t i = 0; i < l->inner; i++) {
        members[i] = place[i] = i;
        double value = given(l, direction, i);
        double exit = direction == BACKWARD ? chain_rate(l->chain, i, l->inner) : 0;
        x[i] =
            (ball){value + exit, exit > 0 ? (value + exit) * (l->chain->rate_error + 0x1p-51) : 0};
    }
    place[l->inner] = place[l->inner + 1] = (uint32_t)l->inner;
    bool solved;
    *p->run = (jensen_run){0};
    block whole = {p, members, l->inner, place, direction, .aim = 1e-9};
    assert_ok(solve_block_plain(&whole, x, &solved, &error));
    check_balls(found, l, direction, x, l->inner, solved);
    found->with_wells += jensen_run_statistic(p->run, "wells") > 1;
}

static void assert_holds(double lower, double upper, mpfr_t exact)
{
    assert_true(mpfr_cmp_d(exact, lower) >= 0 && mpfr_cmp_d(exact, upper) <= 0);
}

/* The chance of the first end, and the time until either. */
static void check_answers(tally *found, const landscape *l, const char *method)
{
    bool first[MOST_STATES + ENDS] = {0}, either[MOST_STATES + ENDS] = {0};
    first[l->inner] = either[l->inner] = either[l->inner + 1] = true;
    jensen_options options = {.method = method, .eps = 1e-8, .rel = 1e-6};
    enclosure answer;
    target time = target_of_time();
    steady_job job = {l->chain, &time, 1, &options, .answers = &answer};
    double chance = mpfr_get_d(l->exact[FORWARD][l->inner], MPFR_RNDN);
    found->failures += steady_reach(&job, NULL, first, &error) != JENSEN_OK && chance > 1e-200;
    assert_holds(answer.lower, answer.upper, l->exact[FORWARD][l->inner]);
    found->least = answer.lower > 0 ? fmin(found->least, answer.upper) : found->least;
    MPFR_DECL_INIT(total, ABSORBING_BITS);
    mpfr_set_zero(total, 1);
    for (size_t i = 0; i < l->inner; i++)
        mpfr_add(total, total, l->exact[FORWARD][i], MPFR_RNDN);
    found->failures +=
        steady_until(&job, either, &error) != JENSEN_OK && mpfr_cmp_d(total, 1e200) < 0;
    assert_holds(answer.lower, answer.upper, total);
    found->solves += 2;
    found->intervals += 2;
}

static void check_each_state(tally *found, const landscape *l)
{
    bool inner[MOST_STATES + ENDS] = {0};
    memset(inner, true, l->inner);
    state_bounds bounds;
    assert_ok(state_bounds_open(&bounds, l->inner + ENDS, &error));
    state_bounds_fix(&bounds, l->inner, 1);
    target f = {.value = l->reward};
    steady_job job = {l->chain, &f, 1, .options = &(jensen_options){.eps = 1e-8}};
    bool narrow = steady_statewise_until(&job, inner, &bounds, &error) == JENSEN_OK;
    for (size_t i = 0; i < l->inner; i++) {
        assert_holds(bounds.lower[i], bounds.upper[i], l->exact[BACKWARD][i]);
        narrow &= bounds.upper[i] - bounds.lower[i] <= 2e-8 * fmax(bounds.lower[i], 1);
    }
    found->solves++;
    found->failures += !narrow;
    found->intervals += l->inner;
    state_bounds_release(&bounds);
}

enum { TOPOLOGICAL, ITERATION, BY_CENSORING, BY_AUTO, EACH_STATE, ROUTES };

TEST(exact_values_lie_in_proven_intervals)
{
    static const char *const names[] = {"topological", "iteration", "censoring", "auto",
                                        "each state"};
    const char *size = getenv("JENSEN_CHAINS");
    tally found[ROUTES] = {[BY_CENSORING].least = 1, [BY_AUTO].least = 1};
    jensen_options options = jensen_default_options();
    for (uint64_t number = 0; number < (size ? strtoul(size, NULL, 10) : 60); number++) {
        uint64_t seed = number;
        landscape l;
        draw(&l, &seed);
        problem p = {.chain = l.chain, .options = &options, .run = &(jensen_run){0}};
        for (side direction = FORWARD; direction <= BACKWARD; direction++) {
            find_exact(&l, direction);
            check_topological(&found[TOPOLOGICAL], &l, &p, direction);
            check_iteration(&found[ITERATION], &l, &p, direction);
        }
        check_answers(&found[BY_CENSORING], &l, "censoring");
        check_answers(&found[BY_AUTO], &l, "auto");
        check_each_state(&found[EACH_STATE], &l);
        exact_vector_free(l.exact[FORWARD], l.inner + ENDS);
        exact_vector_free(l.exact[BACKWARD], l.inner + ENDS);
        jensen_chain_free(l.chain);
    }
    for (int route = 0; size && route < ROUTES; route++)
        printf("%s: %zu intervals hold; %zu of %zu solves fell short\n", names[route],
               found[route].intervals, found[route].failures, found[route].solves);
    for (int route = 0; route < ROUTES; route++)
        assert_between((double)found[route].failures / (double)found[route].solves, 0,
                       route == BY_AUTO ? 0 : 0.05);
    assert_true(found[ITERATION].with_wells > found[ITERATION].solves / 10);
    assert_true(found[BY_CENSORING].least < 1e-100 && found[BY_AUTO].least < 1e-100);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(exact_values_lie_in_proven_intervals)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
