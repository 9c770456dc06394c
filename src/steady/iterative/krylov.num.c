/* Van der Vorst's BiCGSTAB on the singular system, preconditioned on the right by an incomplete
 * factorisation that changes only the diagonal: (P - L) P^-1 (P - U).
 *
 * BiCGSTAB flounders while a residual is being carried along a long path, which plain steps with
 * the preconditioner do well. So whenever it stalls they take over, for twice as long each time. */
#include "steady/counted.h"
#include "steady/numbers.h"
#include "steady/problem.h"

#include "kernels/chain_matrix.h"
#include "kernels/flush.h"

#include <string.h>

/* The preconditioner is that of a chain which leaks this share of its flow, and so is regular. */
#define LEAK 1e-6

/* The first cycle, in iterations; and how many in a row may bring no progress. */
enum { FIRST_CYCLE = 16, STALLED_CYCLES = 2 };
/* A cycle has made progress if it leaves less than this share of the residual. */
#define CYCLE_PROGRESS 0.99
/* Before its first progress, the residual may grow by the square of the cycle's length over this:
 * BiCGSTAB's often rises before it falls, and a longer cycle is given more room. */
#define GROWTH_DIVISOR 32
/* Below this share, the recurrence's residual no longer follows the true one. */
#define ATTAINABLE_REDUCTION 1e-13

enum { GIVEN, SOLUTION, BEST, RESIDUAL, SHADOW, DIRECTION, IMAGE, SMOOTHED, SECOND_IMAGE, VECTORS };

/* One side of the diagonal, with each row divided by its pivot. */
typedef struct triangle {
    size_t *start;
    uint32_t *index;
    jensen_num *value;
} triangle;

typedef struct krylov {
    const problem *problem;
    matrix generator; /* Q, or its transpose for the forward system */
    jensen_num *rates, *diagonal, *inverse_pivot;
    triangle lower, upper;
    jensen_num *vector[VECTORS];
    /* The residual's 1-norm, and its size in the norm that its proof needs: the 1-norm for the
     * forward system, and the largest entry for the backward one. With weights, both are of the
     * weighted residual, and the size is its largest entry. */
    double mass, size, first_size, goal;
} krylov;

static void release(void *state)
{
    krylov *k = state;
    if (!k)
        return;
    TYPED(matrix_release)(&k->generator);
    void *arrays[] = {k->rates,       k->diagonal,    k->inverse_pivot,
                      k->lower.start, k->lower.index, k->lower.value,
                      k->upper.start, k->upper.index, k->upper.value};
    for (size_t i = 0; i < COUNT_OF(arrays); i++)
        free(arrays[i]);
    for (size_t i = 0; i < VECTORS; i++)
        TYPED(vector_free)(k->vector[i]);
    free(k);
}

static bool triangle_open(triangle *t, size_t rows, size_t entries)
{
    t->start = array_zeros(rows + 1, sizeof *t->start);
    t->index = array_new(entries, sizeof *t->index);
    t->value = array_new(entries, sizeof *t->value);
    return t->start && t->index && t->value;
}

/* The exit rate, less what comes straight back from earlier states. */
static jensen_num find_pivot(const krylov *k, jensen_meter *meter, size_t i)
{
    sparse_row out = chain_row(k->problem->chain, i), in = chain_column(&k->problem->incoming, i);
    jensen_num *toward = k->vector[SOLUTION], exit = NEG(k->diagonal[i]);
    jensen_num pivot = MUL(exit, NUM(1 + LEAK));
    for (size_t e = 0; e < out.count; e++)
        toward[out.state[e]] = NUM(out.rate[e]);
    for (size_t e = 0; e < in.count && in.state[e] < i; e++) {
        size_t j = in.state[e];
        if (VALUE(toward[j]) != 0)
            pivot = SUB(pivot, MUL(toward[j], MUL(NUM(in.rate[e]), k->inverse_pivot[j])));
    }
    for (size_t e = 0; e < out.count; e++)
        toward[out.state[e]] = NUM(0);
    return pivot;
}

