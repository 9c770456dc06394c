/* Putting rates and initial weights into the stored form, and recording what that rounds. */
#include "chain/rows.h"

#include "base/mutant.h"

#include <jensen_round.h>

/* Exit rates stay below this, so that no solver overflows in forming its matrix. */
#define LARGEST_EXIT_RATE 1e300
/* Six printed digits on each of some twenty probabilities. */
#define ROW_SUM_TOLERANCE 1e-5

/* Below this total, scaling makes the spacing of subnormal weights more than a flush may lose. */
#define SMALLEST_TOTAL_WEIGHT DBL_EPSILON

/* A quotient that is 0 only if the exact one is. */
static double divide_keeping_sign(double size, double divisor)
{
    return size > 0 ? fmax(size / divisor, DBL_TRUE_MIN) : 0;
}

static jensen_status check_row(const raw_row *row, jensen_error *error)
{
    double sum = 0;
    for (size_t k = 0; k < row->count; k++) {
        double rate = row->rate[k];
        if (!(rate >= 0 && rate <= DBL_MAX))
            return FAIL(error, JENSEN_BAD_MODEL, "the rate %g from state %zu to state %u is %s",
                        rate, row->from, row->to[k], rate < 0 ? "negative" : "not a finite number");
        sum += rate;
    }
    if (sum > LARGEST_EXIT_RATE)
        return FAIL(error, JENSEN_LIMIT, "the rates out of state %zu add up to more than %g",
                    row->from, LARGEST_EXIT_RATE);
    return JENSEN_OK;
}

/* Adds up the entries from *k on that share a target, and steps past them. A subnormal entry is
 * known to within one spacing, which is two roundings of a normal sum. Several in a subnormal sum
 * would be off by more than proofs allow for, and give NaN. */
static double add_repeats(const raw_row *row, size_t *k, row_errors *errors)
{
    size_t first = (*k)++, end = row->count;
    double sum = row->rate[first], inexact = 0;
    if (*k == end || row->to[*k] != row->to[first])
        return sum;
    double subnormals = is_subnormal(sum);
    for (; *k < end && row->to[*k] == row->to[first]; ++*k) {
        inexact += jensen_add_up(sum, row->rate[*k]) != jensen_add_down(sum, row->rate[*k]);
        subnormals += is_subnormal(row->rate[*k]);
        sum += row->rate[*k];
    }
    if (sum < DBL_MIN)
        return subnormals > 1 ? NAN : sum;
    inexact += 2 * subnormals;
    if (inexact > 0)
        errors->merging =
            fmax(errors->merging, ERROR_TERM("stored.repeats", jensen_compound(JENSEN_U, inexact)));
    return sum;
}

/* Once sorted, most rows are in the stored form, and this finds so in one pass without a branch. */
static bool is_merged(const raw_row *row)
{
    bool merged = true;
    double sum = 0;
    int64_t last = -1;
    for (size_t k = 0; k < row->count; k++) {
        merged &= (row->to[k] > last) & (row->to[k] != row->from) & (row->rate[k] > 0);
        last = row->to[k];
        sum += row->rate[k];
    }
    return merged && sum <= LARGEST_EXIT_RATE;
}

jensen_status row_merge(raw_row *row, row_errors *errors, jensen_error *error)
{
    sort_row(row->to, row->rate, row->count);
    if (is_merged(row))
        return JENSEN_OK;
    TRY(check_row(row, error));
    size_t kept = 0;
    for (size_t k = 0; k < row->count;) {
        uint32_t to = row->to[k];
        double rate = add_repeats(row, &k, errors);
        if (isnan(rate))
            return FAIL(error, JENSEN_LIMIT,
                        "the rates from state %zu to state %u are too small to add up: their "
                        "sum is below %g",
                        row->from, to, DBL_MIN);
        if (to == row->from) {
            row->loop = rate;
        } else if (rate > 0) {
            row->to[kept] = to;
            row->rate[kept++] = rate;
        }
    }
    row->count = kept;
    return JENSEN_OK;
}

static bool divides_well(double rate, double divisor)
{
    return divisor == 1 || rate == 0 ||
           (fmin(fmin(rate, divisor), rate / divisor) >= DBL_MIN &&
            rate / divisor <= LARGEST_EXIT_RATE);
}

static jensen_status check_division(size_t from, const double *rate, size_t count, double loop,
                                    double divisor, jensen_error *error)
{
    bool well = divides_well(loop, divisor);
    for (size_t k = 0; k < count; k++)
        well = well && divides_well(rate[k], divisor);
    if (well)
        return JENSEN_OK;
    return FAIL(error, JENSEN_LIMIT,
                "a probability out of state %zu, divided by %g, leaves the range of doubles: one "
                "of the two is too small or too large",
                from, divisor);
}

