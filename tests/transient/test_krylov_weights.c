/* The weights of the Krylov method's residual, against MPFR. */
#include "base/flush.h"
#include "tests/support/job.h"
#include "transient/krylov/importance.h"
#include "transient/krylov/march.h"
#include "transient/krylov/occupation.h"

enum { MOST_STATES = 1024, MOST_MOVES = 10 * MOST_STATES };

static jensen_error error;
static jensen_meter meter;

/* The target is 1 in the last state. */
typedef struct bench {
    size_t states, count;
    jensen_transition moves[MOST_MOVES];
    double values[MOST_STATES];
    jensen_chain *chain;
    single_job s;
    occupation usual;
    importance found;
} bench;

static bench t;

static void add_move(size_t from, size_t to, double rate)
{
    t.moves[t.count++] = (jensen_transition){(uint32_t)from, (uint32_t)to, rate};
    t.states = to >= t.states ? to + 1 : t.states;
}

/* Both searches start afresh, so they find the same mass. */
static void find_weights(double time, double rate_error, double cost_limit)
{
    t.chain = must_build(JENSEN_CONTINUOUS, t.states, t.moves, t.count);
    t.chain->rate_error = rate_error;
    t.values[t.states - 1] = 1;
    single_job_open(&t.s, t.chain, t.values, JENSEN_INSTANT, time);
    double *room = vector_new_plain(t.states);
    bool wanted = true, unreached = false;
    unsigned mode = flush_begin();
    for (int search = 0; search < 2; search++) {
        resolvent inverse;
        assert_ok(resolvent_open_plain(&inverse, t.chain, &t.s.options, &meter, &error));
        inverse.cost_limit = cost_limit;
        if (search == 0)
            assert_ok(
                occupation_find_plain(&t.usual, &t.s.job, &wanted, time, &inverse, room, &error));
        else
            assert_ok(importance_find_plain(&t.found, &t.s.job, &wanted, &unreached, 0, &inverse,
                                            room, &error));
        resolvent_release_plain(&inverse);
    }
    flush_end(mode);
    vector_free_plain(room);
}

static void close_bench(void)
{
    free(t.usual.mass);
    importance_release_plain(&t.found);
    jensen_chain_free(t.chain);
    memset(&t, 0, sizeof t);
}

/* The largest rate that a move may stand for if `sign` is 1, and the least if it is -1. */
static void extreme_rate(const jensen_transition *move, double sign, mpfr_t rate)
{
    mpfr_set_d(rate, move->rate, MPFR_RNDN);
    mpfr_mul_d(rate, rate, 1 + sign * t.chain->rate_error, MPFR_RNDN);
    if (move->rate < DBL_MIN)
        mpfr_add_d(rate, rate, sign * DBL_TRUE_MIN, MPFR_RNDN);
}

/* The excess covers the time times all that mass Q has beyond growth times the mass. */
static void check_excess(void)
{
    MPFR_DECL_INIT(flow, EXACT_BITS);
    MPFR_DECL_INIT(sum, EXACT_BITS);
    double total = 0;
    for (size_t j = 0; j < t.states; j++) {
        mpfr_set_d(sum, -t.usual.growth, MPFR_RNDN);
        mpfr_mul_d(sum, sum, t.usual.mass[j], MPFR_RNDN);
        for (const jensen_transition *move = t.moves; move < t.moves + t.count; move++) {
            double sign = (move->to == j) - (move->from == j);
            if (sign == 0)
                continue;
            extreme_rate(move, sign, flow);
            mpfr_mul_d(flow, flow, sign * t.usual.mass[move->from], MPFR_RNDN);
            mpfr_add(sum, sum, flow, MPFR_RNDN);
        }
        mpfr_mul_d(sum, sum, t.s.time, MPFR_RNDN);
        total += fmax(mpfr_get_d(sum, MPFR_RNDN), 0);
    }
    assert_between(total, 0, t.usual.excess);
}

/* Whether a state's weight covers its successors', with each rate at its worst. */
static bool covers_successors(size_t state)
{
    const double *weight = t.found.weight;
    MPFR_DECL_INIT(rate, EXACT_BITS);
    MPFR_DECL_INIT(gain, EXACT_BITS);
    MPFR_DECL_INIT(sum, EXACT_BITS);
    mpfr_set_d(sum, -weight[state], MPFR_RNDN);
    mpfr_div_d(sum, sum, t.usual.shift, MPFR_RNDN);
    for (const jensen_transition *move = t.moves; move < t.moves + t.count; move++) {
        if (move->from != state)
            continue;
        mpfr_set_d(gain, weight[move->to], MPFR_RNDN);
        mpfr_sub_d(gain, gain, weight[state], MPFR_RNDN);
        extreme_rate(move, mpfr_sgn(gain), rate);
        mpfr_fma(sum, rate, gain, sum, MPFR_RNDN);
    }
    return mpfr_sgn(sum) <= 0;
}

