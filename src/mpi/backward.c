/* The inverse of A has no negative entry. Let w be the exit rates, A t >= w, and c a bound on the
 * residual of x. If A y >= c - s w for some y and s, no entry of x is off by more than that of
 * y + s t. With y = 0 that is one rough solve for all targets. A rare answer needs a y that follows
 * the residual from state to state. docs/mpi-proofs.md has the derivation. */
#include "mpi/backward.h"

#include "base/mutant.h"

#include <jensen_round.h>

/* t is refined until A t is at least this share of w, so that its bound is at most twice too large.
 */
#define JUMPS_ACCEPTED 0.5
/* y is sought once the residual that more rounds could remove is this share of what is allowed. */
#define SETTLED_SHARE 0.25

/* The greater of the two, where NaN counts as infinite. */
static double worse(double most, double x)
{
    return x <= most ? most : isnan(x) ? INFINITY : x;
}

/* The least (A y)_i / w_i. Sets `given` to what that lacks of 1, and *lacking to the most of it. */
static double least_image(backward_system *s, double *lacking)
{
    ksp_system *linear = &s->linear;
    double least = INFINITY;
    *lacking = 0;
    for (size_t k = 0; k < linear->rows; k++) {
        size_t i = linear->state[k];
        backward_row row = backward_row_at(linear->chain, s->y, i);
        double image = jensen_sub_down(row.value, ERROR_TERM("mpi.jumps.row", row.error));
        least = -worse(-least, -jensen_div_down(image, linear->exit[i]));
        linear->given[i] = 1 - row.value / linear->exit[i];
        *lacking = worse(*lacking, fabs(linear->given[i]));
    }
    *lacking = ranks_greatest(linear->chain->ranks, *lacking);
    return MUTANT("mpi.jumps.own_rank") ? least : ranks_least(linear->chain->ranks, least);
}

/* M3 of docs/mpi-proofs.md. */
static void set_jumps(backward_system *s, double least)
{
    s->is_bounded = least > 0 && least < INFINITY;
    for (size_t k = 0; s->is_bounded && k < s->linear.rows; k++) {
        size_t i = s->linear.state[k];
        s->jumps[i] = jensen_div_up(jensen_add_up(s->y.high[i], s->y.low[i]),
                                    MUTANT("mpi.jumps.unscaled") ? 1 : least);
    }
}

void bound_jumps(backward_system *s)
{
    set_jumps(s, least_image(s, &(double){0}));
}

static void find_jumps(backward_system *s)
{
    double least, lacking;
    for (refinement made = {0}; (least = least_image(s, &lacking)) < JUMPS_ACCEPTED;) {
        if (!ksp_refine(&s->linear, &made, lacking, (1 - JUMPS_ACCEPTED) / 2 / lacking, s->y))
            break;
        pairs_update_ghosts(s->linear.chain, s->y);
    }
    set_jumps(s, least);
}

jensen_status backward_system_open(backward_system *s, const jensen_chain *chain, const bool *inner,
                                   solve_effort *effort, jensen_error *error)
{
    *s = (backward_system){{.chain = chain, .inner = inner, .effort = effort},
                           pairs_new(chain),
                           pairs_new(chain),
                           .residual_bound = array_new(chain->states, sizeof(double)),
                           .jumps = array_new(chain->states, sizeof(double))};
    if (!s->x.high || !s->y.high || !s->residual_bound || !s->jumps)
        return NO_MEMORY(error);
    bool any = false;
    for (size_t i = 0; i < chain->states; i++)
        any |= inner[i];
    if ((s->is_bounded = !ranks_any(chain->ranks, any)))
        return JENSEN_OK;
    TRY(ksp_open(&s->linear, error));
    find_jumps(s);
    return JENSEN_OK;
}

void backward_system_release(backward_system *s)
{
    ksp_release(&s->linear);
    free(s->x.high);
    free(s->y.high);
    free(s->residual_bound);
    free(s->jumps);
    *s = (backward_system){0};
}

/* What round-off explains is left out of `given`, or it would hide the residuals of smaller entries
 * from the solver. The bound is that of W6 in docs/statewise.md. */
double bound_residual(backward_system *s, const target *f, double *removable)
{
    ksp_system *linear = &s->linear;
    double largest = *removable = 0;
    for (size_t k = 0; k < linear->rows; k++) {
        size_t i = linear->state[k];
        backward_row row = backward_row_at(linear->chain, s->x, i);
        double earned = target_at(f, i), residual = earned - row.value;
        double own =
            jensen_add_up(jensen_mul_up(f->relative_error, fabs(earned)), f->absolute_error);
        double errors = jensen_add_up(ERROR_TERM("mpi.residual.row", row.error),
                                      ERROR_TERM("mpi.residual.target", own));
        s->residual_bound[i] =
            jensen_add_up(ERROR_TERM("mpi.residual.computed", jensen_up(fabs(residual))), errors);
        linear->given[i] = fabs(residual) <= row.error + row.noise ? 0 : residual / linear->exit[i];
        largest = worse(largest, jensen_div_up(s->residual_bound[i], linear->exit[i]));
        *removable = worse(*removable, fabs(linear->given[i]));
    }
    *removable = ranks_greatest(linear->chain->ranks, *removable);
    return ranks_greatest(linear->chain->ranks, largest);
}