static jensen_status divide_impulse(const measure *reward, size_t k, double divisor,
                                    impulse_list *divided, jensen_error *error)
{
    impulse jump = measure_impulse(reward, k);
    jump.rate = divide_keeping_sign(jump.rate, divisor);
    return impulse_list_set(divided, k, jump, error);
}

jensen_status measure_divide_last_row(measure *reward, size_t from, double divisor,
                                      jensen_error *error)
{
    for (size_t k = reward->impulse_count; k > 0 && reward->storage.items[k - 1].from == from; k--)
        TRY(divide_impulse(reward, k - 1, divisor, &reward->storage, error));
    return JENSEN_OK;
}

/* A chain's rates with each row divided. Rows that shared theirs may no longer do so. */
typedef struct divided_rates {
    row_pool rates;
    size_t *rate_start;
    impulse_list *impulses; /* of each measure */
} divided_rates;

static jensen_status find_quotients(const jensen_chain *chain, const double *divisors,
                                    divided_rates *d, jensen_error *error)
{
    for (size_t i = 0; i < chain->states; i++) {
        sparse_row row = chain_row(chain, i);
        TRY(check_division(i, row.rate, row.count, chain_rate(chain, i, i), divisors[i], error));
        if (!row_pool_reserve(&d->rates, row.count))
            return NO_MEMORY(error);
        for (size_t k = 0; k < row.count; k++)
            d->rates.values[d->rates.count + k] = row.rate[k] / divisors[i];
        d->rate_start[i] = row_pool_keep(&d->rates, row.count);
    }
    for (size_t m = 0; m < chain->measure_count; m++) {
        const measure *reward = &chain->measures[m];
        impulse_list *list = &d->impulses[m];
        if (!array_reserve(&list->items, &list->capacity, reward->impulse_count,
                           sizeof *list->items))
            return NO_MEMORY(error);
        for (size_t k = 0; k < reward->impulse_count; k++)
            TRY(divide_impulse(reward, k, divisors[reward->storage.items[k].from], list, error));
    }
    return JENSEN_OK;
}

static void take_quotients(jensen_chain *chain, const double *divisors, divided_rates *d)
{
    free(chain->storage.rate);
    free(chain->storage.rate_start);
    chain->storage.rate = row_pool_take(&d->rates);
    chain->storage.rate_start = d->rate_start;
    d->rate_start = NULL;
    for (size_t i = 0; chain->loop && i < chain->states; i++)
        chain->loop[i] /= divisors[i];
    for (size_t m = 0; m < chain->measure_count; m++) {
        impulse_list_release(&chain->measures[m].storage);
        chain->measures[m].storage = d->impulses[m];
        d->impulses[m] = (impulse_list){0};
    }
}

/* Divides every rate out of each state. A failure changes nothing. */
static jensen_status divide_rows(jensen_chain *chain, const double *divisors, jensen_error *error)
{
    divided_rates d = {.rate_start = array_new(chain->states, sizeof *d.rate_start),
                       .impulses = array_zeros(chain->measure_count, sizeof *d.impulses)};
    jensen_status status =
        d.rate_start && d.impulses ? find_quotients(chain, divisors, &d, error) : NO_MEMORY(error);
    if (status == JENSEN_OK)
        take_quotients(chain, divisors, &d);
    for (size_t m = 0; d.impulses && m < chain->measure_count; m++)
        impulse_list_release(&d.impulses[m]);
    free(d.impulses);
    free(d.rate_start);
    row_pool_release(&d.rates);
    return status;
}

/* A row that is off by round-off alone keeps its bits, so that export and import agree. */
jensen_status row_scale_to_one(raw_row *row, double *divisor, row_errors *errors,
                               jensen_error *error)
{
    double sum = row->loop, low = sum, high = sum, off = 0;
    for (size_t k = 0; k < row->count; k++) {
        sum += row->rate[k];
        low = jensen_add_down(low, row->rate[k]);
        high = jensen_add_up(high, row->rate[k]);
    }
    *divisor = 1;
    if (sum == 0)
        return JENSEN_OK;
    if (fabs(sum - 1) > ROW_SUM_TOLERANCE)
        return FAIL(error, JENSEN_BAD_MODEL,
                    "the probabilities out of state %zu add up to %.9g, not 1", row->from, sum);
    if (fabs(sum - 1) > 4 * JENSEN_U * (double)(row->count + 1)) {
        TRY(check_division(row->from, row->rate, row->count, row->loop, sum, error));
        for (size_t k = 0; k < row->count; k++)
            row->rate[k] /= sum;
        row->loop /= sum;
        *divisor = sum;
        off = ERROR_TERM("stored.row_division", 2 * JENSEN_U);
    }
    /* These differences of near neighbours are exact. */
    double gap = fmax(high - *divisor, *divisor - low);
    errors->scaling =
        fmax(errors->scaling,
             jensen_combine(off, ERROR_TERM("stored.row_sum", jensen_div_up(gap, low))));
    return JENSEN_OK;
}

