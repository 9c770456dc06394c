/* Tracked numbers against MPFR, and the paper's rule against its equations. */
#define JENSEN_TRACKED
#include "base/flush.h"
#include "kernels/row.h"
#include "tests/support/check.h"

#include <mpfr.h>

/* Doubles span 2098 bits, so a sum of two is exact here, and the rest nearly so. */
enum { BITS = 2400, POOL = 6, PROGRAMS = 1500, LENGTH = 24 };

typedef struct pair {
    jensen_num tracked;
    mpfr_t exact;
} pair;

static double random_double(uint64_t *seed)
{
    static const double ranges[][2] = {
        {0.5, 2}, {1e-3, 1e3}, {1e-170, 1e-150}, {5e-324, 1e-305}, {1e-300, 1e300}};
    const double *range = ranges[random_below(seed, 5)];
    double size = random_below(seed, 20) ? random_magnitude(seed, range[0], range[1]) : 0;
    return random_below(seed, 3) ? size : -size;
}

static bool encloses(const pair *p)
{
    MPFR_DECL_INIT(gap, BITS);
    mpfr_sub_d(gap, p->exact, p->tracked.value, MPFR_RNDN);
    mpfr_abs(gap, gap, MPFR_RNDN);
    return isinf(BOUND(p->tracked)) ||
           (mpfr_number_p(gap) && mpfr_cmp_d(gap, BOUND(p->tracked)) <= 0);
}

static void operate(jensen_meter *meter, uint64_t *seed, const pair *a, const pair *b, pair *out)
{
    int power = (int)random_below(seed, 600) - 400;
    switch (random_below(seed, 16) / 2) {
    case 0:
        out->tracked = ADD(a->tracked, b->tracked);
        mpfr_add(out->exact, a->exact, b->exact, MPFR_RNDN);
        break;
    case 1:
        out->tracked = SUB(a->tracked, b->tracked);
        mpfr_sub(out->exact, a->exact, b->exact, MPFR_RNDN);
        break;
    case 2:
        out->tracked = MUL(a->tracked, b->tracked);
        mpfr_mul(out->exact, a->exact, b->exact, MPFR_RNDN);
        break;
    case 3:
        out->tracked = DIV(a->tracked, b->tracked);
        mpfr_div(out->exact, a->exact, b->exact, MPFR_RNDN);
        break;
    case 4: /* cancels all but the last few bits */
        mpfr_sub_d(out->exact, a->exact, VALUE(a->tracked) * (1 + 0x1p-50), MPFR_RNDN);
        out->tracked = SUB(a->tracked, NUM(VALUE(a->tracked) * (1 + 0x1p-50)));
        break;
    case 5:
        out->tracked = EXP(a->tracked);
        mpfr_exp(out->exact, a->exact, MPFR_RNDN);
        break;
    case 6:
        out->tracked = SCALE(a->tracked, power);
        mpfr_mul_2si(out->exact, a->exact, power, MPFR_RNDN);
        break;
    default:
        out->tracked = NUM(random_double(seed));
        mpfr_set_d(out->exact, VALUE(out->tracked), MPFR_RNDN);
    }
}

static void run_programs(uint64_t seed)
{
    jensen_meter *meter = &(jensen_meter){0};
    pair pool[POOL];
    size_t finite = 0;
    for (size_t i = 0; i < POOL; i++)
        mpfr_init2(pool[i].exact, BITS);
    for (int program = 0; program < PROGRAMS; program++) {
        for (size_t i = 0; i < POOL; i++) {
            pool[i].tracked = NUM(random_double(&seed));
            mpfr_set_d(pool[i].exact, VALUE(pool[i].tracked), MPFR_RNDN);
        }
        for (int line = 0; line < LENGTH; line++) {
            pair *a = &pool[random_below(&seed, POOL)], *b = &pool[random_below(&seed, POOL)];
            pair *out = &pool[random_below(&seed, POOL)];
            operate(meter, &seed, a, b, out);
            if (!encloses(out))
                fail_msg("program %d, line %d: %g is off by more than %g", program, line,
                         out->tracked.value, out->tracked.bound);
            finite += isfinite(BOUND(out->tracked));
        }
    }
    assert_true(finite > PROGRAMS * LENGTH / 2);
    for (size_t i = 0; i < POOL; i++)
        mpfr_clear(pool[i].exact);
    mpfr_free_cache();
}

TEST(rigorous_bounds_hold_with_gradual_underflow)
{
    run_programs(1);
}

TEST(rigorous_bounds_hold_when_subnormals_are_flushed)
{
    unsigned mode = flush_begin();
    run_programs(2);
    flush_end(mode);
}

TEST(a_divisor_that_may_be_zero_gives_an_infinite_bound)
{
    jensen_meter *meter = &(jensen_meter){0};
    jensen_num third = DIV(NUM(1), NUM(3));
    assert_true(isinf(BOUND(DIV(NUM(1), SUB(third, NUM(0.33333333333333331))))));
    assert_between(BOUND(third), 0x1p-54 / 3, 0x1p-53);
}

