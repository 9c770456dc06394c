/* x_j = (the flow into j) / (the exit rate of j), for each j in turn. */
#include "steady/iterative/relax.h"

#include "steady/counted.h"
#include "steady/numbers.h"

#include "base/flush.h"

#include <string.h>

void TYPED(find_exits)(const jensen_chain *chain, jensen_meter *meter, double *exit)
{
    PHASE(INIT);
    for (size_t i = 0; i < chain->states; i++)
        exit[i] = VALUE(exit_rate(meter, chain, i));
}

static inline double flow_from_below(jensen_meter *meter, const columns *in, const double *x,
                                     size_t j)
{
    sparse_row column = chain_column(in, j);
    jensen_num sum = NUM(0);
    for (size_t k = 0; k < column.count && column.state[k] <= j; k++)
        sum = ADD(sum, MUL(NUM(x[column.state[k]]), NUM(column.rate[k])));
    return VALUE(sum);
}

static inline double flow_from_above(jensen_meter *meter, const columns *in, const double *x,
                                     size_t j)
{
    sparse_row column = chain_column(in, j);
    jensen_num sum = NUM(0);
    for (size_t k = column.count; k-- > 0 && column.state[k] > j;)
        sum = ADD(sum, MUL(NUM(x[column.state[k]]), NUM(column.rate[k])));
    return VALUE(sum);
}

static inline void update(jensen_meter *meter, const relaxation *r, size_t j, double half_flow)
{
    double next = OVER(PLUS(half_flow, r->half_flow[j]), r->exit[j]);
    r->half_flow[j] = half_flow;
    if (j != r->held && next > 0)
        r->x[j] = next;
}

static double largest_change(jensen_meter *meter, size_t states, const double *x,
                             const double *before)
{
    double largest = 0;
    PHASE(CHK);
    for (size_t j = 0; j < states; j++) {
        double moved = fabs(MINUS(x[j], before[j]));
        double change = OVER(moved, x[j] > LEAST_ENTRY ? x[j] : LEAST_ENTRY);
        largest = change > largest ? change : largest;
    }
    return largest;
}

double TYPED(relax)(relaxation *sweeps, double *before)
{
    const relaxation r = *sweeps;
    const columns in = r.problem->incoming;
    jensen_meter *meter = &r.problem->run->meter;
    size_t states = r.problem->chain->states;
    const double *x = r.x;
    if (before)
        memcpy(before, x, states * sizeof *x);
    unsigned mode = flush_begin();
    PHASE(MVM);
    for (size_t j = 0; !r.started && j < states; j++)
        r.half_flow[j] = flow_from_above(meter, &in, x, j);
    sweeps->started = true;
    for (size_t j = 0; j < states; j++)
        update(meter, &r, j, flow_from_below(meter, &in, x, j));
    for (size_t j = states; j-- > 0;)
        update(meter, &r, j, flow_from_above(meter, &in, x, j));
    double change = before ? largest_change(meter, states, x, before) : 0;
    flush_end(mode);
    return change;
}
