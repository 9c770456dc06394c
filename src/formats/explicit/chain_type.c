/* Whether an explicit file holds a CTMC or a DTMC: as the caller says, which must agree with what
 * the file states, and otherwise a CTMC. */
#include "chain/exit_rate.h"
#include "formats/explicit/import.h"

#include <math.h>

/* Wide enough for probabilities that were rounded to two decimals. It only decides on a note. */
static const double NEAR_ONE = 0.025;

void import_assume_type(import *in)
{
    bool discrete = in->read->has_clock ? in->read->clock == JENSEN_DISCRETE
                                        : in->options->holding_file != NULL;
    in->clock = discrete ? JENSEN_DISCRETE : JENSEN_CONTINUOUS;
    in->type_known = in->read->has_clock || discrete;
}

jensen_status import_set_type(import *in, jensen_clock stated)
{
    bool discrete = stated == JENSEN_DISCRETE;
    if (in->read->has_clock && in->read->clock != stated)
        return FAIL(in->error, JENSEN_BAD_MODEL, "%s: the model says that it is a %s, against %s",
                    in->path, discrete ? "DTMC" : "CTMC",
                    discrete ? "`clock=continuous`" : "`clock=discrete`");
    in->clock = stated;
    in->type_known = true;
    return JENSEN_OK;
}

void import_notice_type(const import *in)
{
    const jensen_chain *chain = in->chain;
    bool any = false;
    for (size_t i = 0; !in->type_known && i < chain->states; i++) {
        double sum = exit_rate(NULL, chain, i) + chain_rate(chain, i, i);
        if (sum > 0 && fabs(sum - 1) > NEAR_ONE)
            return;
        any |= sum > 0;
    }
    if (any)
        import_notice(
            in,
            "%s: no type is stated, so this is read as a CTMC, though its rows add up to "
            "1; give `clock=discrete` if they are probabilities, or `clock=continuous` to confirm",
            in->path);
}
