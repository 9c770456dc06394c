/* Choosing the lengths of the pieces, and adding up their errors. */
#include "transient/krylov/march.h"

#include "base/mutant.h"
#include "transient/krylov/cost.h"
#include "transient/proof.h"

#include <string.h>

/* A piece's roughness may take this share of the window's allowance. */
#define ROUGHNESS_SHARE (1.0 / 32)
/* The factors between which the length of a piece changes from one try to the next. */
#define LEAST_CHANGE 0.2
#define MOST_CHANGE 4.0
/* Modes that die within this share of the shift are left to the damping of Galerkin's method. */
#define SHORTEST_SPAN 0x1p-40
/* Round-off grows with a window's length over its shift. Past this ratio it may end the window,
 * since the next one can have a larger shift. */
#define LONG_SPAN 64.0
/* Round-off and the solves' residuals do not count against the allowance. But where they pass both
 * this multiple of it and this share of y, something has broken down, and the window ends. */
#define BROKEN_MULTIPLE 256.0
#define BROKEN_SHARE 0x1p-30
/* The most pieces that a window tries, and how often its last is halved to fit the allowance. */
enum { MOST_PIECES = 1000, MOST_HALVINGS = 3 };

split_error TYPED(carried)(split_error error, double growth, double time)
{
    double factor = exp(ERROR_TERM("krylov.growth", growth * time));
    return (split_error){factor * error.own, factor * error.rates};
}

/* K7 of docs/krylov.md. */
double TYPED(extend_average)(jensen_meter *meter, size_t count, jensen_num *average, double from,
                             double to, const jensen_num *mean, double norms_sum)
{
    jensen_num before = DIV(NUM(from), NUM(to)), during = DIV(SUB(NUM(to), NUM(from)), NUM(to));
    for (size_t i = 0; i < count; i++)
        average[i] = ADD(MUL(before, average[i]), MUL(during, mean[i]));
    return ERROR_TERM("krylov.average.rounding", 4 * NUM_U * norms_sum) +
           ERROR_TERM("krylov.average.underflow", UNDERFLOW_ALLOWANCE * (1 + norms_sum));
}

void TYPED(march_start)(march *m, const small_problem *small)
{
    *m = (march){.now = small->opening, .length = small->shift, .z = {small->start}};
}

static double shortest_length(const march *m, const small_problem *small)
{
    double least = fmax(SHORTEST_SPAN * small->shift, 4 * JENSEN_U * m->now);
    return fmax(least, small->discrete ? 1 : SHORTEST_TIME);
}

/* A piece that has been solved and judged, but not yet taken. */
typedef struct candidate {
    double to;
    jensen_num end[MAX_DIMENSION + 1];
    piece_errors errors;
    bool is_smooth, is_shortest;
} candidate;

/* Tries a piece towards `time`, and sets the length of the next try. The whole of a piece's error
 * is charged the growth over all of it, so none is longer than 1 / growth. */
static void try_piece(march *m, small_problem *small, double time, candidate *next)
{
    jensen_meter *meter = small->meter;
    double least = shortest_length(m, small);
    double length = fmax(small->growth * m->length > 1 ? 1 / small->growth : m->length, least);
    next->to = fmin(m->now + (small->discrete ? ceil(length) : length), time);
    next->is_shortest = length == least || next->to - m->now <= least;
    PHASE(JPR);
    TYPED(piece_place)(&small->current, meter, small->discrete, m->now, next->to, small->shift);
    TYPED(piece_solve)(&small->current, meter, &small->form, m->z);
    PHASE(CHK);
    next->errors = TYPED(piece_bound)(&small->current, meter, small->relation, m->z, next->end);
    small->cost += cost_of_piece(small->relation->dimension);

    double allowed =
        ROUGHNESS_SHARE * small->allowance * exp(small->growth * (m->now - small->opening)) +
        next->errors.rounding;
    double change = 0.85 * pow(allowed / next->errors.roughness, 1.0 / TERMS);
    next->is_smooth = next->errors.roughness <= allowed;
    double fitting = (next->to - m->now) * fmin(fmax(change, LEAST_CHANGE), MOST_CHANGE);
    m->length = next->is_smooth && next->to == time ? fmax(m->length, fitting) : fitting;
}

static void take_piece(march *m, const small_problem *small, const candidate *next)
{
    m->error = TYPED(carried)(error_sum(m->error, piece_total(next->errors)), small->growth,
                              next->to - m->now);
    m->now = next->to;
    memcpy(m->z, next->end, (small->relation->dimension + 1) * sizeof *m->z);
}

static void add_to_average(march *m, small_problem *small, double to)
{
    jensen_meter *meter = small->meter;
    const arnoldi_relation *relation = small->relation;
    jensen_num mean[MAX_DIMENSION + 1];
    PHASE(SOL);
    m->average_error += TYPED(piece_mean)(&small->current, meter, relation, mean);
    double sizes = coordinates_norm(relation, m->average) + coordinates_norm(relation, mean);
    m->average_error +=
        TYPED(extend_average)(meter, relation->dimension + 1, m->average, m->now, to, mean, sizes);
}

void TYPED(march_advance)(march *m, small_problem *small, double time)
{
    for (size_t tries = 0; m->now < time; tries++) {
        bool last = tries >= 2 * MOST_PIECES;
        if (last)
            m->length = time;
        candidate next;
        try_piece(m, small, time, &next);
        if (!next.is_smooth && !next.is_shortest && !last)
            continue;
        if (small->averages)
            add_to_average(m, small, next.to);
        take_piece(m, small, &next);
    }
}

double TYPED(march_reach)(small_problem *small, double horizon, bool *wants_basis)
{
    march m;
    TYPED(march_start)(&m, small);
    double truncation = 0, rounding = 0;
    double broken = fmax(BROKEN_MULTIPLE * small->allowance,
                         BROKEN_SHARE * coordinates_norm(small->relation, m.z));
    *wants_basis = false;
    for (size_t tries = 0, halvings = 0; m.now < horizon && tries < MOST_PIECES; tries++) {
        candidate next;
        try_piece(&m, small, horizon, &next);
        if (!next.is_smooth && !next.is_shortest)
            continue;
        double discount = exp(small->growth * (small->opening - m.now));
        double outside =
            discount * (next.errors.outside + (next.is_smooth ? 0 : next.errors.roughness));
        double noise = discount * (next.errors.rounding + next.errors.inside);
        bool is_long = m.now - small->opening >= LONG_SPAN * small->shift;
        if (is_long && !(rounding + noise <= small->allowance))
            break;
        if (!(truncation + outside <= small->allowance && rounding + noise <= broken)) {
            *wants_basis = true;
            m.length = (next.to - m.now) / 2;
            if (++halvings > MOST_HALVINGS || next.is_shortest)
                break;
            continue;
        }
        truncation += outside;
        rounding += noise;
        take_piece(&m, small, &next);
    }
    return m.now;
}