static bool factorise(krylov *k, jensen_meter *meter)
{
    const matrix *a = &k->generator;
    size_t below = 0;
    for (size_t i = 0; i < a->rows; i++) {
        for (size_t e = a->start[i]; e < a->start[i + 1]; e++)
            below += a->index[e] < i;
    }
    if (!triangle_open(&k->lower, a->rows, below) ||
        !triangle_open(&k->upper, a->rows, a->start[a->rows] - below))
        return false;
    PHASE(FAC);
    for (size_t i = 0; i < a->rows; i++) {
        k->inverse_pivot[i] = DIV(NUM(1), find_pivot(k, meter, i));
        k->lower.start[i + 1] = k->lower.start[i];
        k->upper.start[i + 1] = k->upper.start[i];
        for (size_t e = a->start[i]; e < a->start[i + 1]; e++) {
            triangle *t = a->index[e] < i ? &k->lower : &k->upper;
            size_t place = t->start[i + 1]++;
            t->index[place] = a->index[e];
            t->value[place] = MUL(a->value[e], k->inverse_pivot[i]);
        }
    }
    return true;
}

/* Smooths `v` into vector[SMOOTHED], and multiplies that by the generator. The nearest state comes
 * last in each sum, since its entry is the one most likely to be still on its way. */
static void step(const krylov *k, jensen_meter *meter, const jensen_num *v, jensen_num *image)
{
    jensen_num *z = k->vector[SMOOTHED];
    const triangle lower = k->lower, upper = k->upper;
    budget_spend(k->problem->budget,
                 cost_of_sweeps(k->problem->chain, OWN_NUMBERS, SWEEPS_PER_KRYLOV_STEP / 2.0));
    PHASE(TRI);
    for (size_t i = 0; i < k->generator.rows; i++) {
        jensen_num sum = MUL(v[i], k->inverse_pivot[i]);
        for (size_t e = lower.start[i]; e < lower.start[i + 1]; e++)
            sum = ADD(sum, MUL(lower.value[e], z[lower.index[e]]));
        z[i] = sum;
    }
    for (size_t i = k->generator.rows; i-- > 0;) {
        jensen_num sum = z[i];
        for (size_t e = upper.start[i + 1]; e-- > upper.start[i];)
            sum = ADD(sum, MUL(upper.value[e], z[upper.index[e]]));
        z[i] = sum;
    }
    PHASE(MVM);
    TYPED(matrix_apply)(&k->generator, meter, z, image);
    PHASE(SOL);
}

static jensen_num dot(const linear_solver *self, const jensen_num *a, const jensen_num *b)
{
    const krylov *k = self->state;
    return TYPED(dense_dot)(self->meter, TYPED(matrix_extent)(&k->generator), a, b);
}

/* The multiple of t that is nearest to r, in the weighted 2-norm. */
static jensen_num projection(const linear_solver *self, const jensen_num *t, const jensen_num *r)
{
    const krylov *k = self->state;
    jensen_meter *meter = self->meter;
    if (!self->weight)
        return DIV(dot(self, t, r), dot(self, t, t));
    jensen_num along = NUM(0), length = NUM(0);
    for (size_t i = 0; i < k->generator.rows; i++) {
        jensen_num weight = NUM(self->weight[i]), scaled = MUL(t[i], weight);
        along = ADD(along, MUL(scaled, MUL(r[i], weight)));
        length = ADD(length, MUL(scaled, scaled));
    }
    return DIV(along, length);
}

static inline double weighted(const linear_solver *self, size_t i, double entry)
{
    jensen_meter *meter = self->meter;
    return self->weight ? TIMES(entry, self->weight[i]) : entry;
}

