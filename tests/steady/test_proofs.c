/* Each proof of a vector, given vectors and chains on which one of its error terms dominates. */
#include "tests/support/check.h"
#include "tests/support/exact_bound.h"

#include "base/flush.h"
#include "chain/builder.h"
#include "steady/iterative/relax.h"
#include "steady/proof.h"

#include <jensen_round.h>

static jensen_error error;

enum { STATES = 5, TRIALS = 300 };

typedef enum rates { MILD, INEXACT, SUBNORMAL, TINY, HUGE, WIDE, KINDS_OF_RATE } rates;

/* An irreducible chain, and all that a proof needs. It must not move. */
typedef struct bench {
    small_model model; /* the exact chain */
    jensen_chain *chain;
    jensen_options options;
    jensen_steady_options settings;
    jensen_run run;
    problem p;
    prover proof;
    estimate x;
    double exit[SMALL_STATES];
} bench;

static width_ratio never_passes(void *context, const estimate *x)
{
    (void)context, (void)x;
    return (width_ratio){2, 2};
}

static double draw_rate(uint64_t *seed, rates kind)
{
    static const double ranges[KINDS_OF_RATE][2] = {
        [MILD] = {0.1, 10},      [INEXACT] = {0.1, 10}, [SUBNORMAL] = {1e-323, 1e-320},
        [TINY] = {1e-20, 1e-19}, [HUGE] = {1e19, 1e20}, [WIDE] = {1e-307, 1e299}};
    rates range = kind == WIDE && random_below(seed, 3) == 0 ? MILD : kind;
    return random_magnitude(seed, ranges[range][0], ranges[range][1]);
}

static void bench_open(bench *b, const small_model *stored)
{
    assert_ok(jensen_chain_new(JENSEN_CONTINUOUS, stored->states, stored->transitions,
                               stored->count, &b->chain, &error));
    b->options = jensen_default_options();
    b->settings = jensen_default_steady_options();
    b->p = (problem){.chain = b->chain,
                     .stopping_test = never_passes,
                     .options = &b->options,
                     .settings = &b->settings,
                     .run = &b->run};
    assert_ok(chain_columns(b->chain, &b->p.incoming, &error));
    assert_ok(prover_open(&b->proof, &b->p, &error));
    assert_ok(estimate_open(&b->x, stored->states, false, &error));
    find_exits_plain(b->chain, &b->run.meter, b->exit);
}

/* A ring with chords. */
static void bench_draw(bench *b, uint64_t *seed, size_t states, rates kind)
{
    small_model *model = &b->model;
    *b = (bench){.model = {.states = states, .weights = {1}, .extreme = kind >= SUBNORMAL}};
    for (uint32_t i = 0; i < states; i++) {
        for (uint32_t j = 0; j < states; j++) {
            if (i == j || (j != (i + 1) % states && random_below(seed, 2 + states / 4)))
                continue;
            model->rate_excess[model->count] = kind == SUBNORMAL ? 2 * random_unit(seed) - 1 : 0;
            model->transitions[model->count++] = (jensen_transition){i, j, draw_rate(seed, kind)};
        }
    }
    small_model stored = *model;
    double off = kind == INEXACT ? 0x1p-20 : 0;
    for (size_t k = 0; k < model->count; k++)
        stored.transitions[k].rate *= random_below(seed, 2) ? 1 + off : 1 - off;
    bench_open(b, &stored);
    b->chain->rate_error = 1.01 * off;
}

static void bench_close(bench *b)
{
    estimate_release(&b->x);
    prover_release(&b->proof);
    columns_release(&b->p.incoming);
    jensen_chain_free(b->chain);
}

static void draw_vector(bench *b, uint64_t *seed, double scale)
{
    for (size_t i = 0; i < b->x.states; i++) {
        b->x.high[i] = scale * (1 + random_unit(seed));
        b->x.low[i] = b->x.high[i] * (random_unit(seed) - 0.5) * JENSEN_U;
    }
}

