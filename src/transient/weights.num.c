/* Fox and Glynn's Poisson weights: outward from the mode, and summed from the small ends. */
#include "transient/weights.h"

#include "kernels/dense.h"

static void fill_poisson(const window *span, jensen_meter *meter, jensen_num *term)
{
    size_t last = span->right - span->left;
    size_t mode = (uint64_t)(span->rate * span->time) - span->left;
    jensen_num mean = MUL(NUM(span->rate), NUM(span->time));
    term[mode] = NUM(1);
    for (size_t i = mode; i > 0; i--)
        term[i - 1] = MUL(DIV(NUM(span->left + i), mean), term[i]);
    for (size_t i = mode; i < last; i++)
        term[i + 1] = MUL(DIV(mean, NUM(span->left + i + 1)), term[i]);

    size_t low = 0, high = last;
    jensen_num total = LE(term[low], term[high]) ? term[low++] : term[high--];
    for (size_t added = 0; added < last; added++)
        total = ADD(total, LE(term[low], term[high]) ? term[low++] : term[high--]);
    for (size_t i = 0; i <= last; i++)
        term[i] = DIV(term[i], total);
}

jensen_status TYPED(weights_load)(weights *w, jensen_meter *meter, jensen_error *error)
{
    if (w->inside)
        return JENSEN_OK;
    const window *span = &w->span;
    size_t count = span->right - span->left + 1;
    if (!(w->inside = array_new(count, sizeof *w->inside)))
        return NO_MEMORY(error);
    PHASE(JPR);
    w->before = NUM(0);
    if (span->shape == WINDOW_FAR) {
        if (w->average)
            w->before = DIV(NUM(1), MUL(NUM(span->rate), NUM(span->time)));
        w->inside[0] = w->before;
        return JENSEN_OK;
    }
    if (count > 1)
        fill_poisson(span, meter, w->inside);
    else
        w->inside[0] = NUM(1);
    /* j uniformization steps cut [0, t] into j + 1 stretches of the same mean length: T2 of
     * docs/transient-proofs.md. */
    for (size_t i = count; w->average && i-- > 0;)
        w->inside[i] = w->before = ADD(w->before, DIV(w->inside[i], NUM(span->left + i + 1)));
    return JENSEN_OK;
}

void TYPED(weights_release)(weights *w)
{
    free(w->inside);
    w->inside = NULL;
}

static uint64_t least(uint64_t a, uint64_t b)
{
    return a < b ? a : b;
}

jensen_num TYPED(weights_dot)(const weights *w, jensen_meter *meter, column entries)
{
    uint64_t left = w->span.left, end = least(entries.first + entries.count, w->span.right + 1);
    uint64_t from = entries.first > left ? entries.first : left;
    jensen_num sum = NUM(0);
    if (from < end)
        sum = TYPED(dense_dot)(meter, whole(end - from), entries.value + (from - entries.first),
                               w->inside + (from - left));
    if (w->average && entries.first < left) {
        extent early = whole(least(end, left) - entries.first);
        sum = ADD(sum, MUL(w->before, TYPED(dense_dot)(meter, early, entries.value, NULL)));
    }
    return sum;
}

jensen_num TYPED(weights_dot_onward)(const weights *w, jensen_meter *meter, column entries)
{
    uint64_t left = w->span.left, end = entries.first + entries.count;
    jensen_num sum = NUM(0), onward = NUM(0);
    if (w->span.shape == WINDOW_FAR) {
        /* At most half of the weight lies before the window, so this does not cancel. */
        onward = SUB(NUM(1), MUL(w->before, NUM(left)));
    } else {
        for (uint64_t step = w->span.right + 1; step-- > left && step >= entries.first;) {
            onward = ADD(onward, w->inside[step - left]);
            if (step < end)
                sum = ADD(sum, MUL(entries.value[step - entries.first], onward));
        }
    }
    for (uint64_t step = entries.first; step < least(end, left); step++) {
        jensen_num weight = w->average ? ADD(onward, MUL(w->before, NUM(left - step))) : onward;
        sum = ADD(sum, MUL(entries.value[step - entries.first], weight));
    }
    return sum;
}
