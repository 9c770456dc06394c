/* Terms that no chain's actual error comes near, because others of the same kind cover it. Each is
 * held to what docs/transient-proofs.md derives for it, to first order, on a chain whose shape is
 * known. The linker passes each method's terms through here: see mk/test.mk. */
#include "tests/support/job.h"
#include "transient/accumulator.h"

enum { SOURCES = 30, STATES = SOURCES + 1 };

static jensen_error error;
static outcome handed;
static double accumulator_tail; /* the Poisson tails that the accumulator charges on top */

typedef jensen_status finisher(accumulator *m, size_t time, outcome result, jensen_error *failure);
finisher real_finish __asm__("__real_accumulator_finish_plain");
finisher watched_finish __asm__("__wrap_accumulator_finish_plain");

jensen_status watched_finish(accumulator *m, size_t time, outcome result, jensen_error *failure)
{
    handed = result;
    accumulator_tail = m->slots[time].w.span.tail;
    return real_finish(m, time, result, failure);
}

/* State 0 leaves for state 1 at rate 1. All the others go to state 0, at half that rate. So with
 * the rate 1, a step from one of those stays or joins SOURCES sources, each with probability 1/2.
 */
static void open_star(single_job *s, jensen_kind kind, double time)
{
    static const double values[STATES] = {1};
    jensen_transition moves[STATES] = {{0, 1, 1}};
    for (uint32_t k = 1; k < STATES; k++)
        moves[k] = (jensen_transition){k, 0, 0.5};
    single_job_open(s, must_build(JENSEN_CONTINUOUS, STATES, moves, STATES), values, kind, time);
    s->options.eps = 1e-20;
}

static void solve(single_job *s, const char *method)
{
    s->options.method = method;
    assert_ok(transient_solve(&s->job, &error));
    assert_string_equal(handed.method, method);
    assert_true(handed.steps > 0);
}

static void close_star(single_job *s)
{
    jensen_chain_free((jensen_chain *)s->job.chain);
    free(s->run.vector);
}

#define assert_roundings(term, count) assert_between(term, (count)*JENSEN_U, 1e-6)

static const double most_rounds = SOURCES + 2, mean_rounds = (SOURCES + 2 + 4) / 2.0;

TEST(su_counts_the_roundings_of_staying_and_of_jumping)
{
    single_job s;
    open_star(&s, JENSEN_INSTANT, 20);
    solve(&s, "su");
    assert_roundings(handed.terms.product_relative, (double)handed.steps * most_rounds);
    assert_roundings(handed.terms.product_norm, (double)handed.steps * mean_rounds);
    close_star(&s);
}

/* Every product takes at least one uniformization step. */
TEST(au_counts_the_roundings_of_its_birth_process_and_products)
{
    single_job s;
    open_star(&s, JENSEN_INSTANT, 20);
    solve(&s, "au");
    assert_roundings(handed.terms.relative, 4 * (double)handed.steps);
    assert_roundings(handed.terms.product_relative, (double)handed.steps * (SOURCES + 5));
    close_star(&s);
}

TEST(au_charges_the_last_times_tail_to_the_others)
{
    single_job s;
    open_star(&s, JENSEN_INSTANT, 20);
    solve(&s, "au");
    double alone = handed.terms.loss;
    enclosure answers[2];
    jensen_run runs[2] = {0};
    s.job.times = (const double[]){20, 20};
    s.job.time_count = 2;
    s.job.answers = answers;
    s.job.runs = runs;
    solve(&s, "au");
    assert_between(handed.terms.loss, alone + 0.99 * accumulator_tail, s.options.eps);
    close_star(&s);
}

/* Each row has one rate, so the exit rates' error is that of the rates. It moves a diagonal entry,
 * which is at least 1/33, by up to 32/33 of itself. */
TEST(backward_counts_the_error_of_its_diagonal)
{
    single_job s;
    open_star(&s, JENSEN_INSTANT, 5);
    double stored = 8;
    ((jensen_chain *)s.job.chain)->rate_error = stored * JENSEN_U;
    solve(&s, "backward");
    double steps = (double)handed.steps, step = 1 + 4 + stored;
    assert_roundings(handed.terms.product_norm, steps * (step + stored));
    assert_roundings(handed.terms.product_relative, steps * (step + 32 * stored));
    close_star(&s);
}

/* The time is a power of two, and so is its number of spans. A span's window starts at 0. Scaling
 * the rows doubles a matrix's error, which then counts at each use, or by T18 if that is less. */
TEST(squaring_has_the_errors_of_every_span)
{
    for (int many = 0; many < 2; many++) {
        single_job s;
        open_star(&s, JENSEN_INSTANT, many ? 0x1p30 : 256);
        solve(&s, "squaring");
        double squarings = jensen_run_statistic(&s.run, "squarings"), spans = exp2(squarings);
        double span_steps = (double)handed.steps - squarings - 1, tail = s.options.eps / 32 / spans;
        double uses = many ? 2 * sqrt(0.6 * spans * -log(tail)) : spans;
        double squares = many ? 2.4 * uses : uses - 1;
        assert_true(spans >= 16);
        assert_roundings(handed.terms.relative,
                         2 * uses * 9 * span_steps + 2 * squares * 2 * STATES);
        assert_roundings(handed.terms.product_relative, 2 * uses * span_steps * most_rounds);
        assert_between(handed.terms.product_norm, 2 * spans * span_steps * mean_rounds * JENSEN_U,
                       1e-4);
        assert_between(handed.terms.absolute, many ? tail : spans * span_steps * STATES * DBL_MIN,
                       many ? s.options.eps : 1e-250);
        close_star(&s);
    }
}

/* A subtraction and two divisions turn a jump probability into a share of the time. */
TEST(ace_counts_the_roundings_of_an_average)
{
    single_job s;
    open_star(&s, JENSEN_AVERAGE, 1);
    solve(&s, "ace");
    assert_roundings(handed.terms.relative, 3);
    close_star(&s);
}

TEST(scaling_a_vector_by_the_time_rounds_it)
{
    single_job s;
    open_star(&s, JENSEN_AVERAGE, 3);
    s.options.vector = true;
    solve(&s, "su");
    double of_average = s.run.vector_error;
    s.job.kind = JENSEN_CUMULATIVE;
    solve(&s, "su");
    assert_roundings(s.run.vector_error / 3 - of_average, 1);
    close_star(&s);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(su_counts_the_roundings_of_staying_and_of_jumping),
        cmocka_unit_test(au_counts_the_roundings_of_its_birth_process_and_products),
        cmocka_unit_test(au_charges_the_last_times_tail_to_the_others),
        cmocka_unit_test(backward_counts_the_error_of_its_diagonal),
        cmocka_unit_test(squaring_has_the_errors_of_every_span),
        cmocka_unit_test(ace_counts_the_roundings_of_an_average),
        cmocka_unit_test(scaling_a_vector_by_the_time_rounds_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