/* In a discrete row the error of merging enters twice: in each entry, and in the row's sum. */
double row_errors_total(row_errors errors, jensen_clock clock)
{
    return clock == JENSEN_DISCRETE
               ? jensen_combine(jensen_compound(errors.merging, 2), errors.scaling)
               : errors.merging;
}

jensen_status jensen_chain_set_holding_times(jensen_chain *chain, const double *means,
                                             jensen_error *error)
{
    if (chain->clock != JENSEN_DISCRETE)
        return FAIL(error, JENSEN_BAD_MODEL,
                    "holding times go with a discrete-time chain of jump probabilities");
    for (size_t i = 0; i < chain->states; i++) {
        if (!(means[i] > 0 && means[i] <= DBL_MAX))
            return FAIL(error, JENSEN_BAD_MODEL,
                        "the mean holding time %g of state %zu is not a positive finite number",
                        means[i], i);
    }
    TRY(divide_rows(chain, means, error));
    chain->rate_error = jensen_combine(chain->rate_error,
                                       ERROR_TERM("stored.holding", jensen_compound(JENSEN_U, 1)));
    chain->clock = JENSEN_SEMI_MARKOV;
    return JENSEN_OK;
}

/* A compensated sum, and how many of its terms are positive. */
typedef struct weight_sum {
    double sum, lost, terms;
} weight_sum;

static void add_weight(weight_sum *total, double weight)
{
    double sum = total->sum, next = sum + weight;
    total->lost += sum >= weight ? (sum - next) + weight : (weight - next) + sum;
    total->sum = next;
}

/* The sum goes on through the other ranks' sums, which takes two more additions for each. */
static weight_sum join_ranks(const rank_group *ranks, weight_sum own)
{
    const weight_sum *all = ranks_gather(ranks, &own, sizeof own);
    weight_sum total = all[0];
    for (size_t r = 1; r < ranks_count(ranks); r++) {
        add_weight(&total, all[r].sum);
        total.lost += all[r].lost;
        total.terms += all[r].terms;
    }
    return total;
}

jensen_status jensen_chain_set_initial(jensen_chain *chain, const double *weights,
                                       jensen_error *error)
{
    weight_sum total = {0};
    for (size_t i = 0; i < chain->states; i++) {
        double weight = weights[i];
        if (!(weight >= 0 && weight <= DBL_MAX))
            return FAIL(error, JENSEN_BAD_MODEL, "the initial weight %g of state %zu is %s", weight,
                        i, weight < 0 ? "negative" : "not a finite number");
        add_weight(&total, weight);
        total.terms += weight > 0;
    }
    total = join_ranks(chain->ranks, total);
    double sum = total.sum + total.lost, positive = total.terms;
    if (!(sum > 0 && sum <= DBL_MAX))
        return FAIL(error, JENSEN_BAD_MODEL, "the initial weights add up to %s",
                    sum == 0 ? "zero" : "more than a double holds");
    /* The least double also stands for anything smaller, so it must not be scaled up. */
    for (size_t i = 0; i < chain->states && positive > 1; i++) {
        if (is_subnormal(weights[i]) &&
            (sum < SMALLEST_TOTAL_WEIGHT || (weights[i] == DBL_TRUE_MIN && sum < 0.75)))
            return FAIL(error, JENSEN_LIMIT,
                        "the initial weight of state %zu is too small: below %g it loses digits, "
                        "so scale the weights up",
                        i, DBL_MIN);
    }
    for (size_t i = 0; i < chain->states; i++)
        chain->initial[i] = divide_keeping_sign(weights[i], sum);
    /* A compensated sum is off by u + gamma_n^2 (Ogita, Rump and Oishi); the division adds u. */
    double gamma =
        jensen_compound(JENSEN_U, positive + 2 * (double)(ranks_count(chain->ranks) - 1));
    chain->initial_error =
        positive == 1
            ? 0
            : ERROR_TERM("stored.initial",
                         jensen_compound(jensen_add_up(JENSEN_U, jensen_mul_up(gamma, gamma)), 2));
    chain->initial_is_set = false;
    return JENSEN_OK;
}
