/* Multifrontal elimination with pivots on the diagonal: GTH, or LU if the pivots are the diagonal
 * entries themselves. GTH takes each pivot from the sum of its row, and so subtracts nothing. */
#include "steady/direct/fronts.h"
#include "steady/factors.h"
#include "steady/proof.h"

#include "base/flush.h"
#include "base/mutant.h"

#include <string.h>

/* Pivots are applied in panels of this many rows, which stay in the cache. */
enum { PANEL = 32 };
/* A smaller front is done too soon for its progress to be worth a report. */
enum { REPORTED_FRONT = 8 * PANEL };

#ifdef JENSEN_PLAIN
#define VECTORISED _Pragma("omp simd")
#else
#define VECTORISED
#endif

typedef struct worker {
    const problem *problem;
    jensen_meter *meter;
    elimination style;
    front_plan plan;
    factors *lu;
    jensen_num *dense;      /* the current front, by rows */
    jensen_num **remainder; /* what each finished front passes to its parent */
    uint32_t *place;        /* of each state in the current front */
    size_t size, stages, stored;
    double roundings; /* the exponent in the bound on each entry's relative error */
    double operations;
} worker;

static void add_rate(worker *w, size_t from, size_t to, double rate)
{
    jensen_meter *meter = w->meter;
    jensen_num *entry = &w->dense[w->place[from] * w->size + w->place[to]];
    bool repeated = !EQ(*entry, NUM(0));
    *entry = repeated ? ADD(*entry, NUM(rate)) : NUM(rate);
    w->roundings += ERROR_TERM("steady.gth.repeats", 2 * repeated);
    w->lu->underflow |= ERROR_TERM("steady.gth.range_of_rates", out_of_range(NUM(rate), NUM(1)));
}

static void add_original(worker *w, size_t state)
{
    jensen_meter *meter = w->meter;
    const jensen_chain *chain = w->problem->chain;
    sparse_row out = chain_row(chain, state), in = chain_column(&w->problem->incoming, state);
    const uint32_t *rank = w->plan.rank;
    PHASE(INIT);
    if (w->style == WITH_SUBTRACTION)
        w->dense[w->place[state] * (w->size + 1)] = NEG(exit_rate(meter, chain, state));
    for (size_t k = 0; k < out.count; k++) {
        if (rank[out.state[k]] > rank[state])
            add_rate(w, state, out.state[k], out.rate[k]);
    }
    for (size_t k = 0; k < in.count; k++) {
        if (rank[in.state[k]] > rank[state])
            add_rate(w, in.state[k], state, in.rate[k]);
    }
}

static void add_remainder(worker *w, uint32_t number)
{
    jensen_meter *meter = w->meter;
    const front *child = &w->plan.fronts[number];
    const uint32_t *states = w->plan.index + child->at + child->pivots;
    size_t size = child->size - child->pivots;
    const jensen_num *from = w->remainder[number];
    for (size_t i = 0; i < size; i++, from += size) {
        jensen_num *row = w->dense + w->place[states[i]] * w->size;
        for (size_t j = 0; j < size; j++)
            row[w->place[states[j]]] = ADD(row[w->place[states[j]]], from[j]);
    }
    w->roundings += ERROR_TERM("steady.gth.remainders", 2 * (double)size);
    free(w->remainder[number]);
    w->remainder[number] = NULL;
}

static void assemble(worker *w, const front *f)
{
    jensen_meter *meter = w->meter;
    const uint32_t *states = w->plan.index + f->at;
    w->size = f->size;
    memset(w->dense, 0, w->size * w->size * sizeof *w->dense);
    for (uint32_t k = 0; k < f->size; k++)
        w->place[states[k]] = k;
    for (size_t k = 0; k < f->pivots; k++)
        add_original(w, states[k]);
    PHASE(FAC);
    for (uint32_t c = f->first_child; c != NO_FRONT; c = w->plan.fronts[c].next_sibling)
        add_remainder(w, c);
}

static void add_row(jensen_meter *meter, jensen_num *restrict row, jensen_num rate,
                    const jensen_num *restrict pivot_row, size_t from, size_t to)
{
    VECTORISED
    for (size_t j = from; j < to; j++)
        row[j] = ADD(row[j], MUL(rate, pivot_row[j]));
}

