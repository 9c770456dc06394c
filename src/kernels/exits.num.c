/* Exit rates, and how far they may be from the exact ones. */
#include "kernels/exits.h"

#include "base/mutant.h"
#include "chain/exit_rate.h"
#include "kernels/dense.h"

jensen_status TYPED(exits_open)(exits *leaving, const jensen_chain *chain, jensen_meter *meter,
                                jensen_error *error)
{
    *leaving = (exits){.rate = TYPED(vector_new)(chain->states)};
    if (!leaving->rate)
        return NO_MEMORY(error);
    PHASE(INIT);
    jensen_num top = NUM(0);
    size_t subnormal = 0;
    for (size_t i = 0; i < chain->states; i++) {
        sparse_row row = chain_row(chain, i);
        jensen_num sum = exit_rate_within(meter, row, chain->rate_error);
        for (size_t k = 0; k < row.count; k++)
            subnormal += row.rate[k] < DBL_MIN;
        leaving->rate[i] = sum;
        top = GT(sum, top) ? sum : top;
        leaving->degree = row.count > leaving->degree ? row.count : leaving->degree;
    }
    leaving->top = ranks_greatest(chain->ranks, rate_covering(top));
    leaving->degree = (size_t)ranks_greatest(chain->ranks, (double)leaving->degree);
    subnormal = ranks_total(chain->ranks, subnormal);
    double additions = leaving->degree > 0 ? (double)leaving->degree - 1 : 0;
    leaving->sum_error = ERROR_TERM("exits.sums", jensen_compound(NUM_U, additions));
    leaving->error =
        jensen_combine(leaving->sum_error, ERROR_TERM("exits.stored", chain->rate_error));
    leaving->flushed = ERROR_TERM("exits.subnormal", (double)subnormal * DBL_MIN);
    return JENSEN_OK;
}

void TYPED(exits_release)(exits *leaving)
{
    TYPED(vector_free)(leaving->rate);
    leaving->rate = NULL;
}
