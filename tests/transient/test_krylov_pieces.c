/* The Krylov method's polynomial pieces, against their residuals in quad numbers.
 *
 * The basis here is the unit vectors. The errors d_j, e_j and those of the stored rates each lie
 * along a further unit vector, the same for all j. */
#include "base/flush.h"
#include "tests/support/check.h"
#include "transient/krylov/march.h"

enum { SAMPLES = 200, DEFECT = MAX_DIMENSION + 1, SOLVES, RATES, ENTRIES };

static jensen_meter meter;

typedef struct bench {
    arnoldi_relation relation;
    piece p;
    double length, shift, start[MAX_DIMENSION + 1];
} bench;

static bench t;

static void open_bench(size_t dimension, bool discrete, double length, double shift)
{
    memset(&t, 0, sizeof t);
    t.relation.dimension = dimension;
    for (size_t i = 0; i <= dimension; i++)
        t.relation.norm[i] = 1;
    t.length = length;
    t.shift = shift;
    piece_place_plain(&t.p, &meter, discrete, 0, length, shift);
}

static void find_gross(void)
{
    for (size_t j = 0; j < t.relation.dimension; j++)
        t.relation.gross[j] = coordinates_norm(&t.relation, t.relation.h[j]);
}

static jensen_quad size(jensen_quad x)
{
    return x < 0 ? -x : x;
}

/* Coefficient j of y at the time s, and its derivative, by Bonnet's recurrence. */
static jensen_quad coefficient(size_t j, jensen_quad s, jensen_quad *slope)
{
    jensen_quad x = 2 * s / t.length - 1, before = 0, now = 1, now_slope = 0, sum = 0;
    *slope = 0;
    for (size_t k = 0; k < TERMS; k++) {
        sum += t.p.a[k][j] * now;
        *slope += t.p.a[k][j] * now_slope * 2 / t.length;
        jensen_quad next = ((2 * k + 1) * x * now - k * before) / (k + 1);
        now_slope = x * now_slope + (k + 1) * now;
        before = now;
        now = next;
    }
    return sum;
}

static void add_image(jensen_quad *vector, size_t j, jensen_quad factor)
{
    for (size_t i = 0; i <= j + 1; i++)
        vector[i] += factor * t.relation.h[j][i];
    vector[DEFECT] += factor * t.relation.defect[j];
}

static jensen_quad norm(const jensen_quad *vector)
{
    jensen_quad sum = 0;
    for (size_t i = 0; i < ENTRIES; i++)
        sum += size(vector[i]);
    return sum;
}

/* The distance of these coordinates from the mean of y at so many times, a step apart. */
static jensen_quad distance(const double *z, double first, size_t count)
{
    jensen_quad gap[ENTRIES] = {0}, slope;
    for (size_t j = 0; j < t.relation.dimension; j++) {
        for (size_t k = 0; k < count; k++)
            add_image(gap, j, coefficient(j, first + (double)k, &slope) / count);
    }
    for (size_t i = 0; i <= t.relation.dimension; i++)
        gap[i] -= z[i];
    return norm(gap);
}

/* |y' - yQ|, where w_j Q = (w_j - v_j - e_j) / shift. */
static jensen_quad residual(jensen_quad s)
{
    jensen_quad r[ENTRIES] = {0}, slope, unused;
    for (size_t j = 0; j < t.relation.dimension; j++) {
        jensen_quad u = coefficient(j, s, &slope);
        add_image(r, j, (t.p.discrete ? coefficient(j, s + 1, &unused) - u : slope) - u / t.shift);
        r[j] += u / t.shift;
        r[SOLVES] += u / t.shift * t.relation.residual[j];
        r[RATES] += u / t.shift * t.relation.rates[j];
    }
    return norm(r);
}

/* Returns the bound, which must cover the jumps at both ends and the residual between. */
static double expect_covered(void)
{
    find_gross();
    double end[MAX_DIMENSION + 1], mean[MAX_DIMENSION + 1];
    unsigned mode = flush_begin();
    split_error bound = piece_total(piece_bound_plain(&t.p, &meter, &t.relation, t.start, end));
    double mean_bound = piece_mean_plain(&t.p, &meter, &t.relation, mean);
    flush_end(mode);
    jensen_quad made = distance(t.start, 0, 1) + distance(end, t.length, 1);
    size_t samples = t.p.discrete ? (size_t)t.length : SAMPLES;
    jensen_quad step = (jensen_quad)t.length / samples;
    for (size_t k = 0; k < samples; k++)
        made += step * residual(step * (t.p.discrete ? k : k + 0.5));
    assert_true(made > 0);
    if (made > 1.001 * (bound.own + bound.rates))
        fail_msg("the error %g is above its bound, %g", (double)made, bound.own + bound.rates);
    if (t.p.discrete)
        assert_true(distance(mean, 0, samples) <= 1.001 * mean_bound);
    return bound.own;
}

/* y is constant, and but for the change made next it is an exact solution. */
static void open_constant(void)
{
    open_bench(1, false, 3, 1);
    t.relation.h[0][0] = t.p.a[0][0] = t.start[0] = 1;
}

TEST(each_error_is_covered_on_its_own)
{
    double *const changes[] = {&t.relation.defect[0], &t.relation.residual[0], &t.relation.rates[0],
                               &t.start[0], &t.start[1]};
    for (size_t k = 0; k < COUNT_OF(changes); k++) {
        open_constant();
        *changes[k] += 0.25;
        expect_covered();
    }
    for (size_t i = 0; i < 2; i++) {
        open_constant();
        t.start[i] = t.relation.h[0][i] = 0.5;
        expect_covered();
    }
}

