/* Applying (I - shift Q)^-1 by whichever solver costs less, in the number type of the including
 * file. */
#ifndef TRANSIENT_KRYLOV_RESOLVENT_H
#define TRANSIENT_KRYLOV_RESOLVENT_H

#include "transient/krylov/direct.h"
#include "transient/krylov/gmres.h"

typedef struct resolvent {
    shifted_system system;
    gmres_solver iterative;
    preconditioner *rough;
    double rough_shift;    /* that it was made for; 0 if it is to be made anew */
    double rough_cost;     /* the system's cost when it was made */
    double *mass;          /* for its coarser levels: the sizes of the recent solutions; or NULL */
    direct_solver *direct; /* NULL until the states are ordered */
    direct_forecast forecast;
    const jensen_options *options;
    bool eliminates;
    double wasted;     /* the cost of the solves in which GMRES stalled */
    double cost_limit; /* no step is begun once the system's cost has passed it */
    jensen_num *step;
    uint64_t steps;      /* the solves, and a discrete chain's single steps */
    uint64_t iterations; /* of GMRES */
} resolvent;

/* Release it even after a failure. */
jensen_status TYPED(resolvent_open)(resolvent *r, const jensen_chain *chain,
                                    const jensen_options *options, jensen_meter *meter,
                                    jensen_error *error);
void TYPED(resolvent_release)(resolvent *r);
/* Goes back to GMRES without coarser levels, before solves with a much smaller shift. */
void TYPED(resolvent_restart)(resolvent *r);

/* Refines the system's x, which is first set to `start` or to 0, until its residual in the proof's
 * norm is at most `goal` or stops falling. Either way, *left is that residual. */
jensen_status TYPED(resolvent_apply)(resolvent *r, const norms *space, const jensen_num *b,
                                     const jensen_num *start, double goal, residual_size *left,
                                     jensen_error *error);

static inline bool resolvent_over_limit(const resolvent *r)
{
    return r->system.cost > r->cost_limit;
}

#endif
