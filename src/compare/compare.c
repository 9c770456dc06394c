/* The public entry to a comparison: checking what is asked, and refining the crossovers. */
#include "compare/compare.h"

#include "transient/method.h"

#include <math.h>
#include <string.h>

/* More methods than a plot can tell apart, and more halvings than a crossover has digits. */
enum { MAX_METHODS = 32, MAX_REFINE = 30 };
/* Keeps a weighted count of operations from overflowing. */
#define LARGEST_WEIGHT 1e200

jensen_compare_options jensen_default_compare_options(void)
{
    return (jensen_compare_options){.weights = {1, 1, 1, 1}, .quad = true, .cpu = true};
}

/* A run to time 0 finds an unknown method or measure before the others have taken minutes. */
static jensen_status check_method(const comparison_job *c, const char *name, jensen_error *error)
{
    jensen_options options = c->options;
    options.method = name;
    options.progress = NULL;
    jensen_result *result;
    jensen_status status = jensen_transient_with(c->chain, c->kind, &(double){0}, 1, &options,
                                                 c->solver, &result, error);
    jensen_result_free(result);
    return status == JENSEN_METHOD_FAILED ? JENSEN_OK : status;
}

/* su, lu, au and auto, then the added methods, as far as they apply. Returns how many there are,
 * though only MAX_METHODS are listed. */
static size_t list_defaults(const comparison_job *c, const char **chosen)
{
    static const char *const usual[] = {"su", "lu", "au", "auto"};
    jensen_clock clock = jensen_chain_clock(c->chain);
    size_t count = 0;
    for (size_t i = 0; i < COUNT_OF(usual); i++) {
        if (transient_method_check(&transient_method_named(NULL, usual[i])->descriptor, clock,
                                   c->kind, NULL) == JENSEN_OK)
            chosen[count++] = usual[i];
    }
    const jensen_method *method;
    for (size_t i = 0; (method = jensen_solver_method(c->solver, i)); i++) {
        if (method_is_added(method) &&
            transient_method_check(method, clock, c->kind, NULL) == JENSEN_OK &&
            count++ < MAX_METHODS)
            chosen[count - 1] = method->name;
    }
    return count;
}

static jensen_status choose_methods(comparison_job *c, const char **chosen, jensen_error *error)
{
    jensen_compare_options *wanted = &c->wanted;
    if (wanted->method_count == 0) {
        wanted->method_count = list_defaults(c, chosen);
        wanted->methods = chosen;
    }
    if (wanted->method_count > MAX_METHODS)
        return FAIL(error, JENSEN_BAD_ARGUMENT, "at most %d methods can be compared", MAX_METHODS);
    for (size_t m = 0; m < wanted->method_count; m++) {
        TRY(check_method(c, wanted->methods[m], error));
        chosen[m] = transient_method_named(c->solver, wanted->methods[m])->descriptor.name;
        for (size_t earlier = 0; earlier < m; earlier++) {
            if (chosen[earlier] == chosen[m])
                return FAIL(error, JENSEN_BAD_ARGUMENT, "the method %s is named twice", chosen[m]);
        }
    }
    wanted->methods = chosen;
    return JENSEN_OK;
}

static jensen_status check_request(const jensen_compare_options *wanted, const double *times,
                                   size_t time_count, jensen_error *error)
{
    jensen_weights w = wanted->weights;
    double sum = w.add + w.sub + w.mul + w.div;
    if (!(w.add >= 0 && w.sub >= 0 && w.mul >= 0 && w.div >= 0 && sum > 0 && sum < LARGEST_WEIGHT))
        return FAIL(
            error, JENSEN_BAD_ARGUMENT,
            "weights must be finite, not negative and not all zero; these are %g, %g, %g, %g",
            w.add, w.sub, w.mul, w.div);
    if (wanted->refine < 0 || wanted->refine > MAX_REFINE)
        return FAIL(error, JENSEN_BAD_ARGUMENT, "refine must lie between 0 and %d, and %d does not",
                    MAX_REFINE, wanted->refine);
    if (time_count == 0)
        return FAIL(error, JENSEN_BAD_ARGUMENT, "no time was given");
    for (size_t i = 0; i < time_count; i++) {
        if (!(times[i] >= 0 && isfinite(times[i])))
            return FAIL(error, JENSEN_BAD_ARGUMENT, "the time %g is %s", times[i],
                        times[i] < 0 ? "negative" : "not a finite number");
    }
    return JENSEN_OK;
}