/* A y aims at twice the bound, and may miss that by a third. */
double bound_shortfall(backward_system *s, double *removable)
{
    ksp_system *linear = &s->linear;
    double largest = *removable = 0;
    for (size_t k = 0; k < linear->rows; k++) {
        size_t i = linear->state[k];
        backward_row row = backward_row_at(linear->chain, s->y, i);
        double image = jensen_sub_down(row.value, ERROR_TERM("mpi.shortfall.row", row.error));
        double wanted = 2 * s->residual_bound[i] + 4 * (row.error + row.noise);
        double missed = wanted - row.value;
        linear->given[i] = 3 * fabs(missed) <= wanted ? 0 : missed / linear->exit[i];
        largest = worse(largest,
                        jensen_div_up(jensen_sub_up(s->residual_bound[i], image), linear->exit[i]));
        *removable = worse(*removable, fabs(linear->given[i]));
    }
    *removable = ranks_greatest(linear->chain->ranks, *removable);
    return ranks_greatest(linear->chain->ranks, largest);
}

typedef struct end_solve {
    backward_system *s;
    const target *f;
    width_aim aim;
    double *lower, *upper; /* the ends to narrow; either may be NULL */
} end_solve;

static double error_in(const backward_system *s, size_t i, double share, bool with_y)
{
    double error = ERROR_TERM("mpi.error.jumps", jensen_mul_up(share, s->jumps[i]));
    double y = with_y ? jensen_add_up(s->y.high[i], s->y.low[i]) : 0;
    return jensen_add_up(error, ERROR_TERM("mpi.error.entrywise", y));
}

/* How many times too wide those errors are. */
static double excess_of(const end_solve *e, double share, bool with_y)
{
    const backward_system *s = e->s;
    double worst = 0;
    for (size_t k = 0; k < s->linear.rows; k++) {
        size_t i = s->linear.state[k];
        if (is_in_focus(&e->aim, i))
            worst =
                worse(worst, aim_excess(&e->aim, s->x.high[i], 2 * error_in(s, i, share, with_y)));
    }
    return ranks_greatest(s->linear.chain->ranks, worst);
}

/* M4 of docs/mpi-proofs.md. Returns excess_of. */
static double narrow(const end_solve *e, double share, bool with_y)
{
    const backward_system *s = e->s;
    for (size_t k = 0; share < INFINITY && k < s->linear.rows; k++) {
        size_t i = s->linear.state[k];
        double error = error_in(s, i, share, with_y), high = s->x.high[i], low = s->x.low[i];
        if (e->lower)
            e->lower[i] =
                fmax(e->lower[i], jensen_add_down(high, jensen_sub_down(low, error))) + 0.0;
        if (e->upper)
            e->upper[i] = fmin(e->upper[i], jensen_add_up(high, jensen_add_up(low, error))) + 0.0;
    }
    return excess_of(e, share, with_y);
}

static double narrow_entrywise(const end_solve *e)
{
    backward_system *s = e->s;
    pairs_clear(s->linear.chain, s->y);
    for (refinement made = {0};;) {
        pairs_update_ghosts(s->linear.chain, s->y);
        double removable, excess = narrow(e, bound_shortfall(s, &removable), true);
        if (excess <= 1 || !ksp_refine(&s->linear, &made, removable, SETTLED_SHARE / excess, s->y))
            return excess;
    }
}

static void solve_end(const end_solve *e, const double *outside)
{
    backward_system *s = e->s;
    const jensen_chain *chain = s->linear.chain;
    for (size_t i = 0; i < chain->states; i++) {
        s->x.high[i] = s->linear.inner[i] ? 0 : outside[i];
        s->x.low[i] = 0;
    }
    for (refinement made = {0};;) {
        pairs_update_ghosts(chain, s->x);
        double removable, share = bound_residual(s, e->f, &removable);
        if (narrow(e, share, false) <= 1)
            return;
        double unsettled = excess_of(e, removable, false) / SETTLED_SHARE;
        if (unsettled <= 1 || !ksp_refine(&s->linear, &made, removable, 1 / unsettled, s->x))
            break;
    }
    (void)narrow_entrywise(e);
}

/* The solution rises with the values outside, so each end can be taken alone: W2 of
 * docs/statewise.md. */
void backward_enclose(backward_system *s, const target *f, width_aim aim, state_bounds *bounds)
{
    const jensen_chain *chain = s->linear.chain;
    if (!s->is_bounded || !s->linear.matrix)
        return;
    bool exact = true;
    for (size_t i = 0; i < chain->states; i++)
        exact &= s->linear.inner[i] || bounds->lower[i] == bounds->upper[i];
    if (ranks_all(chain->ranks, exact) || MUTANT("mpi.one_end")) {
        solve_end(&(end_solve){s, f, aim, bounds->lower, bounds->upper}, bounds->lower);
        return;
    }
    solve_end(&(end_solve){s, f, aim_share(aim, 0.25), bounds->lower, NULL}, bounds->lower);
    solve_end(&(end_solve){s, f, aim_share(aim, 0.25), NULL, bounds->upper}, bounds->upper);
}