/* Entry j of x A for the FORWARD side, and of A x for the other, with the exact rates. */
static void exact_image(mpfr_t image, const bench *b, side direction, size_t j)
{
    EXACT(rate);
    EXACT(moving);
    mpfr_set_zero(image, 1);
    for (size_t k = 0; k < b->model.count; k++) {
        jensen_transition t = b->model.transitions[k];
        double sign = t.from == j ? 1 : t.to == j && direction == FORWARD ? -1 : 0;
        if (sign == 0)
            continue;
        mpfr_set_d(moving, sign * b->x.high[t.from], MPFR_RNDN);
        exact_add_product(moving, sign, b->x.low[t.from]);
        exact_add_product(moving, direction == BACKWARD ? -1 : 0, b->x.high[t.to]);
        exact_add_product(moving, direction == BACKWARD ? -1 : 0, b->x.low[t.to]);
        small_model_rate(rate, &b->model, k);
        mpfr_fma(image, rate, moving, image, MPFR_RNDN);
    }
}

/* Sets x with state 0 as the reference state, in the order of the states. */
static linear_solver eliminate(bench *b, eliminator *method)
{
    uint32_t states[SMALL_STATES];
    for (uint32_t i = 0; i < b->x.states; i++)
        states[i] = i;
    linear_solver solver;
    assert_ok(method(&b->p, &(ordering){.state = states}, 0, WITHOUT_SUBTRACTION, &b->x, &solver,
                     &error));
    solver.max_steps = 100;
    return solver;
}

/* Each known error bound of x must hold. Returns how many there are. */
static size_t check_bounds(const bench *b)
{
    resolvent exact;
    resolvent_find(&exact, &b->model, NULL);
    size_t known = 0;
    for (int proof = 0; proof < PROOFS; proof++) {
        if (error_bound_is_known(b->x.bounds[proof])) {
            assert_true(error_bound_holds(&b->x, b->x.bounds[proof], exact.entry));
            known++;
        }
    }
    resolvent_clear(&exact);
    return known;
}

TEST(residual_bounds_cover_the_exact_residual)
{
    static const struct {
        rates kind;
        double scale; /* of a random vector; 0 for the stationary one, to 106 bits */
    } cases[] = {{MILD, 1}, {MILD, 0}, {TINY, 1e-305}, {SUBNORMAL, 1e290}};
    for (uint64_t trial = 0, seed = 1; trial < TRIALS; trial++) {
        bench b;
        bench_draw(&b, &seed, STATES, cases[trial % 4].kind);
        draw_vector(&b, &seed, cases[trial % 4].scale);
        linear_solver solver =
            cases[trial % 4].scale ? (linear_solver){0} : eliminate(&b, eliminate_fronts_quad);
        if (cases[trial % 4].kind == SUBNORMAL) {
            /* In balance for the stored rates, so that only their lost digits are left. */
            solver = eliminate(&b, eliminate_fronts_quad);
            for (size_t i = 0; i < STATES; i++) {
                b.x.high[i] *= 0x1p950;
                b.x.low[i] *= 0x1p950;
            }
        }
        prover_evaluate(&b.proof, &b.x);
        for (size_t j = 0; j < STATES; j++) {
            EXACT(residual);
            exact_image(residual, &b, FORWARD, j);
            mpfr_abs(residual, residual, MPFR_RNDN);
            assert_true(mpfr_cmp_d(residual, b.proof.residual_bound[j]) <= 0);
        }
        linear_solver_release(&solver);
        bench_close(&b);
    }
}

/* The last two scales make products, and then differences, that are flushed to zero. */
static const struct {
    rates kind;
    double scale;
} image_cases[] = {{MILD, 1}, {INEXACT, 1}, {SUBNORMAL, 1e290}, {TINY, 3e-289}, {HUGE, 3e-308}};

TEST(the_check_of_the_times_never_overstates)
{
    for (uint64_t trial = 0, seed = 2; trial < TRIALS; trial++) {
        bench b;
        bench_draw(&b, &seed, 20, image_cases[trial % 5].kind);
        draw_vector(&b, &seed, image_cases[trial % 5].scale);
        unsigned mode = flush_begin();
        double least = bound_hitting_times_residual(&b.proof, b.x.high, b.x.low);
        flush_end(mode);
        for (size_t i = 1; i < b.x.states; i++) {
            EXACT(image);
            exact_image(image, &b, BACKWARD, i);
            assert_true(mpfr_cmp_d(image, least) >= 0);
        }
        bench_close(&b);
    }
}