/* Moves along the smoothed vector, and measures the residual. */
static void advance(const linear_solver *self, jensen_num length, const jensen_num *image)
{
    krylov *k = self->state;
    jensen_meter *meter = self->meter;
    jensen_num *x = k->vector[SOLUTION], *r = k->vector[RESIDUAL];
    const jensen_num *z = k->vector[SMOOTHED];
    double sum = 0, largest = 0;
    for (size_t i = 0; i < k->generator.rows; i++) {
        PHASE(SOL);
        x[i] = ADD(x[i], MUL(length, z[i]));
        r[i] = SUB(r[i], MUL(length, image[i]));
        PHASE(CHK);
        double size = weighted(self, i, fabs(VALUE(r[i])));
        sum = PLUS(sum, size);
        largest = size > largest ? size : largest;
    }
    PHASE(SOL);
    k->mass = sum;
    k->size = (self->side == FORWARD && !self->weight) || isnan(sum) ? sum : largest;
}

static bool goes_on(const linear_solver *self)
{
    const krylov *k = self->state;
    return k->size > k->goal && k->size < INFINITY && linear_solver_has_steps(self, k->problem);
}

static void copy(const krylov *k, int to, int from)
{
    memcpy(k->vector[to], k->vector[from], k->generator.rows * sizeof(jensen_num));
}

/* Goes back to the best iterate, with a fresh residual. */
static void resume(const linear_solver *self)
{
    krylov *k = self->state;
    jensen_meter *meter = self->meter;
    copy(k, SMOOTHED, BEST);
    copy(k, RESIDUAL, GIVEN);
    memset(k->vector[SOLUTION], 0, k->generator.rows * sizeof(jensen_num));
    PHASE(MVM);
    TYPED(matrix_apply)(&k->generator, meter, k->vector[SMOOTHED], k->vector[IMAGE]);
    PHASE(SOL);
    advance(self, NUM(1), k->vector[IMAGE]);
}

/* Runs until the residual has not halved for `cycle` iterations. A residual that only soars ends
 * the cycle sooner. */
static void run_bicgstab(linear_solver *self, uint64_t cycle)
{
    krylov *k = self->state;
    jensen_meter *meter = self->meter;
    jensen_num *r = k->vector[RESIDUAL], *shadow = k->vector[SHADOW], *p = k->vector[DIRECTION];
    jensen_num *v = k->vector[IMAGE], *t = k->vector[SECOND_IMAGE], rho = dot(self, shadow, r);
    double best = k->mass, limit = best * (double)(cycle * cycle) / GROWTH_DIVISOR;
    copy(k, DIRECTION, RESIDUAL);
    for (uint64_t stalled = 0; stalled < cycle && k->mass < limit && goes_on(self); stalled++) {
        self->steps++;
        step(k, meter, p, v);
        jensen_num alpha = DIV(rho, dot(self, shadow, v)), omega = NUM(1);
        advance(self, alpha, v);
        if (k->size > k->goal) {
            step(k, meter, r, t);
            omega = projection(self, t, r);
            advance(self, omega, t);
        }
        if (k->size <= k->goal || k->mass < best / 2) {
            copy(k, BEST, SOLUTION);
            best = k->mass;
            limit = INFINITY;
            cycle += stalled;
            stalled = 0;
            problem_progress(k->problem,
                             log(k->size / k->first_size) / log(k->goal / k->first_size));
        }
        jensen_num next = dot(self, shadow, r);
        jensen_num beta = MUL(DIV(next, rho), DIV(alpha, omega));
        rho = next;
        for (size_t i = 0; i < k->generator.rows; i++)
            p[i] = ADD(r[i], MUL(beta, SUB(p[i], MUL(omega, v[i]))));
    }
}

