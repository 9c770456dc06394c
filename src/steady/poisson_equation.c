/* Poisson's equation f + Q h = g, whose constant g is the long-run average of f.
 *
 * Any h gives Odoni's bounds, min (f + Q h) <= g <= max (f + Q h). So one backward solve is both
 * answer and proof, where the stationary vector takes the transposed chain and two solves. */
#include "steady/poisson_equation.h"

#include "base/flush.h"
#include "base/mutant.h"
#include "chain/graph.h"
#include "measures/result.h"
#include "steady/method_table.h"
#include "steady/proof.h"

#include <jensen_round.h>

/* With fewer transitions the stationary vector takes well under a second, and gives more digits. */
enum { FEWEST_TRANSITIONS = 1 << 21 };
/* The first solve may have misjudged the answer's size, and the second its own round-off. An answer
 * that needs more is so rare that the proof entry by entry suits it better. */
enum { MOST_SOLVES = 3 };
/* Residuals lie on both sides of g, so each may take half of the width; a little is left over. */
#define RESIDUAL_SHARE 0.4
/* The value is no better than its interval, so a small one needs these digits whatever eps allows.
 * The stationary vector would give them unasked. */
#define WIDEST_RELATIVE 1e-6

typedef struct bias {
    const jensen_chain *chain;
    const target *f;
    pairs h;
    double *residual, *correction;
    team *crew;
    double lowest[MAX_CHUNKS], highest[MAX_CHUNKS];
} bias;

bool poisson_equation_suits(const steady_job *job)
{
    const jensen_options *options = job->options;
    return job->target_count == 1 && !options->vector && method_of(options) == AUTO &&
           options->numbers == JENSEN_NUMBERS_PLAIN &&
           chain_entries(job->chain) >= FEWEST_TRANSITIONS && !graph_is_deep(job->chain);
}

/* Sets the residual to f + Q h, and bounds its exact entries: S12 of docs/steady-proofs.md. */
static void bound_chunk(void *context, size_t chunk)
{
    bias *b = context;
    index_range rows = chunk_range(b->chain->states, chunk);
    unsigned mode = flush_pause();
    double lowest = INFINITY, highest = -INFINITY;
    for (size_t i = rows.first; i < rows.end; i++) {
        backward_row row = backward_row_at(b->chain, b->h, i);
        double gain = b->residual[i] = target_at(b->f, i) - row.value;
        double error =
            ERROR_TERM("steady.poisson.row", row.error) +
            ERROR_TERM("steady.poisson.rounding", 4 * JENSEN_U * (fabs(gain) + row.error));
        bool finite = isfinite(gain + error);
        double lower = finite ? gain - error : -INFINITY, upper = finite ? gain + error : INFINITY;
        lowest = lower < lowest ? lower : lowest;
        highest = upper > highest ? upper : highest;
    }
    b->lowest[chunk] = lowest;
    b->highest[chunk] = highest;
    flush_end(mode);
}

/* The value is the mean over the states, whose errors mostly cancel. */
static enclosure enclose_average(bias *b)
{
    size_t states = b->chain->states, chunks = chunks_for(blocks_for(states));
    team_run(b->crew, bound_chunk, b, chunks);
    enclosure answer = {.lower = INFINITY,
                        .upper = -INFINITY,
                        .roundoff = NAN,
                        .guarantee = JENSEN_PROVEN,
                        .method = jensen_steady_method(BICGSTAB)};
    for (size_t c = 0; c < chunks; c++) {
        answer.lower = fmin(answer.lower, b->lowest[c]);
        answer.upper = fmax(answer.upper, b->highest[c]);
    }
    double sum = 0;
    for (size_t i = 0; i < states; i++)
        sum += b->residual[i] - b->residual[0];
    answer.value = b->residual[0] + sum / (double)states;
    enclosure_settle(&answer, &(target){.min = b->f->min, .max = b->f->max});
    return answer;
}

/* With h = 0 the residual is f itself. */
static enclosure enclose_by_range(bias *b)
{
    double sum = 0;
    for (size_t i = 0; i < b->chain->states; i++)
        sum += b->residual[i] = target_at(b->f, i);
    return (enclosure){
        .value = sum / (double)b->chain->states, .lower = b->f->min, .upper = b->f->max};
}

static void refine(const steady_job *job, const problem *p, bias *b, linear_solver *solver,
                   width_ratio *left, width_ratio *settled)
{
    size_t states = b->chain->states;
    double unit = fmin(target_size(b->f), 1);
    enclosure bare = enclose_by_range(b);
    jensen_options aimed = *job->options;
    aimed.rel = aimed.rel > 0 ? fmin(aimed.rel, WIDEST_RELATIVE) : WIDEST_RELATIVE;
    width_ratio ratio = {0};
    width_ratio_include(&ratio, &bare, unit, &aimed);
    for (int solves = 0; solves < MOST_SOLVES; solves++) {
        double largest = DBL_MIN;
        for (size_t i = 0; i < states; i++) {
            b->residual[i] -= bare.value;
            largest = fabs(b->residual[i]) > largest ? fabs(b->residual[i]) : largest;
        }
        double aim = RESIDUAL_SHARE * enclosure_width(&bare) / fmax(ratio.needed, 1);
        solver->apply(solver, b->residual, fmax(aim / largest, LEAST_REDUCTION), b->correction);
        add_to_pairs_plain(solver->meter, states, b->correction, b->h.high, b->h.low);
        problem_charge(p, SWEEPS_PER_RESIDUAL);
        bare = enclose_average(b);
        bare.steps = solver->steps;
        job->answers[0] = bare;
        if (!MUTANT("steady.poisson.own_error"))
            enclosure_settle(job->answers, b->f);
        ratio = *settled = (width_ratio){0};
        width_ratio_include_attainable(&ratio, &bare, job->answers, unit, &aimed);
        width_ratio_include(settled, job->answers, unit, job->options);
        *left = ratio;
        if (ratio.needed <= 1 || !solver->converged || enclosure_least_size(&bare) == 0)
            return;
    }
}

jensen_status poisson_equation_solve(const steady_job *job, width_ratio *left, width_ratio *settled,
                                     jensen_error *error)
{
    size_t states = job->chain->states;
    problem p = job_problem(job, job->chain);
    work_budget budget = budget_of(p.work, p.work_limit, INFINITY);
    p.budget = &budget;
    *left = *settled = (width_ratio){INFINITY, INFINITY};
    if (!problem_spend(&p, SWEEPS_PER_SETUP))
        return JENSEN_OK;
    bias b = {.chain = job->chain,
              .f = job->targets,
              .h = {array_zeros(states, sizeof(double)), array_zeros(states, sizeof(double))},
              .residual = array_new(states, sizeof *b.residual),
              .correction = array_new(states, sizeof *b.correction),
              .crew = problem_team(&p)};
    jensen_meter uncounted = {0};
    linear_solver solver = {0};
    jensen_status status = b.h.high && b.h.low && b.residual && b.correction
                               ? krylov_open_plain(&p, BACKWARD, &uncounted, &solver, error)
                               : NO_MEMORY(error);
    solver.max_steps =
        job->settings->max_iterations ? job->settings->max_iterations : problem_first_steps(&p);
    solver.up_to_constant = solver.ends_on_stall = true;
    if (status == JENSEN_OK)
        refine(job, &p, &b, &solver, left, settled);
    job->run->steps += solver.steps;
    *job->work += budget.spent;
    linear_solver_release(&solver);
    team_free(b.crew);
    free(b.h.high);
    free(b.h.low);
    free(b.residual);
    free(b.correction);
    return status;
}
