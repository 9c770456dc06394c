/* Means, variances and distributions, from the means of targets that are never negative. */
#include "measures/quantity.h"

#include "base/mutant.h"
#include "measures/result.h"

#include <jensen_round.h>

/* The square of a size between these is a normal double. */
#define SMALLEST_SQUARABLE 1e-150
#define LARGEST_SQUARABLE 1e150

/* Each level is two targets and two rows; more than this is a measure with no levels to speak of.
 */
enum { MAX_LEVELS = 10000 };
enum { GAINS, LOSSES, SQUARE }; /* a quantity's targets, from its first */

static size_t parts_of(quantity_form form)
{
    return form == QUANTITY_MEAN ? 1 : form == QUANTITY_BALANCE ? 2 : 3;
}

static jensen_status add(quantities *list, quantity q, const target *parts, jensen_error *error)
{
    size_t count = parts_of(q.form);
    if (!array_reserve(&list->items, &list->capacity, list->count + 1, sizeof q) ||
        !array_reserve(&list->targets, &list->target_capacity, list->target_count + count,
                       sizeof *parts))
        return NO_MEMORY(error);
    q.first = list->target_count;
    list->items[list->count++] = q;
    for (size_t k = 0; k < count; k++)
        list->targets[list->target_count++] = parts[k];
    return JENSEN_OK;
}

jensen_status quantities_add_mean(quantities *list, const char *name, const target *f,
                                  jensen_error *error)
{
    quantity mean = {.name = name, .level = NAN};
    target parts[] = {*f, *f};
    if (target_has_losses(f)) {
        mean.form = QUANTITY_BALANCE;
        target_split(f, list->states, &parts[GAINS], &parts[LOSSES]);
        target_unite(&parts[GAINS], list->ranks);
        target_unite(&parts[LOSSES], list->ranks);
    }
    return add(list, mean, parts, error);
}

/* No value of f lies nearer to the mean m than the centre c does, so (m - c)^2 is at most the
 * variance, and subtracting it from E[(f - c)^2] cancels at most one bit. */
static double nearest_value(const quantities *list, const double *values, double mean)
{
    size_t states = list->states;
    double nearest = values && states > 0 ? values[0] : 0;
    for (size_t i = 1; values && i < states; i++) {
        if (fabs(values[i] - mean) < fabs(nearest - mean))
            nearest = values[i];
    }
    bool is_nearest = ranks_is_least(list->ranks, states > 0, fabs(nearest - mean));
    ranks_share(list->ranks, is_nearest, &nearest, sizeof nearest);
    return nearest;
}

/* Returns the gap. */
static double centre_parts(const quantities *list, target *parts, const double *values,
                           double centre)
{
    size_t states = list->states, at_centre = 0;
    /* The values may be all 0 on this rank alone. */
    bool underflows = !values && centre != 0 && fabs(centre) < SMALLEST_SQUARABLE;
    double gap = values ? INFINITY : 0;
    for (size_t i = 0; values && i < states; i++) {
        double distance = fabs(values[i] - centre);
        underflows |= values[i] != centre && distance < SMALLEST_SQUARABLE;
        gap = values[i] != centre ? fmin(gap, distance) : gap;
        at_centre += values[i] == centre;
    }
    gap = ranks_total(list->ranks, at_centre) > 1 ? 0 : ranks_least(list->ranks, gap);
    static const target_view views[] = {VIEW_ABOVE, VIEW_BELOW, VIEW_SQUARED};
    for (size_t k = 0; k < COUNT_OF(views); k++) {
        /* The difference rounds once. Squaring doubles that, and rounds again. */
        double rounding = jensen_compound(JENSEN_U, k == SQUARE ? 3 : 1);
        parts[k] = (target){.value = values,
                            .view = views[k],
                            .level = centre,
                            .relative_error = ERROR_TERM("variance.centring", rounding),
                            .absolute_error =
                                ERROR_TERM("variance.underflow", underflows ? 2 * DBL_MIN : 0)};
        target_find_range(&parts[k], states);
        target_unite(&parts[k], list->ranks);
    }
    return isfinite(gap) ? fmax(jensen_down(gap), 0) : gap;
}

