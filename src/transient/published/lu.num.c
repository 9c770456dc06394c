/* Jump probabilities by uniformizing the birth process: Diener and Sanders' 1.27 to 1.30.
 *
 * As published, each U_n before convergence comes from a fresh pass, at the largest rate so far.
 * One more pass then gives all the rest: from the converged epoch m on, every uniformization step
 * is a jump, so being in m + l after k steps is having entered m at step k - l.
 *
 * This is the phase JPR. The other four phases are in the main loop, adaptive.num.c. */
#include "base/mutant.h"
#include "transient/jump.h"
#include "transient/method.h"
#include "transient/weights.h"

/* The paper's bound on what truncating the birth process may lose. */
#define EPS_B 1e-14

typedef struct stage {
    double rate;
    jensen_num stay, leave, held;
} stage;

typedef struct layered {
    jump_setup setup;
    stage *stages;
    size_t count, capacity;
    double largest;
    weights w;
    jensen_num *last_held; /* by step: the probability of being in the last stage */
    size_t last_capacity;
    uint64_t shift; /* epochs since convergence */
} layered;

static jensen_status layered_open(void **state, const jump_setup *setup, jensen_meter *meter,
                                  jensen_error *error)
{
    (void)meter;
    layered *birth = *state = array_zeros(1, sizeof *birth);
    if (!birth)
        return NO_MEMORY(error);
    birth->setup = *setup;
    birth->w.average = setup->average;
    return JENSEN_OK;
}

static void layered_close(void *state)
{
    layered *birth = state;
    if (!birth)
        return;
    TYPED(weights_release)(&birth->w);
    free(birth->stages);
    free(birth->last_held);
    free(birth);
}

static void uniformize(layered *birth, jensen_meter *meter)
{
    stage *stages = birth->stages;
    size_t last = birth->count - 1;
    for (size_t i = 0; i <= last; i++) {
        if (birth->largest > 0) {
            stages[i].leave = DIV(NUM(stages[i].rate), NUM(birth->largest));
            stages[i].stay =
                DIV(SUB(NUM(birth->largest), NUM(stages[i].rate)), NUM(birth->largest));
        }
        stages[i].held = NUM(i == 0);
    }
    birth->last_held[0] = stages[last].held;
    for (uint64_t step = 1; step <= birth->w.span.right; step++) {
        for (size_t i = last; i > 0; i--)
            stages[i].held = ADD(MUL(stages[i].held, stages[i].stay),
                                 MUL(stages[i - 1].held, stages[i - 1].leave));
        stages[0].held = MUL(stages[0].held, stages[0].stay);
        birth->last_held[step] = stages[last].held;
    }
}

static jensen_status add_stage(layered *birth, double rate, jensen_meter *meter,
                               jensen_error *error)
{
    if (!array_reserve(&birth->stages, &birth->capacity, birth->count + 1, sizeof(stage)))
        return NO_MEMORY(error);
    birth->stages[birth->count++] = (stage){.rate = rate};
    birth->largest = fmax(birth->largest, rate);
    TYPED(weights_release)(&birth->w);
    birth->w.span =
        window_fox_glynn(birth->largest, birth->setup.time, fmin(EPS_B, birth->setup.eps / 100));
    if (birth->w.span.right > MAX_COLUMN)
        return FAIL(error, JENSEN_METHOD_FAILED,
                    "lu would uniformize its birth process over about %.3g steps, more than its "
                    "limit of %.3g; try the method auto",
                    birth->largest * birth->setup.time, (double)MAX_COLUMN);
    if (!array_reserve(&birth->last_held, &birth->last_capacity, birth->w.span.right + 1,
                       sizeof(jensen_num)))
        return NO_MEMORY(error);
    TRY(TYPED(weights_load)(&birth->w, meter, error));
    uniformize(birth, meter);
    return JENSEN_OK;
}

/* 1.27, with the error that T12 of docs/transient-proofs.md gives it. */
static jensen_status layered_next(void *state, double rate, jump_term *term, jensen_meter *meter,
                                  jensen_error *error)
{
    layered *birth = state;
    bool converged = birth->largest == birth->setup.top_rate;
    if (converged)
        birth->shift++;
    else
        TRY(add_stage(birth, rate, meter, error));
    const window *span = &birth->w.span;
    column held = {birth->shift, span->right + 1, birth->last_held};
    /* A step rounds a path's weight four times, and the sum over steps at most once more. */
    double rounding = ERROR_TERM("lu.steps", jensen_compound(NUM_U, 5 * (double)span->right + 4));
    double relative =
        jensen_combine(jensen_combine(ERROR_TERM("lu.weights", weights_error(&birth->w)), rounding),
                       ERROR_TERM("lu.excess", span->tail));
    *term = (jump_term){
        .probability = TYPED(weights_dot)(&birth->w, meter, held),
        .relative = jensen_compound(relative, 1),
        .omitted = converged ? 0 : ERROR_TERM("lu.omitted", span->tail),
        .proven = true,
    };
    return JENSEN_OK;
}

const jump_method TYPED(jump_layered) = {layered_open, layered_next, layered_close, true};

jensen_status TYPED(solve_lu)(const transient_job *job, jensen_error *error)
{
    return TYPED(solve_adaptive)(job, "lu", &TYPED(jump_layered), error);
}