TEST(whole_steps_meet_a_polynomial_at_its_largest)
{
    open_bench(1, true, 1, 1);
    t.p.a[6][0] = 1;
    expect_covered();
}

TEST(the_last_term_counts_in_a_mean_of_whole_steps)
{
    open_bench(1, true, 40, 1);
    t.relation.h[0][0] = t.p.a[TERMS - 1][0] = 1;
    expect_covered();
}

static void check_rounded_mean(double factor)
{
    open_bench(1, false, 1, 1);
    t.relation.h[0][0] = factor / 3;
    t.p.a[0][0] = factor / 7;
    find_gross();
    double mean[2];
    unsigned mode = flush_begin();
    double bound = piece_mean_plain(&t.p, &meter, &t.relation, mean);
    flush_end(mode);
    assert_true(distance(mean, 0, 1) > 0 && distance(mean, 0, 1) <= bound);
}

TEST(coordinates_round_and_underflow)
{
    check_rounded_mean(1);
    check_rounded_mean(1e-160);
}

/* A matrix whose eigenvalues, some of them complex, lie near 0.6. */
static void solve_random(uint64_t *seed, bool discrete)
{
    size_t m = 1 + random_below(seed, 9);
    double length =
        discrete ? (double)(30 + random_below(seed, 30)) : random_magnitude(seed, 1, 60);
    open_bench(m, discrete, length, 64);
    for (size_t j = 0; j < m; j++) {
        t.relation.h[j][j] = 0.5 + 0.2 * random_unit(seed);
        t.relation.h[j][j + 1] = j + 1 < m ? 0.1 * random_unit(seed) : 0;
        for (size_t i = 0; i < j; i++)
            t.relation.h[j][i] = 0.1 * (random_unit(seed) - 0.5);
        t.start[j] = random_unit(seed);
    }
    static schur_form form;
    assert_true(schur_find_plain(&form, &meter, &t.relation));
    piece_solve_plain(&t.p, &meter, &form, t.start);
}

TEST(a_solved_piece_has_only_round_off)
{
    uint64_t seed = 1;
    for (size_t round = 0; round < 12; round++) {
        solve_random(&seed, round % 2);
        assert_between(expect_covered(), 0, 1e-11);
    }
}

/* L of K4, for one coefficient. */
static double coordinates_error(double c)
{
    return fabs(c) * 3 * JENSEN_U * t.relation.gross[0];
}

/* Round-off is mostly far below each of these terms, so they hide each other. With one vector of
 * norm 1 they are K5 and K6 as written. */
TEST(hidden_terms_are_those_of_the_proof)
{
    for (int discrete = 0; discrete < 2; discrete++) {
        open_bench(1, discrete, 1000, 256);
        t.relation.h[0][0] = 1;
        find_gross();
        double ends[2] = {0}, expected = 0, span = t.length / t.shift, end[2];
        for (size_t k = 0; k < TERMS; k++) {
            double a = t.p.a[k][0] = ldexp(1, -2 * (int)k);
            ends[0] += k % 2 ? -a : a;
            ends[1] += a;
            expected += 2 * JENSEN_U * (double)(k + 1) * a;
        }
        expected += coordinates_error(ends[0]) + coordinates_error(ends[1]);
        for (size_t k = 0; k < TERMS; k++) {
            double b = -span * t.p.a[k][0], rounds = 8 * span * t.p.a[k][0];
            for (size_t l = k + 1; l < TERMS; l++) {
                b += t.p.derivative[k][l] * t.p.a[l][0];
                rounds +=
                    (double)(l - k + 2 + (discrete ? 320 : 0)) * t.p.derivative[k][l] * t.p.a[l][0];
            }
            expected += (JENSEN_U * rounds + coordinates_error(b)) /
                        (discrete ? 1 : sqrt(2 * (double)k + 1));
        }
        piece_errors errors = piece_bound_plain(&t.p, &meter, &t.relation, t.start, end);
        assert_near(errors.rounding / expected, 1, 1e-9);
    }
}

/* The primitive of a short piece is far larger than the piece, and so is its round-off. */
TEST(a_mean_of_few_steps_loses_digits)
{
    open_bench(1, true, 2, 1);
    t.relation.h[0][0] = 1;
    for (size_t k = 0; k + 1 < TERMS; k++)
        t.p.a[k][0] = 1 / (double)(k + 3);
    expect_covered();
}

TEST(an_average_rounds_and_underflows)
{
    const double sizes[] = {1, 4e-308};
    for (size_t k = 0; k < COUNT_OF(sizes); k++) {
        double average = sizes[k], mean = 1.1 * sizes[k];
        jensen_quad exact = ((jensen_quad)average * 3 + (jensen_quad)mean * 4) / 7;
        unsigned mode = flush_begin();
        double bound = extend_average_plain(&meter, 1, &average, 3, 7, &mean, average + mean);
        flush_end(mode);
        assert_true(average != exact && size(average - exact) <= bound);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_error_is_covered_on_its_own),
        cmocka_unit_test(whole_steps_meet_a_polynomial_at_its_largest),
        cmocka_unit_test(the_last_term_counts_in_a_mean_of_whole_steps),
        cmocka_unit_test(coordinates_round_and_underflow),
        cmocka_unit_test(a_solved_piece_has_only_round_off),
        cmocka_unit_test(hidden_terms_are_those_of_the_proof),
        cmocka_unit_test(a_mean_of_few_steps_loses_digits),
        cmocka_unit_test(an_average_rounds_and_underflows),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