jensen_status quantities_add_variance(quantities *list, const char *name, const target *f,
                                      double guess, jensen_error *error)
{
    if (target_size(f) > LARGEST_SQUARABLE)
        return FAIL(error, JENSEN_LIMIT, "reward \"%s\" is too large to square", name);
    target parts[SQUARE + 1];
    double centre = nearest_value(list, f->value, guess);
    quantity variance = {.name = name,
                         .kind = "variance",
                         .level = NAN,
                         .form = QUANTITY_VARIANCE,
                         .relative_error = f->relative_error,
                         .absolute_error = f->absolute_error,
                         .gap = centre_parts(list, parts, f->value, centre)};
    return add(list, variance, parts, error);
}

bool quantity_recentre(quantities *list, quantity *q, const enclosure *answers)
{
    if (q->form != QUANTITY_VARIANCE)
        return false;
    target *parts = &list->targets[q->first];
    double offset = answers[q->first + GAINS].value - answers[q->first + LOSSES].value;
    /* While the offset's square is under half of E[(f - c)^2], a new centre gains nothing. */
    if (!(2 * offset * offset > answers[q->first + SQUARE].value))
        return false;
    double centre = nearest_value(list, parts->value, parts->level + offset);
    if (centre == parts->level)
        return false;
    q->gap = centre_parts(list, parts, parts->value, centre);
    return true;
}

static int by_value(const void *a, const void *b)
{
    double x = *(const double *)a, y = *(const double *)b;
    return (x > y) - (x < y);
}

/* Sets the least and the greatest value of each level, for up to one more than MAX_LEVELS. Returns
 * how many there are. `values` has room for each state's. */
static size_t find_levels(const quantities *list, const target *f, double *values, double *lowest,
                          double *highest)
{
    for (size_t i = 0; i < list->states; i++)
        values[i] = target_at(f, i);
    qsort(values, list->states, sizeof *values, by_value);
    size_t count = 0;
    for (size_t i = 0; count <= MAX_LEVELS;) {
        double value = ranks_least(list->ranks, i < list->states ? values[i] : INFINITY);
        if (value == INFINITY)
            break;
        double own = f->relative_error * fabs(value) + f->absolute_error;
        if (count == 0 || value - highest[count - 1] > ERROR_TERM("levels.own_error", 4 * own))
            lowest[count++] = value;
        highest[count - 1] = value;
        while (i < list->states && values[i] == value)
            i++;
    }
    return count;
}

jensen_status quantities_add_levels(quantities *list, const char *name, const target *f,
                                    jensen_error *error)
{
    double *levels = array_new(list->states + 2 * (MAX_LEVELS + 1), sizeof *levels);
    if (!levels)
        return NO_MEMORY(error);
    double *highest = levels + MAX_LEVELS + 1;
    size_t count = find_levels(list, f, highest + MAX_LEVELS + 1, levels, highest);
    jensen_status status = JENSEN_OK;
    if (count > MAX_LEVELS)
        status = FAIL(error, JENSEN_LIMIT,
                      "reward \"%s\" takes too many values; a distribution lists at most %d", name,
                      MAX_LEVELS);
    for (size_t k = 0; k < 2 * count && status == JENSEN_OK; k++) {
        bool density = k < count;
        target indicator = {.value = f->value,
                            .view = density ? VIEW_EQUAL_TO : VIEW_AT_MOST,
                            .lowest = levels[k % count],
                            .level = highest[k % count],
                            .min = count == 1 || k == 2 * count - 1,
                            .max = 1,
                            .is_probability = true};
        quantity row = {name, density ? "density" : "distribution", .level = indicator.lowest};
        status = add(list, row, &indicator, error);
    }
    free(levels);
    return status;
}

void quantities_release(quantities *list)
{
    free(list->items);
    free(list->targets);
    *list = (quantities){0};
}

static enclosure difference(const enclosure *a, const enclosure *b)
{
    /* A goal that may be missed makes whatever is earned before it infinite. */
    if (a->lower == INFINITY)
        return *a;
    enclosure d = b->steps > a->steps ? *b : *a;
    d.value = a->value - b->value + 0.0;
    d.lower = jensen_sub_down(a->lower, MUTANT("balance.ends") ? b->lower : b->upper) + 0.0;
    d.upper = jensen_sub_up(a->upper, MUTANT("balance.ends") ? b->upper : b->lower) + 0.0;
    if (isnan(d.value)) /* both parts overflowed */
        d.value = 0;
    d.roundoff = jensen_add_up(jensen_add_up(a->roundoff, b->roundoff),
                               jensen_mul_up(JENSEN_U, fabs(d.value)));
    d.guarantee = a->guarantee != JENSEN_PROVEN ? a->guarantee : b->guarantee;
    return d;
}

