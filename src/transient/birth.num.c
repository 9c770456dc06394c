/* One column of a uniformized birth process. */
#include "transient/birth.h"

#include "base/mutant.h"

#include <string.h>

void TYPED(birth_release)(birth *b)
{
    free(b->store);
    free(b->history);
    *b = (birth){0};
}

static jensen_status make_room(birth *b, jensen_error *error)
{
    if (b->offset > b->count) {
        memmove(b->store, b->store + b->offset, b->count * sizeof *b->store);
        b->offset = 0;
    }
    if (b->count >= MAX_COLUMN)
        return FAIL(
            error, JENSEN_METHOD_FAILED,
            "au would spread an epoch over more than %.3g uniformization steps at rate %g: the "
            "chain is too stiff for this time; try the method auto",
            (double)MAX_COLUMN, b->span.rate);
    if (!array_reserve(&b->store, &b->capacity, b->offset + b->count + 1, sizeof *b->store))
        return NO_MEMORY(error);
    return JENSEN_OK;
}

static void lose(birth *b, double amount)
{
    b->lost = jensen_add_up(b->lost, amount);
}

jensen_status TYPED(birth_hold)(birth *b, double rate, jensen_meter *meter, jensen_error *error)
{
    ASSERT(rate > 0 && rate <= b->span.rate && b->count > 0);
    b->back_credit += b->allowance;
    if (rate == b->span.rate)
        return JENSEN_OK;
    PHASE(JPR);
    jensen_num stay = DIV(SUB(NUM(b->span.rate), NUM(rate)), NUM(b->span.rate));
    jensen_num *entry = b->store + b->offset, held = entry[0];
    for (size_t k = 1; k < b->count; k++)
        entry[k] = held = ADD(entry[k], MUL(held, stay));
    /* Steps past the window need no entry: the window's tail has been charged already. */
    while (b->first + b->count <= b->span.right) {
        held = MUL(held, stay);
        if (VALUE(held) <= b->allowance / 2) {
            double amount = jensen_up(VALUE(held));
            b->back_credit -= amount;
            lose(b, ERROR_TERM("birth.long_stay", amount));
            break;
        }
        if (b->offset + b->count == b->capacity)
            TRY(make_room(b, error));
        b->store[b->offset + b->count++] = held;
    }
    return JENSEN_OK;
}

/* An arrival matters only if that many uniformization steps are made in time, which is what ends a
 * run. What is cut off is charged by T13 of docs/transient-proofs.md. */
static void trim(birth *b)
{
    const jensen_num *entry = b->store + b->offset;
    if (b->first + b->count > b->span.right + 1)
        b->count--;
    for (; b->count > 0; b->count--) {
        double amount = jensen_up(VALUE(entry[b->count - 1]));
        if (amount > b->back_credit)
            break;
        b->back_credit -= amount;
        lose(b, ERROR_TERM("birth.back", amount));
    }

    b->front_credit += b->allowance;
    double chance = poisson_at_least(jensen_mul_up(b->span.rate, b->span.time), b->first);
    for (; b->count > 0; b->count--, b->first++, b->offset++) {
        double amount = jensen_mul_up(jensen_up(VALUE(b->store[b->offset])), chance);
        if (amount > b->front_credit)
            break;
        b->front_credit -= amount;
        lose(b, ERROR_TERM("birth.front", amount));
    }
}

static void move_on(birth *b, double rate, jensen_meter *meter)
{
    PHASE(JPR);
    if (rate != b->span.rate) {
        jensen_num leave = DIV(NUM(rate), NUM(b->span.rate)), *entry = b->store + b->offset;
        for (size_t k = 0; k < b->count; k++)
            entry[k] = MUL(entry[k], leave);
    }
    b->first++;
    if (b->first + b->count > b->last_step)
        b->last_step = b->first + b->count;
    trim(b);
}

jensen_status TYPED(birth_leave)(birth *b, double rate, jensen_meter *meter, jensen_error *error)
{
    move_on(b, rate, meter);
    if (b->run_count == 0 || b->history[b->run_count - 1].rate != rate) {
        if (!array_reserve(&b->history, &b->history_capacity, b->run_count + 1, sizeof(epoch_run)))
            return NO_MEMORY(error);
        b->history[b->run_count++] = (epoch_run){rate, 0};
    }
    b->history[b->run_count - 1].epochs++;
    return JENSEN_OK;
}

jensen_status TYPED(birth_set_window)(birth *b, window span, double share, jensen_meter *meter,
                                      jensen_error *error)
{
    b->span = span;
    b->allowance = share / ((double)span.right + 1); /* an epoch takes at least one step */
    b->front_credit = b->back_credit = 0;
    b->offset = b->count = 0;
    b->first = b->last_step = 0;
    TRY(make_room(b, error));
    b->store[b->count++] = NUM(1);
    for (size_t i = 0; i < b->run_count; i++) {
        for (uint64_t n = 0; n < b->history[i].epochs && b->count > 0; n++) {
            TRY(TYPED(birth_hold)(b, b->history[i].rate, meter, error));
            b->replayed += (double)b->count;
            move_on(b, b->history[i].rate, meter);
        }
    }
    return JENSEN_OK;
}
