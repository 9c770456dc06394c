/* The Krylov method's solves and basis: each bound covers the error that MPFR finds. */
#include "base/flush.h"
#include "tests/support/job.h"
#include "transient/krylov/arnoldi.h"

enum { STATES = 24, MOVES = 3 * STATES, BITS = 2400 };

static jensen_error error;
static jensen_meter meter;

typedef struct bench {
    jensen_transition moves[MOVES];
    jensen_chain *chain;
    jensen_options options;
    resolvent inverse;
    norms space;
    double b[STATES], weight[STATES];
    unsigned mode;
} bench;

/* No pair of states is repeated, so the rates are stored exactly. */
static void open_bench(bench *t, double rate, double size, double shift)
{
    uint64_t seed = 1;
    for (uint32_t k = 0; k < MOVES; k++)
        t->moves[k] = (jensen_transition){k / 3, (k / 3 + 1 + 5 * (k % 3)) % STATES,
                                          rate * random_magnitude(&seed, 1e-2, 1)};
    for (size_t i = 0; i < STATES; i++) {
        t->b[i] = size * random_magnitude(&seed, 1e-3, 1);
        t->weight[i] = random_magnitude(&seed, 1e-2, 1);
    }
    t->chain = must_build(JENSEN_CONTINUOUS, STATES, t->moves, MOVES);
    t->options = jensen_default_options();
    t->space = (norms){.states = STATES, .weight = t->weight};
    t->mode = flush_begin();
    assert_ok(resolvent_open_plain(&t->inverse, t->chain, &t->options, &meter, &error));
    shifted_set_plain(&t->inverse.system, shift);
}

static void close_bench(bench *t)
{
    flush_end(t->mode);
    resolvent_release_plain(&t->inverse);
    jensen_chain_free(t->chain);
}

static void set_pair(mpfr_t x, num_pair pair)
{
    mpfr_set_d(x, pair.high, MPFR_RNDN);
    mpfr_add_d(x, x, pair.low, MPFR_RNDN);
}

/* Entry j of b - x (I - shift Q). The rates into j are at the top of their error, and those out of
 * it at the bottom. */
static void exact_residual(const bench *t, const double *b, size_t j, mpfr_t sum)
{
    const shifted_system *system = &t->inverse.system;
    MPFR_DECL_INIT(flow, BITS);
    set_pair(sum, system->x[j]);
    mpfr_d_sub(sum, b[j], sum, MPFR_RNDN);
    for (const jensen_transition *move = t->moves; move < t->moves + MOVES; move++) {
        double sign = (move->to == j) - (move->from == j);
        set_pair(flow, system->x[move->from]);
        mpfr_mul_d(flow, flow, system->shift, MPFR_RNDN);
        mpfr_mul_d(flow, flow, move->rate, MPFR_RNDN);
        mpfr_mul_d(flow, flow, sign * (1 + sign * t->chain->rate_error), MPFR_RNDN);
        mpfr_add(sum, sum, flow, MPFR_RNDN);
    }
}

static void expect_doubt_covers(const bench *t)
{
    MPFR_DECL_INIT(gap, BITS);
    bool inexact = false;
    for (size_t j = 0; j < STATES; j++) {
        exact_residual(t, t->b, j, gap);
        mpfr_sub_d(gap, gap, t->inverse.system.residual[j], MPFR_RNDN);
        mpfr_abs(gap, gap, MPFR_RNDN);
        assert_true(mpfr_cmp_d(gap, 1.001 * t->inverse.system.doubt[j]) <= 0);
        inexact |= !mpfr_zero_p(gap);
    }
    assert_true(inexact);
}

static void check_residual(double rate, double size, double shift, double rate_error, bool solved)
{
    bench t;
    open_bench(&t, rate, size, shift);
    t.chain->rate_error = rate_error;
    residual_size left;
    if (solved) {
        assert_ok(resolvent_apply_plain(&t.inverse, &t.space, t.b, NULL, 0, &left, &error));
    } else {
        shifted_start_plain(&t.inverse.system, t.b);
        (void)shifted_residual_plain(&t.inverse.system, &t.space, t.b);
    }
    expect_doubt_covers(&t);
    close_bench(&t);
}

TEST(a_residual_is_within_its_doubt)
{
    check_residual(1, 1, 4, 0, false);          /* far from a solution */
    check_residual(1, 1, 0x1p30, 0, true);      /* the flows cancel to their last digits */
    check_residual(1, 1, 1e9 / 3, 0, true);     /* the shift rounds them */
    check_residual(1, 1, 4, 0x1p-20, true);     /* the stored rates are off */
    check_residual(1e-15, 1e-300, 1, 0, false); /* the flows underflow */
}

