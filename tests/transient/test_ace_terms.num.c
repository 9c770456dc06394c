/* Each jump probability of ace and mace lies within its own bound of MPFR's, in each number type.
 *
 * JENSEN_BIRTHS sets how many seeded birth processes there are. */
#include "base/flush.h"
#include "tests/support/check.h"
#include "tests/support/exact_transient.h"
#include "transient/jump.h"

enum { QUICK_BIRTHS = 100, MOST_EPOCHS = 14 };
#define REFERENCE_ERROR 1e-70

static jensen_error error;

typedef struct birth {
    jump_setup setup;
    double rates[MOST_EPOCHS];
    size_t epochs;
    exact_vector exact;
} birth;

typedef struct tally {
    size_t terms, sharp, inexact, breakdowns;
} tally;

/* Early rates that repeat, that nearly repeat, or that lie far apart, at any scale. */
static void draw_rates(birth *b, uint64_t seed)
{
    b->epochs = 1 + random_below(&seed, MOST_EPOCHS);
    size_t early = random_below(&seed, b->epochs + 1);
    double scale = random_below(&seed, 4) ? 1 : random_magnitude(&seed, 1e-290, 1e290);
    double top = scale * random_magnitude(&seed, 1e-2, 3e3);
    b->setup = (jump_setup){random_magnitude(&seed, 0.1, 10) / scale, top, .eps = 1e-8};
    for (size_t n = 0; n < b->epochs; n++) {
        double earlier = n > 0 ? b->rates[random_below(&seed, n)] : top / 2;
        size_t choice = random_below(&seed, 6);
        b->rates[n] = n >= early    ? top
                      : choice < 2  ? earlier
                      : choice == 2 ? earlier * (1 - random_magnitude(&seed, 1e-9, 1e-1))
                                    : top * random_magnitude(&seed, 1e-6, 0.99);
    }
    if (early == b->epochs && random_below(&seed, 2))
        b->rates[early - 1] = 0;
}

static void find_exact(birth *b)
{
    jensen_transition moves[MOST_EPOCHS];
    for (uint32_t n = 0; n < b->epochs; n++)
        moves[n] = (jensen_transition){n, n + 1, b->rates[n]};
    double initial[MOST_EPOCHS + 1] = {1};
    exact_problem problem = {JENSEN_CONTINUOUS, b->epochs + 1, b->epochs, moves, initial, NULL};
    exact_vector spent;
    exact_vector_init(&b->exact, problem.states);
    exact_vector_init(&spent, problem.states);
    exact_transient(&problem, b->setup.time, &b->exact, &spent);
    exact_vector_clear(&spent, problem.states);
}

/* Three doubles hold all of a quad's digits. */
static double distance(const mpfr_t exact, jensen_num value)
{
    jensen_meter *meter = &(jensen_meter){0};
    MPFR_DECL_INIT(gap, EXACT_BITS);
    mpfr_set(gap, exact, MPFR_RNDN);
    for (int part = 0; part < 3; part++) {
        mpfr_sub_d(gap, gap, VALUE(value), MPFR_RNDN);
        value = SUB(value, NUM(VALUE(value)));
    }
    return fabs(mpfr_get_d(gap, MPFR_RNDN));
}

static void check_terms(const birth *b, const jump_method *method, uint64_t seed, tally *found)
{
    jensen_meter meter = {.phase = JENSEN_PHASE_JPR};
    void *state;
    assert_ok(method->open(&state, &b->setup, &meter, &error));
    for (size_t n = 0; n < b->epochs; n++) {
        jump_term term;
        unsigned mode = flush_begin();
        jensen_status status = method->next(state, b->rates[n], &term, &meter, &error);
        flush_end(mode);
        if (status != JENSEN_OK) {
            assert_fails(status, JENSEN_METHOD_FAILED, "cancel");
            found->breakdowns++;
            break;
        }
        double off = distance(b->exact.at[n], term.probability);
        if (!(off <= term.absolute + REFERENCE_ERROR) || !term.proven)
            fail_msg("seed %d, epoch %zu: off by %g, with a bound of %g", (int)seed, n, off,
                     term.absolute);
        found->terms++;
        found->sharp += term.absolute < 1e6 * NUM_U;
        found->inexact += off > term.absolute / 100;
    }
    method->close(state);
}

TEST(terms_lie_within_their_bounds)
{
    const char *wanted = getenv("JENSEN_BIRTHS");
    uint64_t births = wanted ? strtoull(wanted, NULL, 10) : QUICK_BIRTHS;
    tally found = {0};
    for (uint64_t seed = 0; seed < births; seed++) {
        birth b;
        draw_rates(&b, seed);
        find_exact(&b);
        check_terms(&b, &TYPED(jump_ace), seed, &found);
        check_terms(&b, &TYPED(jump_mace), seed, &found);
        exact_vector_clear(&b.exact, b.epochs + 1);
    }
    mpfr_free_cache();
    print_message("%zu terms, %zu with a sharp bound, %zu near it; %zu breakdowns\n", found.terms,
                  found.sharp, found.inexact, found.breakdowns);
    /* The bounds say something, and would fail if they were a hundred times smaller. */
    assert_true(found.sharp > found.terms / 3 && found.inexact > 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(terms_lie_within_their_bounds)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