TEST(the_papers_rule_only_carries_errors_forward)
{
    jensen_meter *meter = &(jensen_meter){.rule = JENSEN_RULE_PAPER};
    jensen_num a = {6, 0.5}, b = {-3, 0.25};
    assert_near(BOUND(NUM(8)), 8 * JENSEN_U, 0);
    assert_near(BOUND(ADD(a, b)), 0.75, 0);
    assert_near(BOUND(SUB(a, b)), 0.75, 0);
    assert_near(BOUND(MUL(a, b)), 0.5 * 3 + 0.25 * 6, 0);
    assert_near(BOUND(DIV(a, b)), 6.5 / 2.75 - 2, 1e-15);
}

TEST(operations_count_in_their_own_meter_and_phase)
{
    jensen_meter first = {0}, second = {0}, *meter = &first;
    PHASE(QP);
    jensen_num x = DIV(SUB(NUM(3), NUM(1)), ADD(NUM(1), NUM(1)));
    meter = &second;
    x = MUL(EXP(NEG(x)), ABS(x));
    assert_near(VALUE(x), exp(-1), 0);
    assert_memory_equal(&first.counts[JENSEN_PHASE_QP], (&(jensen_counts){1, 1, 0, 1}),
                        sizeof(jensen_counts));
    assert_int_equal(jensen_meter_total(&first), 3);
    assert_int_equal(second.counts[JENSEN_PHASE_INIT].mul, 1);
    assert_int_equal(jensen_meter_total(&second), 1);
}

/* An operand whose exact value lies at one end of its bound. */
static jensen_num edge_operand(uint64_t *seed, mpfr_t exact)
{
    double value = random_double(seed);
    jensen_num x = {value,
                    random_below(seed, 2) ? 0 : fabs(value) * random_magnitude(seed, 1e-17, 2)};
    mpfr_set_d(exact, value, MPFR_RNDN);
    mpfr_add_d(exact, exact, random_below(seed, 2) ? x.bound : -x.bound, MPFR_RNDN);
    return x;
}

TEST(a_row_in_one_step_equals_its_operations_one_by_one)
{
    static const uint32_t index[POOL] = {0, 1, 2, 3, 4, 5};
    uint64_t seed = 3;
    pair row;
    mpfr_t left, right;
    mpfr_inits2(BITS, row.exact, left, right, (mpfr_ptr)NULL);
    unsigned mode = flush_begin();
    for (int trial = 0; trial < 5000; trial++) {
        jensen_meter together = {0}, apart = {0}, *meter = &apart;
        size_t count = random_below(&seed, POOL);
        jensen_num value[POOL], x[POOL], sum = NUM(0);
        mpfr_set_zero(row.exact, 1);
        for (size_t k = 0; k <= count; k++) {
            value[k] = edge_operand(&seed, left);
            x[k] = edge_operand(&seed, right);
            mpfr_fma(row.exact, left, right, row.exact, MPFR_RNDN);
            sum = k == 0 ? MUL(value[k], x[k]) : ADD(sum, MUL(value[k], x[k]));
        }
        row.tracked = row_product(&together, value[count], x[count], value, index, count, x);
        count_rows(&together, 1, count);
        assert_memory_equal(together.counts, apart.counts, sizeof apart.counts);
        assert_true(EQ(row.tracked, sum) || isnan(VALUE(sum)));
        assert_true(encloses(&row));
    }
    flush_end(mode);
    mpfr_clears(row.exact, left, right, (mpfr_ptr)NULL);
}

TEST(directed_operations_bracket_the_exact_result)
{
    static const struct {
        double (*down)(double, double), (*up)(double, double);
        int (*exact)(mpfr_ptr, mpfr_srcptr, double, mpfr_rnd_t);
    } operations[] = {{jensen_add_down, jensen_add_up, mpfr_add_d},
                      {jensen_sub_down, jensen_sub_up, mpfr_sub_d},
                      {jensen_mul_down, jensen_mul_up, mpfr_mul_d},
                      {jensen_div_down, jensen_div_up, mpfr_div_d}};
    uint64_t seed = 4;
    MPFR_DECL_INIT(exact, BITS);
    for (int trial = 0; trial < 80000; trial++) {
        double a = random_double(&seed), b = random_double(&seed);
        if (b == 0 && trial % 4 == 3)
            continue;
        mpfr_set_d(exact, a, MPFR_RNDN);
        operations[trial % 4].exact(exact, exact, b, MPFR_RNDN);
        unsigned mode = flush_begin();
        if (trial % 8 < 4)
            flush_end(mode);
        volatile double low = operations[trial % 4].down(a, b),
                        high = operations[trial % 4].up(a, b);
        flush_end(mode);
        assert_true(mpfr_cmp_d(exact, low) >= 0 && mpfr_cmp_d(exact, high) <= 0);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(rigorous_bounds_hold_with_gradual_underflow),
        cmocka_unit_test(rigorous_bounds_hold_when_subnormals_are_flushed),
        cmocka_unit_test(a_divisor_that_may_be_zero_gives_an_infinite_bound),
        cmocka_unit_test(the_papers_rule_only_carries_errors_forward),
        cmocka_unit_test(operations_count_in_their_own_meter_and_phase),
        cmocka_unit_test(a_row_in_one_step_equals_its_operations_one_by_one),
        cmocka_unit_test(directed_operations_bracket_the_exact_result),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