TEST(the_check_of_entrywise_bounds_never_overstates)
{
    for (uint64_t trial = 0, seed = 3; trial < TRIALS; trial++) {
        if (image_cases[trial % 5].kind == INEXACT)
            continue; /* that error is covered by the tree theorem */
        bench b;
        bench_draw(&b, &seed, 20, image_cases[trial % 5].kind);
        draw_vector(&b, &seed, image_cases[trial % 5].scale);
        memset(b.x.low, 0, b.x.states * sizeof *b.x.low);
        /* Nothing flows out of a 0, which leaves the errors of the inflow alone. */
        b.x.high[random_below(&seed, b.x.states)] = 0;
        for (size_t j = 0; j < b.x.states; j++) {
            unsigned mode = flush_begin();
            double least = entrywise_image(&b.p, b.exit, b.x.high, j);
            flush_end(mode);
            EXACT(image);
            exact_image(image, &b, FORWARD, j);
            assert_true(mpfr_cmp_d(image, least) >= 0);
        }
        bench_close(&b);
    }
}

/* A solver that gives 0.6 of what the one in its state does. */
static void fall_short(linear_solver *self, const double *b, double reduction, double *x)
{
    linear_solver *whole = self->state;
    whole->apply(whole, b, reduction, x);
    for (size_t i = 0; i < STATES; i++)
        x[i] *= 0.6;
}

/* Eliminates, and bounds the times to state 0 from rough ones. Returns the forward factors. */
static linear_solver find_times(bench *b)
{
    linear_solver factors = eliminate(b, eliminate_fronts_plain), backward = factors;
    backward.side = BACKWARD;
    linear_solver rough = {.apply = fall_short, .state = &backward, .max_steps = 1};
    bound_hitting_times(&b->proof, 0, &b->x, &rough);
    assert_true(b->proof.timed);
    return factors;
}

TEST(rough_times_are_scaled_up_to_bounds)
{
    uint64_t seed = 4;
    bench b;
    bench_draw(&b, &seed, STATES, MILD);
    linear_solver factors = find_times(&b);
    const bool reference[STATES] = {true};
    for (size_t i = 1; i < STATES; i++) {
        memset(b.model.weights, 0, sizeof b.model.weights);
        b.model.weights[i] = 1;
        resolvent stopped;
        resolvent_find(&stopped, &b.model, reference);
        double exact = resolvent_total(&stopped, (double[STATES]){1, 1, 1, 1, 1}, reference).above;
        assert_between(b.proof.time[i], exact, exact * (1 + 1e-9));
        resolvent_clear(&stopped);
    }
    linear_solver_release(&factors);
    bench_close(&b);
}

TEST(the_absolute_bound_covers_the_sum_of_residual_bounds_times_times)
{
    for (uint64_t trial = 0, seed = 5; trial < TRIALS; trial++) {
        bench b;
        bench_draw(&b, &seed, 40, MILD);
        double scale = trial % 2 ? 1 : 1e-170;
        draw_vector(&b, &seed, scale);
        b.proof.timed = true;
        for (size_t i = 1; i < b.x.states; i++)
            b.proof.time[i] = scale * random_unit(&seed);
        prover_evaluate(&b.proof, &b.x);
        EXACT(sum);
        for (size_t i = 0; i < b.x.states; i++)
            exact_add_product(sum, b.proof.residual_bound[i], b.proof.time[i]);
        assert_true(mpfr_cmp_d(sum, b.x.bounds[BY_RESIDUAL].absolute) <= 0);
        bench_close(&b);
    }
}

/* A good vector of an inexact chain, or a vector that is off by a hundredth or lacks an entry. The
 * entrywise proof is given a y that suffices, or one that does not. */
