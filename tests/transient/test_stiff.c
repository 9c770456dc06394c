/* The stiff methods on seeded stiff chains. A method may give up, but no proven interval may miss
 * the exact value, and enough questions of each class must be answered to a relative width of 1e-6.
 *
 * JENSEN_CHAINS sets how many chains there are, and JENSEN_FIRST_CHAIN the first seed. */
#include "tests/support/check.h"
#include "tests/support/random_stiff.h"
#include "transient/method.h"

enum { QUICK_CHAINS = 64, FEWEST_ASKED = 8 };

#define REL 1e-6
/* A few hundredths of a second for each question, in the units of cost.h. */
#define WORK_LIMIT 3e7

/* By the largest rate times the time; and whatever that is, by the chain and by the answer. */
typedef enum question_class { TO_1E4, TO_1E8, TO_1E12, COMPLEX, RARE, CLASSES } question_class;
static const char *const class_names[] = {"up to 1e4", "up to 1e8", "up to 1e12", "with cycles",
                                          "below 1e-30"};

/* The least share of each class that a method must solve. */
static const struct {
    const char *name;
    double share[CLASSES];
} methods[] = {
    {"chebyshev", {0.8, 0.6, 0.04, 0.15, 0.4}},
    {"krylov", {0.8, 0.8, 0.7, 0.6, 0.7}},
};

typedef struct tally {
    size_t intervals, misses, asked[CLASSES], solved[CLASSES];
    double least; /* of the answers that were solved */
} tally;

static jensen_error error;

/* Returns whether every checked answer is narrow. A reward that may be negative is held to its
 * largest size, since it is not yet split into gains and losses here. */
static bool check_answers(const sample *s, const transient_job *job, jensen_kind kind, tally *found)
{
    bool narrow = true;
    for (const reference *r = s->references; r < s->references + s->reference_count; r++) {
        for (size_t m = 0; m < job->target_count; m++) {
            const enclosure *answer = &job->answers[r->time * job->target_count + m];
            bool proven = answer->method && answer->guarantee == JENSEN_PROVEN;
            double span = kind == JENSEN_CUMULATIVE ? s->times[r->time] : 1;
            double size = job->targets[m].min < 0 ? target_size(&job->targets[m]) * span
                                                  : mpfr_get_d(r->mean[kind][m], MPFR_RNDN);
            narrow &= proven && enclosure_width(answer) <= REL * size;
            found->intervals += proven;
            if (!proven ||
                exact_within(r->mean[kind][m], r->size[kind][m], answer->lower, answer->upper))
                continue;
            found->misses++;
            print_error("chain %llu, %s, %s: %.17g is outside [%.17g, %.17g]\n",
                        (unsigned long long)s->number, answer->method, jensen_kind_name(kind),
                        mpfr_get_d(r->mean[kind][m], MPFR_RNDN), answer->lower, answer->upper);
        }
        const jensen_run *run = &job->runs[r->time];
        if (run->vector && isfinite(run->vector_error))
            sample_check_vector(s, run, &r->vector[kind]);
    }
    return narrow;
}

static bool ask(sample *s, const char *method, jensen_kind kind, tally *found)
{
    jensen_chain *stopped = NULL;
    if (kind == JENSEN_REACH)
        assert_ok(chain_absorbing_copy(s->chain, s->label, &stopped, &error));
    target targets[MEASURES] = {target_of_set(s->label, s->problem.states), {.value = s->reward}};
    target_find_range(&targets[REWARD], s->problem.states);
    jensen_options options = jensen_default_options();
    options.method = method;
    options.rel = REL;
    options.vector = one_in(s, 4);
    if (s->scaled_time < 1e4 && one_in(s, 4))
        options.numbers = one_in(s, 2) ? JENSEN_NUMBERS_TRACKED : JENSEN_NUMBERS_QUAD;
    enclosure answers[MAX_TIMES * MEASURES];
    jensen_run runs[MAX_TIMES] = {0};
    double work = 0;
    transient_job job = {.chain = stopped ? stopped : s->chain,
                         .targets = targets,
                         .target_count = stopped ? 1 : MEASURES,
                         .kind = stopped ? JENSEN_INSTANT : kind,
                         .times = s->times,
                         .time_count = s->time_count,
                         .options = &options,
                         .answers = answers,
                         .runs = runs,
                         .work = &work,
                         .work_limit = options.numbers == JENSEN_NUMBERS_PLAIN ? WORK_LIMIT : 0};
    jensen_status status = transient_solve(&job, &error);
    if (!has_answers(status))
        fail_msg("chain %llu, %s: %s", (unsigned long long)s->number, method, error.message);
    bool narrow = check_answers(s, &job, kind, found);
    for (size_t i = 0; i < s->time_count; i++)
        free(runs[i].vector);
    jensen_chain_free(stopped);
    return narrow;
}

/* The families take turns, so the kinds do by fours. */
static void check_sample(sample *s, stiff_family family, const char *method, tally *found)
{
    jensen_kind kind = (jensen_kind)(s->number / FAMILIES % KINDS);
    bool solved = ask(s, method, kind, found);
    double answer = mpfr_get_d(s->references[0].mean[kind][LABEL], MPFR_RNDN);
    bool member[CLASSES] = {[COMPLEX] = family == RINGS, [RARE] = answer > 0 && answer < 1e-30};
    member[s->scaled_time <= 1e4 ? TO_1E4 : s->scaled_time <= 1e8 ? TO_1E8 : TO_1E12] = true;
    for (size_t c = 0; c < CLASSES; c++) {
        found->asked[c] += member[c];
        found->solved[c] += member[c] && solved;
    }
    if (solved && answer > 0 && (found->least == 0 || answer < found->least))
        found->least = answer;
}

TEST(no_interval_misses_and_enough_are_narrow)
{
    uint64_t first = from_environment("JENSEN_FIRST_CHAIN", 0);
    uint64_t chains = from_environment("JENSEN_CHAINS", QUICK_CHAINS);
    static sample s;
    tally found[COUNT_OF(methods)] = {0};
    for (uint64_t number = first; number < first + chains; number++) {
        stiff_family family = sample_draw_stiff(&s, number);
        uint64_t seed = s.seed;
        for (size_t m = 0; m < COUNT_OF(methods); m++, s.seed = seed)
            check_sample(&s, family, methods[m].name, &found[m]);
        sample_release(&s);
    }
    mpfr_free_cache();
    for (size_t m = 0; m < COUNT_OF(methods); m++) {
        print_message("%s: %zu intervals, %zu missed; the least answer solved is %.1g\n",
                      methods[m].name, found[m].intervals, found[m].misses, found[m].least);
        for (size_t c = 0; c < CLASSES; c++)
            print_message("  %s: solved %zu of %zu\n", class_names[c], found[m].solved[c],
                          found[m].asked[c]);
    }
    for (size_t m = 0; m < COUNT_OF(methods); m++) {
        assert_int_equal(found[m].misses, 0);
        for (size_t c = 0; chains >= QUICK_CHAINS && c < CLASSES; c++) {
            assert_true(found[m].asked[c] >= FEWEST_ASKED);
            assert_between((double)found[m].solved[c] / (double)found[m].asked[c],
                           methods[m].share[c], 1);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(no_interval_misses_and_enough_are_narrow)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