static int by_time(const void *left, const void *right)
{
    double a = *(const double *)left, b = *(const double *)right;
    return (a > b) - (a < b);
}

static int by_trial_time(const void *left, const void *right)
{
    return by_time(&((const jensen_trial *)left)->run.time,
                   &((const jensen_trial *)right)->run.time);
}

static bool was_tried(const jensen_comparison *found, double time)
{
    return found->trial_count > 0 &&
           bsearch(&(jensen_trial){.run.time = time}, found->trials, found->trial_count,
                   sizeof(jensen_trial), by_trial_time);
}

/* Runs those of the times that are new, and frees the array. */
static jensen_status add_times(const comparison_job *c, double *times, size_t count,
                               jensen_comparison *found, jensen_error *error)
{
    if (!times)
        return NO_MEMORY(error);
    qsort(times, count, sizeof *times, by_time);
    size_t fresh = 0, methods = found->method_count, capacity = found->trial_count;
    for (size_t i = 0; i < count; i++) {
        if ((fresh == 0 || times[i] != times[fresh - 1]) && !was_tried(found, times[i]))
            times[fresh++] = times[i];
    }
    size_t old = found->trial_count, total = old + fresh * methods;
    jensen_status status = JENSEN_OK;
    if (!array_reserve(&found->trials, &capacity, total, sizeof(jensen_trial))) {
        status = NO_MEMORY(error);
    } else if (fresh > 0) {
        found->trial_count = total;
        status = trials_run(c, times, fresh, found->trials + old, error);
        qsort(found->trials, total / methods, methods * sizeof(jensen_trial), by_trial_time);
    }
    free(times);
    return status == JENSEN_OK ? crossovers_find(found, error) : status;
}

static jensen_status halve_brackets(const comparison_job *c, jensen_comparison *found,
                                    jensen_error *error)
{
    double *middles = array_new(found->crossover_count, sizeof *middles);
    size_t count = 0;
    for (size_t i = 0; middles && i < found->crossover_count; i++) {
        const jensen_crossover *crossing = &found->crossovers[i];
        double middle = crossing->low + (crossing->high - crossing->low) / 2;
        if (crossing->basis == JENSEN_BY_COST)
            middles[count++] =
                jensen_chain_clock(c->chain) == JENSEN_DISCRETE ? floor(middle) : middle;
    }
    return add_times(c, middles, count, found, error);
}

jensen_status jensen_compare_with(const jensen_chain *chain, jensen_kind kind, const double *times,
                                  size_t time_count, const jensen_options *options,
                                  const jensen_compare_options *compare_options,
                                  const jensen_solver *solver, jensen_comparison **comparison,
                                  jensen_error *error)
{
    *comparison = NULL;
    comparison_job c = {chain, kind, options ? *options : jensen_default_options(),
                        compare_options ? *compare_options : jensen_default_compare_options(),
                        solver};
    c.options.numbers = JENSEN_NUMBERS_PLAIN;
    c.options.variance = c.options.distribution = c.options.vector = false;
    const char *methods[MAX_METHODS];
    TRY(check_request(&c.wanted, times, time_count, error));
    TRY(choose_methods(&c, methods, error));

    jensen_comparison *found = array_zeros(1, sizeof *found);
    if (!found)
        return NO_MEMORY(error);
    found->method_count = c.wanted.method_count;
    /* Trials fail along the way, and the caller's error stays untouched unless the call does. */
    jensen_error own;
    jensen_status status =
        add_times(&c, array_copy(times, time_count, sizeof *times), time_count, found, &own);
    for (int round = 0; round < c.wanted.refine && status == JENSEN_OK; round++)
        status = halve_brackets(&c, found, &own);
    if (status != JENSEN_OK) {
        jensen_comparison_free(found);
        return FAIL(error, status, "%s", own.message);
    }
    *comparison = found;
    return JENSEN_OK;
}

jensen_status jensen_compare(const jensen_chain *chain, jensen_kind kind, const double *times,
                             size_t time_count, const jensen_options *options,
                             const jensen_compare_options *compare_options,
                             jensen_comparison **comparison, jensen_error *error)
{
    return jensen_compare_with(chain, kind, times, time_count, options, compare_options, NULL,
                               comparison, error);
}

void jensen_comparison_free(jensen_comparison *comparison)
{
    if (!comparison)
        return;
    for (size_t i = 0; i < comparison->trial_count; i++)
        trial_release(&comparison->trials[i]);
    free(comparison->trials);
    free(comparison->crossovers);
    free(comparison);
}