TEST(bounds_from_the_residual_hold_for_poor_vectors)
{
    for (uint64_t trial = 0, seed = 6; trial < 60; trial++) {
        bench b;
        bench_draw(&b, &seed, STATES, trial % 3 ? MILD : INEXACT);
        linear_solver factors = find_times(&b);
        for (size_t i = 1; i < STATES && trial % 3 == 1; i++)
            b.x.high[i] *= 1 + random_unit(&seed) / 100;
        if (trial % 3 == 2)
            b.x.high[1] = 0;
        prover_evaluate(&b.proof, &b.x);
        double y[STATES];
        factors.apply(&factors, b.proof.residual_bound, 0, y);
        for (size_t i = 0; i < STATES; i++)
            y[i] *= trial % 2 ? 1.01 : 0;
        b.x.bounds[BY_ENTRY] = entrywise_bound(&b.proof, &b.x, b.exit, y);
        assert_int_equal(check_bounds(&b), PROOFS);
        linear_solver_release(&factors);
        bench_close(&b);
    }
}

/* On two states, y_1 bounds the error of x_1 by itself. The error bound must cover it as a share of
 * both parts of x_1, and what y lacks even after dividing by 1 - theta. */
TEST(the_entrywise_bound_covers_its_own_arithmetic)
{
    for (uint64_t trial = 0, seed = 7; trial < TRIALS; trial++) {
        bench b;
        bench_draw(&b, &seed, 2, MILD);
        b.x.high[1] = 1 + random_unit(&seed) / 8;
        b.x.low[1] = -JENSEN_U;
        double y[] = {0, 0.2 + random_unit(&seed) / 20};
        b.proof.time[1] = 1;
        b.proof.residual_bound[1] = y[1] * b.exit[1] + 1;
        error_bound found = entrywise_bound(&b.proof, &b.x, b.exit, y);
        EXACT(covered);
        exact_add_product(covered, found.relative, b.x.high[1]);
        exact_add_product(covered, found.relative, b.x.low[1]);
        assert_true(mpfr_cmp_d(covered, y[1]) >= 0);
        assert_between(found.absolute * (1 - found.relative), 1, 2);
        bench_close(&b);
    }
}

/* A wrong correction, which adds a tenth to state 1. */
static void inflate(linear_solver *self, const double *b, double reduction, double *x)
{
    (void)b, (void)reduction;
    const estimate *old = self->state;
    for (size_t i = 0; i < old->states; i++)
        x[i] = i == 1 ? old->high[i] / 10 : 0;
}

TEST(a_correction_widens_the_bound_of_elimination)
{
    uint64_t seed = 8;
    bench b;
    bench_draw(&b, &seed, STATES, MILD);
    linear_solver factors = eliminate(&b, eliminate_fronts_plain);
    b.x.bounds[BY_ENTRY].absolute = 1e-20;
    prover_correct(&b.proof, &b.x,
                   &(linear_solver){.apply = inflate, .state = &b.x, .meter = &b.run.meter}, 0);
    assert_int_equal(check_bounds(&b), 1);
    /* x + e = (1.1 x + 1.1 e) / 1.1. */
    assert_between(b.x.bounds[BY_ENTRY].absolute, 1.1e-20, 1.2e-20);
    linear_solver_release(&factors);
    bench_close(&b);
}

TEST(elimination_proves_its_vector_or_withdraws)
{
    static const rates kinds[] = {MILD, INEXACT, SUBNORMAL, WIDE};
    size_t proven = 0, withdrawn = 0;
    for (uint64_t trial = 0, seed = 9; trial < 160; trial++) {
        bench b;
        bench_draw(&b, &seed, 2 + random_below(&seed, 3), kinds[trial % 4]);
        linear_solver factors =
            eliminate(&b, trial / 4 % 2 ? eliminate_fronts_quad : eliminate_fronts_plain);
        ++*(check_bounds(&b) ? &proven : &withdrawn);
        linear_solver_release(&factors);
        bench_close(&b);
    }
    assert_true(proven > 80 && withdrawn > 20);
}

static void bench_of(bench *b, size_t states, const jensen_transition *transitions, size_t count)
{
    *b = (bench){.model = {.states = states, .count = count, .weights = {1}, .extreme = true}};
    memcpy(b->model.transitions, transitions, count * sizeof *transitions);
    bench_open(b, &b->model);
}

