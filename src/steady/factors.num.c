/* Solving with triangular factors. */
#include "steady/factors.h"

#include "base/flush.h"
#include "base/mutant.h"
#include "measures/result.h"

static void release(void *state)
{
    factors *lu = state;
    if (!lu)
        return;
    free(lu->stages);
    free(lu->value);
    free(lu->index);
    free(lu->given);
    free(lu->solution);
    free(lu);
}

factors *TYPED(factors_new)(const problem *p, size_t reference, linear_solver *solver)
{
    size_t states = p->chain->states;
    factors *lu = array_zeros(1, sizeof *lu);
    *solver = (linear_solver){.release = release,
                              .state = lu,
                              .meter = &p->run->meter,
                              .stall_limit = DEFAULT_STALL_LIMIT};
    if (!lu)
        return NULL;
    *lu = (factors){.states = states,
                    .reference = reference,
                    .stages = array_new(states, sizeof *lu->stages),
                    .given = array_zeros(states, sizeof *lu->given),
                    .solution = array_zeros(states, sizeof *lu->solution)};
    return lu->stages && lu->given && lu->solution ? lu : NULL;
}

static void scatter(const factors *lu, jensen_meter *meter, factor_line along, jensen_num amount)
{
    const jensen_num *value = lu->value + along.value;
    const uint32_t *index = lu->index + along.index;
    for (size_t k = 0; k < along.count; k++)
        lu->given[index[k]] = ADD(lu->given[index[k]], MUL(amount, value[k]));
}

static jensen_num gather(const factors *lu, jensen_meter *meter, factor_line along, jensen_num sum)
{
    const jensen_num *value = lu->value + along.value;
    const uint32_t *index = lu->index + along.index;
    for (size_t k = 0; k < along.count; k++)
        sum = ADD(sum, MUL(lu->solution[index[k]], value[k]));
    return sum;
}

static void substitute_forward(const factors *lu, jensen_meter *meter)
{
    for (size_t k = lu->states - 1; k-- > 0;) {
        const stage *s = &lu->stages[k];
        lu->solution[s->row] = DIV(gather(lu, meter, s->lower, lu->given[s->column]), s->pivot);
    }
}

static void solve_forward(const factors *lu, jensen_meter *meter)
{
    for (size_t k = 0; k + 1 < lu->states; k++)
        scatter(lu, meter, lu->stages[k].upper, lu->given[lu->stages[k].column]);
    substitute_forward(lu, meter);
}

static void solve_backward(const factors *lu, jensen_meter *meter)
{
    for (size_t k = 0; k + 1 < lu->states; k++) {
        const stage *s = &lu->stages[k];
        lu->given[s->row] = DIV(lu->given[s->row], s->pivot);
        scatter(lu, meter, s->lower, lu->given[s->row]);
    }
    for (size_t k = lu->states - 1; k-- > 0;) {
        const stage *s = &lu->stages[k];
        lu->solution[s->column] = gather(lu, meter, s->upper, lu->given[s->row]);
    }
}

static void apply(linear_solver *self, const double *b, double reduction, double *x)
{
    (void)reduction;
    const factors *lu = self->state;
    jensen_meter *meter = self->meter;
    unsigned mode = flush_begin();
    PHASE(TRI);
    for (size_t i = 0; i < lu->states; i++)
        lu->given[i] = NUM(b[i]);
    lu->solution[lu->reference] = NUM(0);
    (self->side == FORWARD ? solve_forward : solve_backward)(lu, meter);
    for (size_t i = 0; i < lu->states; i++)
        x[i] = VALUE(lu->solution[i]);
    self->steps++;
    budget_charge(lu->budget, lu->cost);
    flush_end(mode);
}

/* A term that is flushed does no harm beside a sum far above it, so sums alone are checked. */
static void check_substitution(factors *lu, jensen_meter *meter)
{
    for (size_t k = 0; k + 1 < lu->states; k++) {
        const stage *s = &lu->stages[k];
        jensen_num entry = lu->solution[s->row], reduced = SCALE(entry, -64);
        bool lost = out_of_range(entry, NUM(1)) || out_of_range(reduced, s->pivot);
        lu->underflow |= ERROR_TERM("steady.gth.range_of_entries", lost);
    }
}

/* The largest entry of the reduced rows and columns that became factors, over the largest of Q. */
static void note_factors(const factors *lu, const problem *p)
{
    double entries = 0, largest = 0;
    for (size_t k = 0; k + 1 < lu->states; k++) {
        const stage *s = &lu->stages[k];
        double pivot = fabs(VALUE(s->pivot));
        entries++;
        largest = fmax(largest, pivot);
        for (size_t e = 0; e < s->upper.count + s->lower.count; e++) {
            bool in_upper = e < s->upper.count;
            size_t at = in_upper ? s->upper.value + e : s->lower.value + e - s->upper.count;
            double size = fabs(VALUE(lu->value[at])) * (in_upper ? pivot : 1);
            entries += size != 0;
            largest = size > largest ? size : largest;
        }
    }
    run_note(p->run, "factor_entries", entries);
    run_note(p->run, "growth", fmax(largest / jensen_chain_max_rate(p->chain), 1));
}

void TYPED(factors_finish)(factors *lu, const problem *p, linear_solver *solver, estimate *x)
{
    jensen_meter *meter = solver->meter;
    solver->apply = apply;
    lu->budget = p->budget;
    for (size_t k = 0; k + 1 < lu->states; k++) {
        size_t entries = lu->stages[k].upper.count + lu->stages[k].lower.count + 1;
        lu->cost += cost_of_substitution((double)entries, OWN_NUMBERS);
    }
    unsigned mode = flush_begin();
    PHASE(TRI);
    lu->solution[lu->reference] = NUM(1);
    substitute_forward(lu, meter);
    check_substitution(lu, meter);
    flush_end(mode);

    /* The entries that answers are divided by must fit a double, whatever becomes of the rest. */
    jensen_num scale = NUM(0);
    for (size_t i = p->first_divisor; i < lu->states; i++)
        scale = GT(lu->solution[i], scale) ? lu->solution[i] : scale;
    if (out_of_range(scale, NUM(1)))
        scale = NUM(1);
    PHASE(SOL);
    for (size_t i = 0; i < lu->states; i++)
        estimate_store(x, i, DIV(lu->solution[i], scale));
    note_factors(lu, p);
}