static enclosure square_of(enclosure x)
{
    double farthest = fmax(fabs(x.lower), fabs(x.upper)), nearest = enclosure_least_size(&x);
    x.lower = fmax(jensen_mul_down(nearest, nearest), 0);
    x.upper = jensen_mul_up(farthest, farthest);
    x.roundoff = jensen_add_up(jensen_mul_up(x.roundoff, 2 * fabs(x.value) + x.roundoff),
                               jensen_mul_up(2 * JENSEN_U, x.value * x.value));
    x.value *= x.value;
    return x;
}

static double error_at(const quantity *q, double centre, double square)
{
    double size = jensen_add_up(fabs(centre), jensen_up(sqrt(square)));
    return jensen_add_up(jensen_mul_up(q->relative_error, size), q->absolute_error);
}

/* Errors in f itself move the standard deviation s by at most their root mean square e, and so the
 * variance by at most e (2s + e). The error of the state at the centre may be taken off all states,
 * which leaves errors only with a probability of at most E[(f - c)^2] / gap^2. */
static double own_error(const quantity *q, const target *squared, double square, double variance)
{
    if ((q->relative_error == 0 && q->absolute_error == 0) || (square == 0 && q->gap > 0))
        return 0;
    double e = error_at(q, squared->level, square);
    if (q->gap > 0) {
        double largest = error_at(q, squared->level, 2 * squared->max + DBL_MIN);
        e = fmin(e, jensen_mul_up(2 * largest, jensen_div_up(jensen_up(sqrt(square)), q->gap)));
    }
    return jensen_mul_up(e, jensen_add_up(2 * jensen_up(sqrt(variance)), e));
}

static enclosure variance_of(const quantity *q, const target *squared, const enclosure *parts)
{
    enclosure offset = square_of(difference(&parts[GAINS], &parts[LOSSES]));
    enclosure variance = difference(&parts[SQUARE], &offset);
    variance.upper = fmax(variance.upper, 0);
    double own = ERROR_TERM("variance.own_error",
                            own_error(q, squared, parts[SQUARE].upper, variance.upper));
    variance.lower = fmax(jensen_sub_down(variance.lower, own), 0);
    variance.upper = jensen_add_up(variance.upper, own);
    variance.value = fmin(fmax(variance.value, variance.lower), variance.upper);
    return variance;
}

enclosure quantity_enclose(const quantities *list, const quantity *q, const enclosure *answers)
{
    const enclosure *parts = &answers[q->first];
    for (size_t k = 0; k < parts_of(q->form); k++) {
        if (!parts[k].method)
            return parts[k];
    }
    if (q->form == QUANTITY_VARIANCE)
        return variance_of(q, &list->targets[q->first + SQUARE], parts);
    return q->form == QUANTITY_BALANCE ? difference(&parts[GAINS], &parts[LOSSES]) : *parts;
}

double quantity_size(const quantities *list, const quantity *q)
{
    const target *parts = &list->targets[q->first];
    /* The square moves by its largest value, and the offset's square by three times that. */
    if (q->form == QUANTITY_VARIANCE)
        return 4 * parts[SQUARE].max;
    return q->form == QUANTITY_BALANCE ? parts[GAINS].max + parts[LOSSES].max : target_size(parts);
}

double quantity_gross(const quantity *q, const enclosure *answers)
{
    const enclosure *parts = &answers[q->first];
    if (q->form == QUANTITY_MEAN)
        return fabs(parts->value);
    double both = parts[GAINS].value + parts[LOSSES].value;
    return q->form == QUANTITY_BALANCE ? both : parts[SQUARE].value + 2 * both * both;
}

jensen_status quantities_report(const quantities *list, const char *kind, double time,
                                const enclosure *rows, jensen_result *result, jensen_error *error)
{
    for (size_t k = 0; k < list->count; k++) {
        const quantity *q = &list->items[k];
        if (!rows[k].method)
            continue;
        TRY(result_add_row(result, q->name, q->kind ? q->kind : kind, time, &rows[k], error));
        result->rows[result->row_count - 1].level = q->level;
    }
    return JENSEN_OK;
}