/* In each chain, one kind of number underflows in doubles. */
TEST(elimination_notices_each_kind_of_underflow)
{
    static const struct {
        size_t states, count;
        jensen_transition transitions[6];
    } chains[] = {
        /* The chance of going from 1 to 2, which carries half of the flow into 2. */
        {3, 5, {{0, 1, 1e200}, {1, 0, 1e200}, {1, 2, 1e-150}, {0, 2, 1e-150}, {2, 0, 1e-150}}},
        /* The rate from 3 through 1 to 2, which does likewise. */
        {4, 6, {{0, 3, 1}, {3, 1, 1e-160}, {1, 0, 1}, {1, 2, 1e-160}, {0, 2, 1e-160}, {2, 0, 1}}},
        /* The entry of 2, which feeds 1 through a large rate. */
        {3, 4, {{0, 2, 1e-150}, {2, 1, 1e160}, {1, 0, 1e-150}, {0, 1, 1e-150}}},
        /* The flow from 2 into 1. */
        {3, 4, {{0, 2, 1e-200}, {2, 0, 1}, {2, 1, 1e-150}, {1, 2, 1e-200}}},
        /* A rate itself, which a sum would flush. */
        {3, 5, {{0, 1, 1}, {1, 0, 1}, {0, 2, 1e-280}, {2, 0, 1e-310}, {2, 1, 1e-300}}},
    };
    for (size_t c = 0; c < COUNT_OF(chains); c++) {
        bench b;
        bench_of(&b, chains[c].states, chains[c].transitions, chains[c].count);
        linear_solver factors = eliminate(&b, eliminate_fronts_plain);
        assert_false(error_bound_is_known(b.x.bounds[BY_ENTRY]));
        linear_solver_release(&factors);
        factors = eliminate(&b, eliminate_fronts_quad);
        assert_int_equal(check_bounds(&b), 1);
        linear_solver_release(&factors);
        bench_close(&b);
    }
}

/* Real errors stay far below this bound, so it is held to the table in docs/steady-proofs.md.
 * States 2, 3 and 4 hang on the reference state, and 1 hangs on 4.
 *   Each of the four pivots is entered by one state and has D = 0: 6 to remove it, 4 to find it.
 *   The front of state 1 passes one row on to that of 4, which adds 2.
 *   The transition from 0 to 2 is there twice, as in a restarting chain, which adds 2.
 * With 1 for scaling, N = 45. */
TEST(the_roundings_of_elimination_match_a_hand_count)
{
    const jensen_transition star[] = {{0, 2, 9}, {0, 2, 1}, {0, 3, 2}, {0, 4, 3}, {1, 4, 4},
                                      {2, 0, 5}, {3, 0, 6}, {4, 0, 7}, {4, 1, 8}};
    bench b;
    bench_of(&b, 5, star, COUNT_OF(star));
    jensen_chain_free(b.chain); /* which has added the repeats up */
    assert_ok(chain_new(JENSEN_CONTINUOUS, 5, &b.chain, &error));
    chain_builder rows = builder_open(b.chain, ROWS_AS_GIVEN);
    for (size_t k = 0; k < COUNT_OF(star); k++)
        assert_ok(builder_add(&rows, star[k].from, star[k].to, star[k].rate, &error));
    assert_ok(builder_close(&rows, JENSEN_OK, &error));
    b.p.chain = b.chain;
    columns_release(&b.p.incoming);
    assert_ok(chain_columns(b.chain, &b.p.incoming, &error));
    linear_solver factors = eliminate(&b, eliminate_fronts_plain);
    assert_near(b.x.bounds[BY_ENTRY].relative / JENSEN_U, 45, 1e-6);
    linear_solver_release(&factors);
    bench_close(&b);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(residual_bounds_cover_the_exact_residual),
        cmocka_unit_test(the_check_of_the_times_never_overstates),
        cmocka_unit_test(the_check_of_entrywise_bounds_never_overstates),
        cmocka_unit_test(rough_times_are_scaled_up_to_bounds),
        cmocka_unit_test(the_absolute_bound_covers_the_sum_of_residual_bounds_times_times),
        cmocka_unit_test(bounds_from_the_residual_hold_for_poor_vectors),
        cmocka_unit_test(the_entrywise_bound_covers_its_own_arithmetic),
        cmocka_unit_test(a_correction_widens_the_bound_of_elimination),
        cmocka_unit_test(elimination_proves_its_vector_or_withdraws),
        cmocka_unit_test(elimination_notices_each_kind_of_underflow),
        cmocka_unit_test(the_roundings_of_elimination_match_a_hand_count),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
