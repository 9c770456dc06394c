/* Interval arithmetic that rounds outward, but leaves a result that is a double exact, so that a
 * threshold at such a value can be settled. */
#include "query/arithmetic.h"

#include "base/mutant.h"

#include <jensen_round.h>

/* The C library's functions are taken to be within eight units in the last place. */
#define LIBRARY_ERROR (16 * JENSEN_U)
/* Above this, what a product loses in rounding is itself a normal double. */
#define CLEAR_OF_UNDERFLOW 0x1p-900

static const enclosed whole_line = {NAN, -INFINITY, INFINITY};

enclosed enclosed_between(double lower, double upper)
{
    if (isnan(lower) || isnan(upper) || (lower == -INFINITY && upper == INFINITY))
        return whole_line;
    if (lower == upper || isinf(lower) || isinf(upper))
        return (enclosed){isinf(lower) ? upper : lower, lower, upper};
    return (enclosed){lower + (upper / 2 - lower / 2), lower, upper};
}

static enclosed with_value(enclosed x, double value)
{
    x.value = isnan(value) || isnan(x.value) ? x.value : fmin(fmax(value, x.lower), x.upper);
    return x;
}

static enclosed hull(enclosed a, enclosed b)
{
    return enclosed_between(fmin(a.lower, b.lower), fmax(a.upper, b.upper));
}

static enclosed truth(bool certain, bool possible)
{
    return enclosed_between(certain, possible);
}

static enclosed negated(enclosed x)
{
    return (enclosed){0 - x.value, 0 - x.upper, 0 - x.lower};
}

/* Rounding keeps a number's sign, even in underflow. */
static enclosed rounded(double result, bool exact)
{
    if (exact || MUTANT("arithmetic.rounding"))
        return enclosed_between(result + 0.0, result + 0.0);
    return signbit(result) ? enclosed_between(jensen_down(result), fmin(jensen_up(result), 0))
                           : enclosed_between(fmax(jensen_down(result), 0), jensen_up(result));
}

static enclosed from_library(double result)
{
    double error = ERROR_TERM("arithmetic.library", LIBRARY_ERROR);
    return hull(rounded(result * (1 - error), error == 0),
                rounded(result * (1 + error), error == 0));
}

/* Whether x times y is exactly z. */
static bool multiplies_to(double x, double y, double z)
{
    return fabs(z) > CLEAR_OF_UNDERFLOW && fma(x, y, -z) == 0;
}

static enclosed sum_of(double a, double b)
{
    return isinf(a) || isinf(b) || MUTANT("arithmetic.sum")
               ? rounded(a + b, true)
               : enclosed_between(jensen_add_down(a, b), jensen_add_up(a, b));
}

static enclosed product_of(double a, double b)
{
    return rounded(a * b, a == 0 || b == 0 || isinf(a) || isinf(b) || multiplies_to(a, b, a * b));
}

static enclosed quotient_of(double a, double b)
{
    return rounded(a / b, a == 0 || b == 0 || isinf(a) || isinf(b) || multiplies_to(a / b, b, a));
}

static enclosed power_of(double a, double b)
{
    return a == 0 || a == 1 || b == 0 || b == 1 || isinf(a) ? rounded(pow(a, b), true)
                                                            : from_library(pow(a, b));
}

/* For a function that is monotone in each operand while the other is fixed. */
static enclosed by_corners(enclosed (*f)(double, double), enclosed a, enclosed b)
{
    return hull(hull(f(a.lower, b.lower), f(a.lower, b.upper)),
                hull(f(a.upper, b.lower), f(a.upper, b.upper)));
}

/* As in doubles, a positive number divided by 0 is infinite. */
static enclosed divide(enclosed a, enclosed b)
{
    if (b.lower < 0 && b.upper >= 0)
        return whole_line;
    b.lower += 0.0;
    b.upper += 0.0;
    return b.lower == 0 && a.lower <= 0 && a.upper >= 0 ? whole_line
                                                        : by_corners(quotient_of, a, b);
}