/* Each weight has one of the two reasons that K2 gives. */
static void check_reasons(void)
{
    check_excess();
    double total = t.usual.excess;
    for (size_t i = 0; i < t.states; i++)
        total += t.usual.mass[i] * t.found.envelope[i];
    for (size_t i = 0; i < t.states; i++) {
        assert_between(t.found.weight[i], t.found.envelope[i], 1);
        assert_true(t.found.weight[i] >= fmin(total / t.usual.mass[i], 1) || covers_successors(i));
    }
}

/* An error of 1 in any state, carried for a share of the time, covers what the target gets of it.
 */
static void check_exponential(double share)
{
    MPFR_DECL_INIT(mean, EXACT_BITS);
    for (size_t i = 0; i < t.states; i++) {
        double initial[EXACT_MAX_STATES] = {0}, time = share * t.s.time;
        initial[i] = 1;
        exact_problem problem = {JENSEN_CONTINUOUS, t.states, t.count, t.moves, initial, NULL};
        exact_mean(&problem, JENSEN_INSTANT, time, t.values, mean);
        double bound =
            carried_plain((split_error){.own = t.found.weight[i]}, t.found.growth, time).own;
        assert_true(mpfr_cmp_d(mean, bound / t.found.envelope[t.states - 1]) <= 0);
    }
}

/* Failures one after another, and repairs; the last state is repaired only if `returns`. */
static void add_line(size_t states, double failure, bool returns)
{
    for (size_t i = 0; i + 1 < states; i++) {
        add_move(i, i + 1, failure / (double)(i + 3));
        if (returns || i + 2 < states)
            add_move(i + 1, i, 1 / (double)(i + 7));
    }
}

TEST(weights_bound_the_exponential_and_follow_the_answer)
{
    const double times[] = {0.01, 1e9};
    MPFR_DECL_INIT(answer, EXACT_BITS);
    for (size_t round = 0; round < 4; round++) {
        add_line(6, 1e-6, round % 2);
        find_weights(times[round / 2], 0, INFINITY);
        check_reasons();
        check_exponential(1);
        check_exponential(1e-3);
        exact_problem problem = {JENSEN_CONTINUOUS, t.states,         t.count,
                                 t.moves,           t.chain->initial, NULL};
        exact_mean(&problem, JENSEN_INSTANT, t.s.time, t.values, answer);
        double bound = t.found.weight[0] * exp(t.found.growth * t.s.time);
        assert_between(bound / mpfr_get_d(answer, MPFR_RNDN), 1, 30);
        close_bench();
    }
}

/* The first error is absorbed by the growth, and the second is not. */
TEST(they_hold_for_any_rates_within_the_error)
{
    const double errors[] = {0x1p-14, 0x1p-6};
    for (size_t k = 0; k < COUNT_OF(errors); k++) {
        add_line(6, 1e-2, true);
        find_weights(1e4, errors[k], INFINITY);
        check_reasons();
        close_bench();
    }
}

TEST(and_for_a_subnormal_rate)
{
    add_move(0, 1, DBL_TRUE_MIN);
    find_weights(1e300, 0, INFINITY);
    check_reasons();
    close_bench();
}

/* With no work allowed, the mass comes from one cycle of GMRES, which is far too little on a ring
 * that is numbered out of order. */
TEST(and_after_a_poor_solve)
{
    enum { RING = 1001, STRIDE = 113 };
    for (size_t i = 0; i < RING; i++) {
        add_move(i, (i + STRIDE) % RING, 1);
        add_move((i + STRIDE) % RING, i, 1);
    }
    find_weights(1e6, 0, 0);
    assert_true(t.usual.excess > 1e-6);
    check_reasons();
    close_bench();
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(weights_bound_the_exponential_and_follow_the_answer),
        cmocka_unit_test(they_hold_for_any_rates_within_the_error),
        cmocka_unit_test(and_for_a_subnormal_rate),
        cmocka_unit_test(and_after_a_poor_solve),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