/* In doubles alone the residual would be u times the flow, which is 1e12 here. */
TEST(refinement_leaves_no_round_off_that_grows_with_the_shift)
{
    bench t;
    open_bench(&t, 1, 1, 0x1p40);
    residual_size left;
    assert_ok(resolvent_apply_plain(&t.inverse, &t.space, t.b, NULL, 0, &left, &error));
    assert_between(left.computed + left.rounding, 0, 1e-16);
    close_bench(&t);
}

/* Adds the weighted size of one entry of a vector to its norm. */
static void add_size(const bench *t, mpfr_t norm, mpfr_t entry, size_t state)
{
    mpfr_abs(entry, entry, MPFR_RNDN);
    mpfr_mul_d(entry, entry, t->weight[state], MPFR_RNDN);
    mpfr_add(norm, norm, entry, MPFR_RNDN);
}

static void expect_positive_and_within(const mpfr_t norm, double bound)
{
    assert_true(mpfr_sgn(norm) > 0);
    if (mpfr_cmp_d(norm, 1.001 * bound) > 0)
        fail_msg("%g is above its bound, %g", mpfr_get_d(norm, MPFR_RNDU), bound);
}

/* The bound covers the distance of x, or else of the system's solution, from the vector with these
 * coordinates. */
static void expect_near(const bench *t, const arnoldi *process, const double *x, const double *z,
                        double bound)
{
    MPFR_DECL_INIT(norm, BITS);
    MPFR_DECL_INIT(gap, BITS);
    MPFR_DECL_INIT(term, BITS);
    mpfr_set_zero(norm, 1);
    for (size_t state = 0; state < STATES; state++) {
        set_pair(gap, x ? (num_pair){x[state], 0} : t->inverse.system.x[state]);
        for (size_t i = 0; i <= process->relation.dimension; i++) {
            mpfr_set_d(term, z[i], MPFR_RNDN);
            mpfr_mul_d(term, term, process->basis[i][state], MPFR_RNDN);
            mpfr_sub(gap, gap, term, MPFR_RNDN);
        }
        add_size(t, norm, gap, state);
    }
    expect_positive_and_within(norm, bound);
}

static void expect_solved(const bench *t, const double *b, double bound)
{
    MPFR_DECL_INIT(norm, BITS);
    MPFR_DECL_INIT(entry, BITS);
    mpfr_set_zero(norm, 1);
    for (size_t j = 0; j < STATES; j++) {
        exact_residual(t, b, j, entry);
        add_size(t, norm, entry, j);
    }
    expect_positive_and_within(norm, bound);
}

TEST(the_basis_keeps_to_its_relation)
{
    bench t;
    open_bench(&t, 1, 1, 8);
    static arnoldi process;
    const arnoldi_relation *relation = &process.relation;
    double start, lost;
    assert_ok(arnoldi_start_plain(&process, &meter, &t.space, t.b, &start, &lost, &error));
    expect_near(&t, &process, t.b, &start, lost);
    for (size_t j = 0; j < STATES; j++) {
        assert_false(process.exhausted);
        assert_ok(arnoldi_extend_plain(&process, &t.inverse, &t.space, 1e-9, &error));
        expect_solved(&t, process.basis[j], relation->residual[j]);
        expect_near(&t, &process, NULL, relation->h[j], relation->defect[j]);
    }
    assert_true(process.exhausted);

    /* The second time, the products underflow. */
    for (size_t round = 0; round < 2; round++) {
        double z[STATES + 1], x[STATES] = {0};
        for (size_t i = 0; i <= STATES; i++)
            z[i] = (round ? 1e-306 : 1) / (double)(i + 3);
        double bound = arnoldi_expand_plain(&process, &meter, STATES, z, x);
        expect_near(&t, &process, x, z, bound);
    }
    arnoldi_release_plain(&process);
    close_bench(&t);
}

TEST(a_norm_that_underflows_is_not_zero)
{
    double tiny = 1e-200;
    assert_true(weighted_norm_plain(&(norms){.states = 1, .weight = &tiny}, &tiny) > 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_residual_is_within_its_doubt),
        cmocka_unit_test(refinement_leaves_no_round_off_that_grows_with_the_shift),
        cmocka_unit_test(the_basis_keeps_to_its_relation),
        cmocka_unit_test(a_norm_that_underflows_is_not_zero),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