/* A base below 0 needs a whole exponent, and the power is then monotone on each side of 0. */
static enclosed power(enclosed a, enclosed b)
{
    if (a.lower < 0 && (!is_point(b) || b.lower != floor(b.lower) || (b.lower < 0 && a.upper >= 0)))
        return whole_line;
    enclosed corners = by_corners(power_of, a, b);
    return a.lower < 0 && a.upper > 0 ? hull(corners, power_of(0, b.lower)) : corners;
}

enclosed enclosed_apply(double (*increasing)(double), enclosed x)
{
    enclosed ends = hull(from_library(increasing(x.lower)), from_library(increasing(x.upper)));
    return with_value(ends, increasing(x.value));
}

static enclosed compare(expr_op op, enclosed a, enclosed b)
{
    bool same = is_point(a) && is_point(b) && a.lower == b.lower;
    bool apart = a.upper < b.lower || b.upper < a.lower;
    switch (op) {
    case OP_UNEQUAL:
        return truth(apart, !same);
    case OP_LESS:
        return truth(a.upper < b.lower, a.lower < b.upper);
    case OP_AT_MOST:
    case OP_IMPLIES:
        return truth(a.upper <= b.lower, a.lower <= b.upper);
    case OP_GREATER:
        return compare(OP_LESS, b, a);
    case OP_AT_LEAST:
        return compare(OP_AT_MOST, b, a);
    default:
        return truth(same, !apart);
    }
}

static enclosed combine_ends(expr_op op, enclosed a, enclosed b)
{
    switch (op) {
    case OP_ADD:
        return enclosed_between(sum_of(a.lower, b.lower).lower, sum_of(a.upper, b.upper).upper);
    case OP_SUBTRACT:
        return combine_ends(OP_ADD, a, negated(b));
    case OP_MULTIPLY:
        return by_corners(product_of, a, b);
    case OP_DIVIDE:
        return divide(a, b);
    case OP_LOG:
        return divide(enclosed_apply(log, a), enclosed_apply(log, b));
    case OP_AND:
    case OP_MIN:
        return enclosed_between(fmin(a.lower, b.lower), fmin(a.upper, b.upper));
    case OP_OR:
    case OP_MAX:
        return enclosed_between(fmax(a.lower, b.lower), fmax(a.upper, b.upper));
    default:
        return compare(op, a, b);
    }
}

enclosed enclosed_combine(expr_op op, enclosed a, enclosed b)
{
    return with_value(combine_ends(op, a, b), combine(op, a.value, b.value));
}

enclosed enclosed_across(const rank_group *ranks, expr_op op, enclosed own)
{
    const enclosed *each = ranks_gather(ranks, &own, sizeof own);
    enclosed all = each[0];
    for (size_t r = 1; r < ranks_count(ranks); r++)
        all = enclosed_combine(op, all, each[r]);
    return all;
}

enclosed enclosed_of_stored(double stored, double relative_error)
{
    if (stored == 0 || (relative_error == 0 && !is_subnormal(stored)))
        return enclosed_at(stored);
    double error = jensen_up(stored * relative_error);
    return (enclosed){stored, fmax(jensen_sub_down(stored, error), 0),
                      jensen_add_up(stored, error)};
}

/* A mean lies among its terms, and is infinite if one is, however small its weight. */
enclosed enclosed_mean(const jensen_chain *chain, const state_bounds *bounds)
{
    enclosed mean = enclosed_at(0);
    double least = INFINITY, most = -INFINITY;
    for (size_t i = 0; i < chain->states; i++) {
        if (!(chain->initial[i] > 0))
            continue;
        enclosed x = enclosed_in(bounds, i);
        enclosed weight =
            enclosed_of_stored(chain->initial[i], ERROR_TERM("mean.weights", chain->initial_error));
        mean = enclosed_combine(OP_ADD, mean,
                                isinf(x.value) ? x : enclosed_combine(OP_MULTIPLY, weight, x));
        least = fmin(least, x.lower);
        most = fmax(most, x.upper);
    }
    mean = enclosed_across(chain->ranks, OP_ADD, mean);
    least = ranks_least(chain->ranks, least);
    most = ranks_greatest(chain->ranks, most);
    return with_value(enclosed_between(fmax(mean.lower, least), fmin(mean.upper, most)),
                      mean.value);
}

