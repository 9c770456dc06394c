/* The operator of a chain that is stored whole: P or Q as a sparse matrix, by rows for backward
 * products and by columns for forward ones. */
#include "kernels/operator.h"

#include "base/mutant.h"

jensen_status TYPED(operator_open)(chain_operator *op, const jensen_chain *chain,
                                   operator_direction direction, const jensen_options *options,
                                   jensen_meter *meter, jensen_error *error)
{
    *op = (chain_operator){chain, options, direction, .most_rounds = STAY_ROUNDS,
                           .mean_rounds = STAY_ROUNDS};
    operator_storage *s = &op->storage;
    TRY(TYPED(exits_open)(&op->leaving, chain, meter, error));
    bool forward = direction == OPERATOR_FORWARD;
    if (forward)
        TRY(chain_sources(chain, &s->incoming, error));
    s->value = array_zeros(chain_entries(chain), sizeof *s->value);
    s->diagonal = TYPED(vector_new)(chain->states);
    if (!s->value || !s->diagonal)
        return NO_MEMORY(error);
    s->a = (matrix){chain->states,
                    forward ? s->incoming.storage.start : chain->storage.start,
                    forward ? s->incoming.storage.state : chain->storage.state,
                    s->value,
                    s->diagonal,
                    NULL};
    return JENSEN_OK;
}

void TYPED(operator_release)(chain_operator *op)
{
    operator_storage *s = &op->storage;
    TYPED(matrix_release)(&s->a);
    TYPED(exits_release)(&op->leaving);
    columns_release(&s->incoming);
    free(s->value);
    TYPED(vector_free)(s->diagonal);
    *op = (chain_operator){0};
}

/* Where the matrix keeps entry k of this state's row. */
static jensen_num *entry_of(const chain_operator *op, size_t state, sparse_row row, size_t k)
{
    if (op->direction == OPERATOR_BACKWARD)
        return &op->storage.value[row.first + k];
    sparse_row sources = chain_column(&op->storage.incoming, row.state[k]);
    return &op->storage.value[sources.first + find_state(sources.state, sources.count, state)];
}

/* A discrete chain stores its probability of staying. */
static jensen_num stay_probability(const chain_operator *op, size_t state, jensen_meter *meter)
{
    const jensen_chain *chain = op->chain;
    if (chain->clock == JENSEN_CONTINUOUS)
        return DIV(SUB(NUM(op->rate), op->leaving.rate[state]), NUM(op->rate));
    if (chain_row(chain, state).count == 0)
        return NUM(1);
    return stored_rate(chain, chain_rate(chain, state, state), meter);
}

/* A jump into a state with m sources rounds in the division, the product and m additions. */
static void set_row_of_p(chain_operator *op, size_t state, jensen_meter *meter)
{
    const jensen_chain *chain = op->chain;
    sparse_row row = chain_row(chain, state);
    double rounds = 0;
    for (size_t k = 0; k < row.count; k++) {
        jensen_num move = stored_rate(chain, row.rate[k], meter);
        if (chain->clock == JENSEN_CONTINUOUS)
            move = DIV(move, NUM(op->rate));
        *entry_of(op, state, row, k) = move;
        if (op->direction == OPERATOR_BACKWARD)
            continue;
        double jump_rounds = (double)(chain_column(&op->storage.incoming, row.state[k]).count + 2);
        rounds += ERROR_TERM("products.mean_sources", VALUE(move) * jump_rounds);
        if (jump_rounds > op->most_rounds && !MUTANT("products.most_sources"))
            op->most_rounds = jump_rounds;
    }
    jensen_num stay = op->storage.diagonal[state] = stay_probability(op, state, meter);
    rounds += ERROR_TERM("products.mean_stay", VALUE(stay) * STAY_ROUNDS);
    if (rounds > op->mean_rounds)
        op->mean_rounds = rounds;
}

jensen_status TYPED(operator_expect)(chain_operator *op, double products, jensen_error *error)
{
    if (products < WORTH_TUNING || op->storage.a.tuned)
        return JENSEN_OK;
    return TYPED(matrix_tune)(&op->storage.a, op->options, error);
}

jensen_status TYPED(operator_set_p)(chain_operator *op, double rate, double products,
                                    jensen_meter *meter, jensen_error *error)
{
    ASSERT(op->chain->clock == JENSEN_CONTINUOUS ? rate > 0 && rate >= op->leaving.top : rate == 1);
    TYPED(matrix_release)(&op->storage.a);
    PHASE(QP);
    op->rate = rate;
    for (size_t i = 0; i < op->chain->states; i++)
        set_row_of_p(op, i, meter);
    return TYPED(operator_expect)(op, products, error);
}

jensen_status TYPED(operator_set_p_rows)(chain_operator *op, double rate, const uint32_t *states,
                                         size_t count, jensen_meter *meter, jensen_error *error)
{
    (void)error;
    ASSERT(op->direction == OPERATOR_FORWARD && !op->storage.a.tuned && rate > 0);
    PHASE(QP);
    op->rate = rate;
    for (size_t i = 0; i < count; i++) {
        ASSERT(VALUE(op->leaving.rate[states[i]]) <= rate);
        set_row_of_p(op, states[i], meter);
    }
    return JENSEN_OK;
}

jensen_status TYPED(operator_set_q)(chain_operator *op, double products, const jensen_meter *meter,
                                    jensen_error *error)
{
    TYPED(matrix_release)(&op->storage.a);
    for (size_t i = 0; i < op->chain->states; i++) {
        sparse_row row = chain_row(op->chain, i);
        for (size_t k = 0; k < row.count; k++)
            *entry_of(op, i, row, k) = stored_rate(op->chain, row.rate[k], meter);
        op->storage.diagonal[i] = NEG(op->leaving.rate[i]);
    }
    return TYPED(operator_expect)(op, products, error);
}

void TYPED(operator_apply)(const chain_operator *op, jensen_meter *meter, const jensen_num *x,
                           jensen_num *y)
{
    TYPED(matrix_apply)(&op->storage.a, meter, x, y);
}

size_t TYPED(operator_most_terms)(const chain_operator *op)
{
    if (op->direction == OPERATOR_BACKWARD)
        return op->leaving.degree;
    size_t most = 0;
    for (size_t i = 0; i < op->chain->states; i++) {
        size_t count = chain_column(&op->storage.incoming, i).count;
        most = count > most ? count : most;
    }
    return most;
}

extent TYPED(operator_extent)(const chain_operator *op)
{
    return TYPED(matrix_extent)(&op->storage.a);
}

size_t TYPED(operator_row)(const chain_operator *op, size_t state, size_t *to, jensen_num *rates,
                           const jensen_meter *meter)
{
    sparse_row row = chain_row(op->chain, state);
    for (size_t k = 0; k < row.count; k++) {
        to[k] = row.state[k];
        rates[k] = stored_rate(op->chain, row.rate[k], meter);
    }
    to[row.count] = state;
    rates[row.count] = NEG(op->leaving.rate[state]);
    return row.count + 1;
}

jensen_num *TYPED(initial_vector)(const jensen_chain *chain, const jensen_meter *meter)
{
    jensen_num *x = TYPED(vector_new)(chain->states);
    for (size_t i = 0; x && i < chain->states; i++) {
        double weight = chain->initial[i];
        if (weight > 0)
            x[i] = NUM_WITHIN(weight, jensen_mul_up(weight, chain->initial_error));
    }
    return x;
}
