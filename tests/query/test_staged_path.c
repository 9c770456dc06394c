/* Each error term of a path formula in stages, alone: the solvers' own error would hide them. */
#include "query/staged_path.h"
#include "tests/support/check.h"

enum { STATES = 3 };

typedef struct fixture {
    jensen_chain *chain;
    checker c;
    staged_path j;
} fixture;

/* State 0 is left at rate 1000. */
static void set_out(fixture *f, const double weights[STATES], double distance)
{
    jensen_error error;
    assert_ok(jensen_chain_new(JENSEN_CONTINUOUS, STATES, &(jensen_transition){0, 1, 1000}, 1,
                               &f->chain, &error));
    f->c = (checker){.chain = f->chain};
    f->j = (staged_path){.c = &f->c, .now = *f->chain, .mass = exactly(1)};
    double *copy = array_copy(weights, STATES, sizeof *weights);
    assert_int_equal(staged_path_restart(&f->j, copy, NULL, distance), JENSEN_OK);
}

/* The whole answer, if the rest of the path has exactly this probability. */
static enclosure arrive(fixture *f, double rest)
{
    enclosure found = exactly(rest);
    staged_path_finish(&f->j, &found);
    free(f->j.owned);
    jensen_chain_free(f->chain);
    return found;
}

TEST(the_error_of_the_wait_counts_on_both_sides)
{
    fixture f;
    set_out(&f, (double[]){0.25, 0.25, 0}, 0.125);
    enclosure found = arrive(&f, 1);
    assert_between(found.lower, 0.3749, 0.375);
    assert_between(found.upper, 0.625, 0.6251);
}

TEST(a_dropped_weight_is_charged)
{
    fixture f;
    set_out(&f, (double[]){0.5, 0x1p-1001, 0x1p-1001}, 0);
    assert_true(f.j.now.initial[1] == 0 && arrive(&f, 0).upper >= 0x1p-1000);
}

TEST(the_mass_is_rounded_outward)
{
    fixture f;
    set_out(&f, (double[]){0.5, 0x1p-60, 0}, 0);
    enclosure mass = f.j.mass;
    assert_true(mass.lower <= 0.5 && mass.upper > 0.5);
    arrive(&f, 1);
}

/* 1 - exp(-1000 t) rises at 1000 exp(-1000 t). */
TEST(a_rounded_duration_is_charged)
{
    fixture f;
    set_out(&f, (double[]){1, 0, 0}, 0);
    bound_query asked = {.from = 0x3p-67, .to = 0x1p-12};
    double time = staged_path_time_left(&f.j, &asked), lost = fabs((asked.to - time) - asked.from);
    assert_true(lost > 0);
    double lower = 0, upper = 0, moved = 1000 * exp(-1000 * time) * lost;
    widen_for_duration(f.chain, &asked, &(state_bounds){1, &lower, .upper = &upper});
    assert_true(lower <= -moved && upper >= moved);
    assert_between(arrive(&f, 0).upper, moved, 1001 * lost);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_error_of_the_wait_counts_on_both_sides),
        cmocka_unit_test(a_dropped_weight_is_charged),
        cmocka_unit_test(the_mass_is_rounded_outward),
        cmocka_unit_test(a_rounded_duration_is_charged),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