/* Four calls of add_row, with the same bits and a quarter of the stores. */
static void add_four_rows(const worker *w, jensen_num *restrict row, const size_t *pivots,
                          size_t from)
{
    jensen_meter *meter = w->meter;
    size_t size = w->size;
    const jensen_num *restrict a = w->dense + pivots[0] * size;
    const jensen_num *restrict b = w->dense + pivots[1] * size;
    const jensen_num *restrict c = w->dense + pivots[2] * size;
    const jensen_num *restrict d = w->dense + pivots[3] * size;
    jensen_num ra = row[pivots[0]], rb = row[pivots[1]], rc = row[pivots[2]], rd = row[pivots[3]];
    VECTORISED
    for (size_t j = from; j < size; j++) {
        jensen_num half = ADD(ADD(row[j], MUL(ra, a[j])), MUL(rb, b[j]));
        row[j] = ADD(ADD(half, MUL(rc, c[j])), MUL(rd, d[j]));
    }
}

/* Sends a row's rates into the pivots from `first` to `end` - 1 on to where those lead. */
static void apply_pivots(const worker *w, jensen_num *row, size_t first, size_t end)
{
    jensen_meter *meter = w->meter;
    size_t entered[PANEL], count = 0, done = 0;
    for (size_t k = first; k < end; k++) {
        if (EQ(row[k], NUM(0)))
            continue;
        add_row(meter, row, row[k], w->dense + k * w->size, k + 1, end);
        entered[count++] = k;
    }
    for (; done + 4 <= count; done += 4)
        add_four_rows(w, row, entered + done, end);
    for (; done < count; done++)
        add_row(meter, row, row[entered[done]], w->dense + entered[done] * w->size, end, w->size);
}

/* Each term meets at most ceil(log2 count) roundings. `terms` is overwritten. */
static jensen_num pairwise_sum(jensen_meter *meter, jensen_num *terms, size_t count)
{
    for (; count > 1; count = (count + 1) / 2) {
        for (size_t j = 0; j < count / 2; j++)
            terms[j] = ADD(terms[j], terms[count - 1 - j]);
    }
    return terms[0];
}

/* Puts the pivot on the diagonal, and divides the rest of its row by it. */
static bool take_pivot(worker *w, size_t k)
{
    jensen_meter *meter = w->meter;
    jensen_num *row = w->dense + k * w->size, *terms = w->lu->solution;
    size_t count = w->size - k - 1;
    if (w->style == WITH_SUBTRACTION) {
        row[k] = NEG(row[k]);
    } else {
        memcpy(terms, row + k + 1, count * sizeof *terms);
        row[k] = pairwise_sum(meter, terms, count);
    }
    if (!GT(row[k], NUM(0)))
        return false;
    for (size_t j = k + 1; j < w->size; j++) {
        if (!EQ(row[j], NUM(0))) {
            row[j] = DIV(row[j], row[k]);
            w->lu->underflow |=
                ERROR_TERM("steady.gth.range_of_quotients", out_of_range(row[j], NUM(1)));
        }
    }
    return true;
}

static bool eliminate_pivots(worker *w, size_t pivots)
{
    for (size_t first = 0; first < pivots; first += PANEL) {
        size_t end = first + PANEL < pivots ? first + PANEL : pivots;
        for (size_t i = first; i < w->size; i++) {
            apply_pivots(w, w->dense + i * w->size, first, i < end ? i : end);
            if (i < end && !take_pivot(w, i))
                return false;
        }
        w->operations += 2 * (double)(end - first) * pow((double)(w->size - end), 2);
        if (w->size > REPORTED_FRONT)
            problem_progress(w->problem, w->operations / w->plan.operations);
    }
    return true;
}

/* Copies `count` entries into the factors; finds how many are positive, and the least of those. */
static size_t store_line(worker *w, const jensen_num *from, size_t stride, size_t count,
                         jensen_num *least)
{
    jensen_meter *meter = w->meter;
    size_t positive = 0;
    *least = NUM(1);
    for (size_t k = 0; k < count; k++) {
        jensen_num entry = w->lu->value[w->stored++] = from[k * stride];
        if (GT(entry, NUM(0)) && (positive++ == 0 || LT(entry, *least)))
            *least = entry;
    }
    return positive;
}

