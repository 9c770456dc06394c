/* The terms of one Chebyshev series' proof. The coefficients are held to MPFR. The bounds are held
 * to a scalar recurrence, run in MPFR with errors as large as they are said to be and all of one
 * sign, which they must cover with nothing to spare. */
#include "tests/support/job.h"
#include "transient/chebyshev/residual.h"

#define NEAR MPFR_RNDN

enum { MOST_TERMS = 400 };

static jensen_error error;
static jensen_meter meter;

/* P(X = k) = the sum over j of P(k + j steps up) P(j steps down); and its integral over time, from
 * the flow across each edge. */
static mpfr_t at[MOST_TERMS], spent[MOST_TERMS];

static void find_exact(double damping, double length)
{
    static mpfr_t up[2 * MOST_TERMS];
    MPFR_DECL_INIT(down, EXACT_BITS);
    for (size_t k = 0; k < COUNT_OF(up); k++) {
        mpfr_init2(up[k], EXACT_BITS);
        mpfr_set_d(up[k], k ? length : -length, NEAR);
        if (k == 0) {
            mpfr_exp(up[k], up[k], NEAR);
            continue;
        }
        mpfr_mul(up[k], up[k], up[k - 1], NEAR);
        mpfr_div_ui(up[k], up[k], k, NEAR);
    }
    mpfr_set_d(down, -damping * length, NEAR);
    mpfr_exp(down, down, NEAR);
    for (size_t j = 0; j < MOST_TERMS / 2; j++) {
        for (size_t k = 0; k < MOST_TERMS; k++) {
            if (j == 0)
                mpfr_set_zero(at[k], 1);
            mpfr_fma(at[k], up[k + j], down, at[k], NEAR);
        }
        mpfr_mul_d(down, down, damping * length, NEAR);
        mpfr_div_ui(down, down, j + 1, NEAR);
    }
    mpfr_set_zero(down, 1);
    mpfr_set_zero(spent[MOST_TERMS - 1], 1);
    for (size_t k = MOST_TERMS - 1; k-- > 0;) {
        mpfr_add(down, down, at[k + 1], NEAR);
        mpfr_mul_d(spent[k], spent[k + 1], damping, NEAR);
        mpfr_add(spent[k], spent[k], down, NEAR);
    }
    for (size_t k = 0; k < COUNT_OF(up); k++)
        mpfr_clear(up[k]);
}

static double distance(const mpfr_t exact, double value)
{
    MPFR_DECL_INIT(gap, EXACT_BITS);
    mpfr_sub_d(gap, exact, value, NEAR);
    return fabs(mpfr_get_d(gap, NEAR));
}

static void expect_table(const coefficients *table)
{
    double lacking = 0;
    for (size_t k = 0; k < MOST_TERMS; k++) {
        coefficient c = k <= table->last ? table->entry[k] : (coefficient){0};
        if (k <= table->last)
            assert_between(distance(at[k], c.at), 0, table->relative * c.at);
        lacking += fmax(distance(spent[k], c.spent) - table->relative * c.spent, 0);
    }
    assert_between(lacking, 0, table->missing);
}

TEST(the_coefficients_are_within_their_bounds)
{
    static const struct {
        double damping, length;
        size_t last, start; /* short tables have the larger errors of their ends */
    } cases[] = {{1, 30, 0, 0},    {0.5, 24, 0, 0},   {0, 50, 0, 0},    {0.75, 0x1p-21, 0, 0},
                 {1, 30, 50, 200}, {0, 50, 110, 200}, {1, 30, 100, 108}};
    coefficients table = {0};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        double damping = cases[i].damping, length = cases[i].length;
        assert_ok(cases[i].last
                      ? coefficients_find_from_plain(&table, damping, length, cases[i].last,
                                                     cases[i].start, &meter, &error)
                      : coefficients_find_plain(&table, damping, length, &meter, &error));
        find_exact(damping, length);
        expect_table(&table);
        assert_between(table.relative, 0, cases[i].last ? 1e-2 : 1e-12);
        assert_between(table.missing, 0, cases[i].last ? 1e-2 : 1e-18);
    }
    free(table.entry);
}

/* One state that leaks at `rate`, with h = 1. */
typedef struct scalar_case {
    double damping, rate;
    double rounding; /* each product is too large by this much of the term */
    bool rounds;     /* and each other operation by a unit of round-off */
    size_t last;     /* 0 for the table's */
} scalar_case;

#define LENGTH 24.0

static void add_share(mpfr_t sum, const mpfr_t x, double share)
{
    MPFR_DECL_INIT(part, EXACT_BITS);
    mpfr_abs(part, x, NEAR);
    mpfr_mul_d(part, part, share, NEAR);
    mpfr_add(sum, sum, part, NEAR);
}

static void take_step(scalar_case c, size_t k, mpfr_t term, mpfr_t change)
{
    MPFR_DECL_INIT(before, EXACT_BITS);
    double damping = k ? c.damping : (c.damping - 1) / 2, step = k ? 1 : 0.5;
    mpfr_mul_d(before, change, damping, NEAR);
    mpfr_set(change, before, NEAR);
    add_share(change, before, c.rounds ? 2 * JENSEN_U : 0);
    add_share(change, term, -step * c.rate);
    add_share(change, term, step * c.rounding);
    mpfr_add(term, term, change, NEAR);
    add_share(term, term, c.rounds ? JENSEN_U : 0);
}

