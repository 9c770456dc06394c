/* mass = p(0) (I - shift Q)^-1, so mass Q <= mass / shift. The residual of the solve says by how
 * much the computed one misses that: K2 of docs/krylov.md. */
#include "transient/krylov/occupation.h"

#include "base/mutant.h"
#include "kernels/operator.h"
#include "transient/krylov/cost.h"
#include "transient/proof.h"

/* The growth over the whole horizon gains this much, which absorbs a residual that is small beside
 * the mass in its state. */
#define EXTRA_GROWTH 0.25
/* The largest horizon over the shift, which keeps exp(growth horizon) within the doubles. */
#define STEEPEST_GROWTH 512.0
/* The first solve's goal in the 1-norm. Each later round scales the states by their mass so far,
 * and so finds some ten more orders of magnitude. */
#define FIRST_GOAL 1e-9
enum { MOST_ROUNDS = 12 };

typedef struct search {
    const transient_job *job;
    const bool *wanted;
    double horizon;
    resolvent *inverse;
    jensen_num *room, *initial, *x;
    double *inverse_mass;
    occupation trial, *best;
    double least; /* the logarithm of the best bound */
} search;

double TYPED(occupation_share)(const occupation *found, const target *f, size_t states)
{
    double sum = 0, size = target_size(f);
    for (size_t i = 0; size > 0 && i < states; i++)
        sum += found->mass[i] * (fabs(target_at(f, i)) / size);
    return sum;
}

static double rarest_share(const search *s)
{
    double least = 1;
    for (size_t j = 0; j < s->job->target_count; j++) {
        if (!s->wanted[j])
            continue;
        double share =
            TYPED(occupation_share)(&s->trial, &s->job->targets[j], s->job->chain->states);
        least = share > SMALLEST_MASS ? fmin(least, share) : least;
    }
    return least;
}

/* Takes the system's solution, without its negative entries, as the mass, and bounds its excess. */
static void judge_solution(search *s)
{
    shifted_system *system = &s->inverse->system;
    const jensen_meter *meter = system->meter;
    size_t states = system->chain->states;
    for (size_t i = 0; i < states; i++) {
        if (!(VALUE(system->x[i].high) > SMALLEST_MASS))
            system->x[i] = (num_pair){NUM(0), NUM(0)};
        s->trial.mass[i] = VALUE(system->x[i].high);
    }
    (void)TYPED(shifted_residual)(system, &(norms){.states = states}, s->initial);
    double spans = s->horizon / system->shift, slack = EXTRA_GROWTH / spans, sum = 0;
    for (size_t i = 0; i < states; i++) {
        double most = ERROR_TERM("krylov.occupation.residual", size_of(system->residual[i])) +
                      ERROR_TERM("krylov.occupation.doubt", system->doubt[i]);
        double over = 1.001 * most - slack * s->trial.mass[i];
        sum += over <= 0 ? 0 : over;
    }
    s->trial.shift = system->shift;
    s->trial.growth =
        jensen_div_up(1 + ERROR_TERM("krylov.occupation.growth", 1.001 * slack), system->shift);
    s->trial.excess = sum >= 0 ? 1.001 * spans * sum + UNDERFLOW_ALLOWANCE : INFINITY;
}

/* Two Gauss-Seidel sweeps subtract nothing, so they give each state a mass that suits its sources'.
 */
static void smooth_mass(search *s)
{
    shifted_system *system = &s->inverse->system;
    jensen_meter *meter = system->meter;
    size_t states = system->chain->states;
    PHASE(MVM);
    for (size_t i = 0; i < states; i++)
        s->x[i] = system->x[i].high;
    for (size_t visit = 0; visit < 2 * states; visit++) {
        size_t j = visit < states ? visit : 2 * states - 1 - visit;
        sparse_row in = chain_column(&system->incoming, j);
        s->x[j] = DIV(ADD(s->initial[j], shifted_inflow(system, in, 0, in.count, s->x)),
                      ADD(NUM(1), system->exit[j].high));
        s->inverse_mass[j] = 1 / fmax(VALUE(s->x[j]), SMALLEST_MASS);
    }
    system->cost += 2 * cost_of_sweep(system->chain);
}

/* *gained tells whether this shift is the best so far. */
static jensen_status try_shift(search *s, double shift, bool *gained, jensen_error *error)
{
    size_t states = s->job->chain->states;
    norms plain = {.states = states, .room = s->room};
    norms relative = {states, s->inverse_mass, s->inverse_mass, 1, s->room};
    residual_size left;
    TYPED(shifted_set)(&s->inverse->system, shift);
    TRY(TYPED(resolvent_apply)(s->inverse, &plain, s->initial, NULL, FIRST_GOAL, &left, error));
    judge_solution(s);
    for (size_t round = 0; round < MOST_ROUNDS && !(s->trial.excess <= rarest_share(s) / 4) &&
                           !resolvent_over_limit(s->inverse);
         round++) {
        smooth_mass(s);
        double goal = EXTRA_GROWTH * shift / s->horizon / 2;
        TRY(TYPED(resolvent_apply)(s->inverse, &relative, s->initial, s->x, goal, &left, error));
        judge_solution(s);
    }
    double bound = s->trial.growth * s->horizon + log(rarest_share(s) + s->trial.excess);
    *gained = s->best->shift == 0 || bound < s->least;
    if (*gained) {
        occupation earlier = *s->best;
        *s->best = s->trial;
        s->trial = earlier;
        s->least = bound;
    }
    return JENSEN_OK;
}

/* A target that k quick jumps lead to is best served by horizon / shift = k, as in Chernoff's
 * bound. A shift that is off by the factor c then loses about exp(k log(c)^2 / 2). */
static jensen_status search_shifts(search *s, jensen_error *error)
{
    bool gained;
    TRY(try_shift(s, ldexp(1, ilogb(s->horizon)), &gained, error));
    while (gained && 2 * s->horizon / s->best->shift <= STEEPEST_GROWTH)
        TRY(try_shift(s, s->best->shift / 2, &gained, error));
    double c = M_SQRT2;
    while (s->horizon / s->best->shift * log(c) * log(c) > 1) {
        TRY(try_shift(s, s->best->shift * c, &gained, error));
        if (!gained && c * s->horizon / s->best->shift <= STEEPEST_GROWTH)
            TRY(try_shift(s, s->best->shift / c, &gained, error));
        c = sqrt(c);
    }
    return JENSEN_OK;
}

jensen_status TYPED(occupation_find)(occupation *found, const transient_job *job,
                                     const bool *wanted, double horizon, resolvent *inverse,
                                     jensen_num *room, jensen_error *error)
{
    size_t states = job->chain->states;
    *found = (occupation){.mass = array_new(states, sizeof(double))};
    search s = {job,
                wanted,
                horizon,
                inverse,
                room,
                .initial = TYPED(initial_vector)(job->chain, inverse->system.meter),
                .x = TYPED(vector_new)(states),
                .inverse_mass = array_new(states, sizeof(double)),
                .trial.mass = array_new(states, sizeof(double)),
                .best = found};
    jensen_status status = found->mass && s.initial && s.x && s.inverse_mass && s.trial.mass
                               ? search_shifts(&s, error)
                               : NO_MEMORY(error);
    TYPED(vector_free)(s.initial);
    TYPED(vector_free)(s.x);
    free(s.inverse_mass);
    free(s.trial.mass);
    return status;
}