/* Two plain steps cost what an iteration of BiCGSTAB does, and count as one. */
static void run_plain(linear_solver *self, uint64_t cycle)
{
    krylov *k = self->state;
    jensen_meter *meter = self->meter;
    for (uint64_t half = 0; half < 2 * cycle && goes_on(self); half++) {
        step(k, meter, k->vector[RESIDUAL], k->vector[IMAGE]);
        advance(self, NUM(-1), k->vector[IMAGE]);
        self->steps += half % 2;
    }
    if (k->size < INFINITY)
        copy(k, BEST, SOLUTION);
}

static void iterate(linear_solver *self, double reduction)
{
    krylov *k = self->state;
    resume(self);
    k->first_size = k->size;
    k->goal = k->size * fmax(reduction, ATTAINABLE_REDUCTION);
    for (uint64_t cycle = FIRST_CYCLE, stalled = 0; stalled < STALLED_CYCLES && goes_on(self);
         cycle *= 2) {
        double before = k->mass;
        run_bicgstab(self, cycle);
        if (k->size <= k->goal)
            return;
        resume(self);
        run_plain(self, 2 * cycle);
        stalled = k->mass < CYCLE_PROGRESS * before ? 0 : stalled + 1;
    }
}

static void apply(linear_solver *self, const double *b, double reduction, double *x)
{
    krylov *k = self->state;
    jensen_meter *meter = self->meter;
    size_t n = k->generator.rows;
    double largest = DBL_MIN;
    PHASE(SOL);
    for (size_t i = 0; i < n; i++) {
        double size = weighted(self, i, fabs(b[i]));
        largest = size > largest ? size : largest;
    }
    unsigned mode = flush_begin();
    /* The shadow is irregular, since a regular one can be orthogonal to all that follows. */
    uint64_t noise = self->steps + 1;
    for (size_t i = 0; i < n; i++) {
        noise = noise * 6364136223846793005U + 1442695040888963407U; /* Knuth's MMIX generator */
        k->vector[BEST][i] = NUM(0);
        k->vector[GIVEN][i] = NUM(OVER(-b[i], largest));
        k->vector[SHADOW][i] = NUM(weighted(self, i, (double)(noise >> 40) * 0x1p-24 - 0.5));
    }
    iterate(self, reduction);
    for (size_t i = 0; i < n; i++)
        x[i] = TIMES(VALUE(k->vector[BEST][i]), largest);
    flush_end(mode);
}

static bool build_generator(krylov *k, side direction, jensen_meter *meter)
{
    const jensen_chain *chain = k->problem->chain;
    const columns *incoming = direction == FORWARD ? &k->problem->incoming : NULL;
    k->generator = matrix_of_rates(chain, incoming, k->diagonal, meter, &k->rates);
    PHASE(INIT);
    for (size_t i = 0; i < chain->states; i++)
        k->diagonal[i] = NEG(exit_rate(meter, chain, i));
    return k->generator.value != NULL;
}

jensen_status TYPED(krylov_open)(const problem *p, side direction, jensen_meter *meter,
                                 linear_solver *solver, jensen_error *error)
{
    size_t states = p->chain->states;
    krylov *k = array_zeros(1, sizeof *k);
    *solver = (linear_solver){.apply = apply,
                              .release = release,
                              .state = k,
                              .side = direction,
                              .meter = meter,
                              .stall_limit = DEFAULT_STALL_LIMIT};
    if (!k)
        return NO_MEMORY(error);
    k->problem = p;
    k->diagonal = array_new(states, sizeof *k->diagonal);
    k->inverse_pivot = array_new(states, sizeof *k->inverse_pivot);
    bool ready = k->diagonal && k->inverse_pivot;
    for (size_t i = 0; i < VECTORS && ready; i++)
        ready = (k->vector[i] = TYPED(vector_new)(states)) != NULL;
    if (!ready || !build_generator(k, direction, meter) || !factorise(k, meter))
        return NO_MEMORY(error);
    /* The backward system needs only a rough solution, which seldom takes enough products to pay.
     */
    return direction == FORWARD ? TYPED(matrix_tune)(&k->generator, p->options, error) : JENSEN_OK;
}