static void expect_tight(scalar_case c)
{
    coefficients table = {0};
    assert_ok(coefficients_find_plain(&table, c.damping, LENGTH, &meter, &error));
    find_exact(c.damping, LENGTH);
    MPFR_DECL_INIT(term, EXACT_BITS);
    MPFR_DECL_INIT(change, EXACT_BITS);
    MPFR_DECL_INIT(gap, EXACT_BITS);
    mpfr_set_ui(term, 1, NEAR);
    mpfr_set_ui(change, 1, NEAR);
    mpfr_set_d(gap, -c.rate * LENGTH, NEAR);
    mpfr_exp(gap, gap, NEAR);
    mpfr_div_si(gap, gap, -2, NEAR);
    recurrence_shape shape = {.damping = c.damping, .step = 1};
    residual_sums sums = {0};
    term_norms norms;
    for (size_t k = 0; k < MOST_TERMS; k++) {
        double size = mpfr_get_d(term, NEAR);
        norms = (term_norms){size, fabs(mpfr_get_d(change, NEAR)), fabs(c.rate - c.rounding) * size,
                             c.rounding * size};
        mpfr_div_ui(at[k], at[k], k ? 1 : 2, NEAR);
        mpfr_fma(gap, at[k], term, gap, NEAR);
        if (k < (c.last ? c.last : table.last)) {
            residual_add_plain(&sums, &table, shape, &norms);
            take_step(c, k, term, change);
        }
    }
    series_error found = residual_if_last_plain(&sums, &table, shape, &norms);
    double actual = 2 * mpfr_get_d(gap, NEAR);
    assert_between(found.rounding + found.truncation, actual, 1.02 * actual);
    free(table.entry);
}

TEST(the_residual_bounds_errors_of_one_sign_with_nothing_to_spare)
{
    expect_tight((scalar_case){.damping = 0.75, .rounds = true});
    expect_tight((scalar_case){.damping = 0.75, .rounding = 1e-9});
    expect_tight((scalar_case){.damping = 1, .rate = 1e-9, .last = 5});
    expect_tight((scalar_case){.damping = 0.5, .last = 9});
    expect_tight((scalar_case){.damping = 1, .rate = 1e-9, .rounding = 1e-9, .last = 5});
}

/* With terms of norm 1 the coefficients sum to 1, so C5 of docs/chebyshev.md is plain to see. */
TEST(adding_up_is_charged_for_the_coefficients_and_for_each_term)
{
    enum { LAST = 20 };
    coefficients table = {0};
    assert_ok(coefficients_find_plain(&table, 1, LENGTH, &meter, &error));
    recurrence_shape shape = {.damping = 1, .step = 1};
    const term_norms one = {.term = 1};
    residual_sums sums = {0};
    for (size_t k = 0; k < LAST; k++)
        residual_add_plain(&sums, &table, shape, &one);
    series_error found = residual_if_last_plain(&sums, &table, shape, &one);
    for (int which = AT_END; which <= AVERAGED; which++) {
        assert_between(found.size[which], 1, 1.002);
        assert_between(found.summation[which], table.relative + (LAST + 1) * JENSEN_U, 1e-12);
    }
    table.missing = 1e-6;
    found = residual_if_last_plain(&sums, &table, shape, &one);
    assert_between(found.summation[AT_END], 2e-6, 1e-5);
    assert_between(found.summation[AVERAGED], 2e-6 / LENGTH, 1e-5);

    /* A flow that is flushed shows in no norm. */
    shape.step = 0x1p800;
    sums = (residual_sums){.terms = 1};
    found = residual_if_last_plain(&sums, &table, shape, &(term_norms){0});
    assert_between(found.rounding, DBL_MIN * LENGTH * shape.step, 1e-40);
    free(table.entry);
}

/* The exact flux may be the computed one plus its round-off. */
TEST(a_held_vector_is_charged_its_flux)
{
    series_error held = residual_if_held_plain(&(term_norms){1, 0, 3e-9, 1e-9}, 10);
    assert_between(held.rounding + held.truncation, -expm1(-4e-9 * 10), 4.1e-8);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_coefficients_are_within_their_bounds),
        cmocka_unit_test(the_residual_bounds_errors_of_one_sign_with_nothing_to_spare),
        cmocka_unit_test(adding_up_is_charged_for_the_coefficients_and_for_each_term),
        cmocka_unit_test(a_held_vector_is_charged_its_flux),
    };
    for (size_t k = 0; k < MOST_TERMS; k++)
        mpfr_inits2(EXACT_BITS, at[k], spent[k], (mpfr_ptr)NULL);
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    for (size_t k = 0; k < MOST_TERMS; k++)
        mpfr_clears(at[k], spent[k], (mpfr_ptr)NULL);
    mpfr_free_cache();
    return failures;
}