static void store_stage(worker *w, const front *f, size_t k)
{
    const jensen_num *corner = w->dense + k * w->size + k;
    size_t count = w->size - k - 1, index = f->at + k + 1;
    uint32_t state = w->plan.index[f->at + k];
    w->lu->stages[w->stages++] = (stage){.row = state,
                                         .column = state,
                                         .pivot = *corner,
                                         .upper = {w->stored, index, count},
                                         .lower = {w->stored + count, index, count}};
    jensen_num least_chance, least_rate;
    store_line(w, corner + 1, 1, count, &least_chance);
    double entering = (double)store_line(w, corner + w->size, w->size, count, &least_rate);
    w->lu->underflow |=
        ERROR_TERM("steady.gth.range_of_products", out_of_range(least_chance, least_rate));
    double depth = ilogb((double)(2 * count - 1));
    w->roundings += ERROR_TERM("steady.gth.removal", 2 * entering * (depth + 3)) +
                    ERROR_TERM("steady.gth.substitution", entering + depth + 3);
}

static bool keep_remainder(worker *w, size_t number)
{
    const front *f = &w->plan.fronts[number];
    size_t size = f->size - f->pivots;
    jensen_num *kept = w->remainder[number] = array_new(size * size, sizeof *kept);
    for (size_t i = 0; kept && i < size; i++)
        memcpy(kept + i * size, w->dense + (f->pivots + i) * w->size + f->pivots,
               size * sizeof *kept);
    return kept != NULL;
}

static jensen_status factorise(worker *w, jensen_error *error)
{
    w->lu->value = array_new(w->plan.entries, sizeof *w->lu->value);
    w->dense = array_new(w->plan.widest * w->plan.widest, sizeof *w->dense);
    w->remainder = array_zeros(w->plan.count, sizeof(jensen_num *));
    w->place = array_new(w->lu->states, sizeof *w->place);
    if (!w->lu->value || !w->dense || !w->remainder || !w->place)
        return NO_MEMORY(error);
    for (size_t number = 0; number < w->plan.count; number++) {
        const front *f = &w->plan.fronts[number];
        assemble(w, f);
        if (!eliminate_pivots(w, f->pivots))
            break;
        for (size_t k = 0; k < f->pivots; k++)
            store_stage(w, f, k);
        if (!keep_remainder(w, number))
            return NO_MEMORY(error);
    }
    return JENSEN_OK;
}

/* The relative error of each entry, from the roundings that were counted: S6 of
 * docs/steady-proofs.md. */
static void bound_entries(const worker *w, estimate *x)
{
    if (w->style == WITH_SUBTRACTION || w->lu->underflow)
        return;
    /* The last two roundings are the scaling and the conversion to a pair of doubles. */
    double roundings = w->roundings + ERROR_TERM("steady.gth.scaling", 1);
    double own = jensen_combine(jensen_compound(NUM_U, roundings),
                                ERROR_TERM("steady.gth.conversion", 0x1p-104)),
           tiny = 0;
    for (size_t i = 0; i < x->states; i++)
        tiny += x->high[i] < TINY_ENTRY;
    double input = jensen_combine(
        ERROR_TERM("steady.gth.input", problem_input_error(w->problem)),
        ERROR_TERM("steady.gth.subnormal_rates", problem_subnormal_error(w->problem)));
    x->bounds[BY_ENTRY] = (error_bound){jensen_combine(own, input),
                                        ERROR_TERM("steady.gth.tiny_entries", 2 * DBL_MIN * tiny)};
}

jensen_status TYPED(eliminate_fronts)(const problem *p, const ordering *order, size_t reference,
                                      elimination style, estimate *x, linear_solver *solver,
                                      jensen_error *error)
{
    ASSERT(order->state && reference < x->states && x->states == p->chain->states);
    worker w = {.problem = p, .meter = &p->run->meter, .style = style};
    if (!(w.lu = TYPED(factors_new)(p, reference, solver)))
        return NO_MEMORY(error);
    jensen_status status = front_plan_open(&w.plan, p, order, reference, error);
    unsigned mode = flush_begin();
    if (status == JENSEN_OK)
        status = factorise(&w, error);
    flush_end(mode);
    w.lu->index = w.plan.index;
    w.plan.index = NULL;
    if (status == JENSEN_OK && w.stages + 1 == x->states) {
        TYPED(factors_finish)(w.lu, p, solver, x);
        bound_entries(&w, x);
    }
    for (size_t k = 0; w.remainder && k < w.plan.count; k++)
        free(w.remainder[k]);
    free(w.remainder);
    free(w.dense);
    free(w.place);
    front_plan_release(&w.plan);
    return status;
}