static enclosed apply_real_function(const expr *e, enclosed x, frame *now)
{
    if (e->op == OP_ABS)
        return enclosed_combine(OP_MAX, enclosed_combine(OP_MAX, x, negated(x)), enclosed_at(0));
    bool monotone = e->op != OP_SIN && e->op != OP_COS && e->op != OP_TAN && e->op != OP_COSH &&
                    e->op != OP_FACTORIAL;
    if (!monotone && !is_point(x))
        return whole_line;
    return hull(from_library(evaluate_real_function(e, x.lower, now)),
                from_library(evaluate_real_function(e, x.upper, now)));
}

/* floor, ceil and round. */
static enclosed to_integers(const expr *e, enclosed x, frame *now)
{
    double lower = isinf(x.lower) && !is_point(x) ? x.lower : evaluate_function(e, x.lower, 0, now);
    double upper = isinf(x.upper) ? x.upper : evaluate_function(e, x.upper, 0, now);
    return enclosed_between(lower, upper);
}

/* pow and mod. Those of known integers are the model's, faults included. */
static enclosed apply_function(const expr *e, enclosed a, enclosed b, frame *now)
{
    if (e->type != TYPE_INT)
        return with_value(power(a, b), pow(a.value, b.value));
    if ((is_point(a) && is_point(b)) || b.upper < 0) {
        double result = evaluate_function(e, a.lower, b.lower, now);
        return fabs(result) < 0x1p53 ? enclosed_at(result) : from_library(result);
    }
    if (e->op == OP_MOD)
        return b.lower > 0 ? enclosed_between(0, b.upper) : whole_line;
    enclosed x = b.lower >= 0 ? power(a, b) : whole_line;
    return enclosed_between(ceil(x.lower), floor(x.upper));
}

/* As in a model, an operand is not evaluated once those before it have decided. */
static bool is_decisive(expr_op op, enclosed x)
{
    return op == OP_OR ? x.lower == 1 : (op == OP_AND || op == OP_IMPLIES) && x.upper == 0;
}

static enclosed fold(const expr *e, enclosed x, enclosed_frame *at)
{
    for (size_t k = 1; k < e->count; k++) {
        if (is_decisive(e->op, x))
            return enclosed_at(e->op != OP_AND);
        x = enclosed_combine(e->op, x, evaluate_enclosed(e->operands[k], at));
    }
    return x;
}

static enclosed choose(const expr *e, enclosed condition, enclosed_frame *at)
{
    if (is_point(condition))
        return evaluate_enclosed(e->operands[condition.lower != 0 ? 1 : 2], at);
    enclosed first = evaluate_enclosed(e->operands[1], at);
    return hull(first, evaluate_enclosed(e->operands[2], at));
}

enclosed evaluate_enclosed(const expr *e, enclosed_frame *at)
{
    if (!e->has_query)
        return rounded(evaluate(e, &at->now), true);
    if (e->op == OP_QUERY)
        return at->leaf(at, e->bound_query);
    enclosed x = evaluate_enclosed(e->operands[0], at);
    switch (e->op) {
    case OP_NOT:
        return truth(x.upper == 0, x.lower == 0);
    case OP_NEGATE:
        return negated(x);
    case OP_FLOOR:
    case OP_CEIL:
    case OP_ROUND:
        return to_integers(e, x, &at->now);
    case OP_POW:
    case OP_MOD:
        return apply_function(e, x, evaluate_enclosed(e->operands[1], at), &at->now);
    case OP_CHOICE:
        return choose(e, x, at);
    default:
        return is_real_function(e->op) ? apply_real_function(e, x, &at->now) : fold(e, x, at);
    }
}
