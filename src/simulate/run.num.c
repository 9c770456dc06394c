/* Feeding a path, block by block, to the estimators. */
#include "simulate/estimators.h"

/* The states that are handed on at a time: they stay in the cache, and the first block is enough to
 * show a frequent state. */
enum { BLOCK = 1 << 16 };
/* The longest path has 2^48 steps, whose holding times must add up to a double. */
#define LONGEST_HOLDING 1e280

/* The mean holding times, and the jump chain's cumulative probabilities. */
static void prepare_walk(simulation *job, jensen_num *holding)
{
    jensen_meter *meter = job->meter;
    const jensen_chain *chain = job->walk->chain;
    for (size_t i = 0; i < chain->states; i++) {
        sparse_row row = chain_row(chain, i);
        jensen_num leaving = NUM(0), sum = NUM(0);
        PHASE(INIT);
        for (size_t k = 0; k < row.count; k++)
            leaving = ADD(leaving, NUM(row.rate[k]));
        PHASE(QP);
        holding[i] = row.count > 0 ? DIV(NUM(1), leaving) : NUM(0);
        for (size_t k = 0; k + 1 < row.count; k++) {
            sum = ADD(sum, NUM(row.rate[k]));
            job->walk->threshold[row.first + k] = VALUE(DIV(sum, leaving));
        }
    }
}

static jensen_status next_block(simulation *job, uint32_t *block, size_t *count)
{
    if (job->path)
        TRY(job->path->read(job->path->reader, block, BLOCK, count));
    else
        *count = walk_on(job->walk, block, BLOCK);
    for (size_t n = 0; n < *count; n++)
        job->visits[block[n]]++;
    job->length += *count;
    if (job->walk && job->options->progress)
        job->options->progress(job->options->listener,
                               (double)job->length / ((double)job->settings->steps + 1));
    return JENSEN_OK;
}

/* The standard method keeps to the first state. A start is often never seen again, so the others
 * take the state that the first block visits most. */
static size_t choose_regeneration(const simulation *job, const uint32_t *block, size_t count)
{
    size_t regeneration = block[0];
    for (size_t n = 0; job->method != ESTIMATOR_STANDARD && n < count; n++)
        regeneration = job->visits[block[n]] > job->visits[regeneration] ? block[n] : regeneration;
    return regeneration;
}

static jensen_status follow(simulation *job, uint32_t *block, batches *regenerative, returns *every,
                            jensen_error *error)
{
    jensen_meter *meter = job->meter;
    size_t count;
    PHASE(MVM);
    TRY(next_block(job, block, &count));
    ASSERT(count > 0);
    job->regeneration = choose_regeneration(job, block, count);
    while (count > 0) {
        TYPED(batches_add)(regenerative, block, count);
        if (every->of)
            TRY(TYPED(returns_add)(every, block, count, error));
        TRY(next_block(job, block, &count));
    }
    PHASE(SOL);
    TYPED(batches_conclude)(regenerative);
    if (every->of)
        TYPED(returns_conclude)(every);
    return JENSEN_OK;
}

static jensen_status find_holding_times(simulation *job, jensen_num *holding, jensen_error *error)
{
    jensen_meter *meter = job->meter;
    if (job->walk)
        prepare_walk(job, holding);
    for (size_t i = 0; i < job->states; i++) {
        if (job->path)
            holding[i] = NUM(job->path->holding[i]);
        if (!(VALUE(holding[i]) < LONGEST_HOLDING))
            return FAIL(error, JENSEN_METHOD_FAILED,
                        "overflow: the mean holding time of state %zu is too long to add up", i);
    }
    return JENSEN_OK;
}

jensen_status TYPED(simulation_run)(simulation *job, jensen_error *error)
{
    jensen_num *holding = array_new(job->states, sizeof *holding);
    uint32_t *block = array_new(BLOCK, sizeof *block);
    batches regenerative = {0};
    returns every = {0};
    jensen_status status =
        holding && block ? find_holding_times(job, holding, error) : NO_MEMORY(error);
    if (status == JENSEN_OK)
        status = TYPED(batches_open)(&regenerative, job, holding, error);
    if (status == JENSEN_OK && job->method != ESTIMATOR_STANDARD)
        status = TYPED(returns_open)(&every, job, holding, error);
    if (status == JENSEN_OK)
        status = follow(job, block, &regenerative, &every, error);
    TYPED(batches_release)(&regenerative);
    TYPED(returns_release)(&every);
    free(holding);
    free(block);
    return status;
}
