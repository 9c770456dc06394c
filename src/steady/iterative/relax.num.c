/* x_j = (the flow into j) / (the exit rate of j), for each j in turn. */
#include "steady/iterative/relax.h"

#include "steady/counted.h"
#include "steady/numbers.h"

#include "kernels/flush.h"

#include <string.h>

void TYPED(find_exits)(const jensen_chain *chain, jensen_meter *meter, double *exit)
{
    PHASE(INIT);
    for (size_t i = 0; i < chain->states; i++)
        exit[i] = VALUE(exit_rate(meter, chain, i));
}

static inline jensen_num inflow(jensen_meter *meter, const columns *in, const double *x, size_t j)
{
    sparse_row column = chain_column(in, j);
    jensen_num sum = MUL(NUM(x[column.state[0]]), NUM(column.rate[0]));
    for (size_t k = 1; k < column.count; k++)
        sum = ADD(sum, MUL(NUM(x[column.state[k]]), NUM(column.rate[k])));
    return sum;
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

double TYPED(relax)(const problem *p, const double *exit, size_t held, double *x, double *before)
{
    jensen_meter *meter = &p->run->meter;
    size_t states = p->chain->states;
    if (before)
        memcpy(before, x, states * sizeof *x);
    unsigned mode = flush_begin();
    PHASE(MVM);
    for (size_t k = 0; k < 2 * states; k++) {
        size_t j = k < states ? k : 2 * states - 1 - k;
        double next = VALUE(DIV(inflow(meter, &p->incoming, x, j), NUM(exit[j])));
        if (j != held && next > 0)
            x[j] = next;
    }
    double change = before ? largest_change(meter, states, x, before) : 0;
    flush_end(mode);
    return change;
}
