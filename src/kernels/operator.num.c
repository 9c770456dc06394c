/* The operator of a chain that is stored whole: P or Q as a sparse matrix, by rows for backward
 * products and by columns for forward ones.
 *
 * For the vector kernels it is cut into slices a page at a time, and those are the only copy that
 * is made. Otherwise it has an array of values, on the chain's pattern or its transpose. */
#include "kernels/operator.h"

#include "base/mutant.h"
#include "kernels/chain_matrix.h"

/* With this many entries, an array of values misses the cache so often in the making that slices
 * are no dearer, however few the products. */
enum { ALWAYS_SLICED = 1 << 22 };

static ghost_kind ghosts_of(const chain_operator *op)
{
    return op->direction == OPERATOR_FORWARD ? GHOST_SOURCES : GHOST_TARGETS;
}

jensen_status TYPED(operator_open)(chain_operator *op, const jensen_chain *chain,
                                   operator_direction direction, const jensen_options *options,
                                   jensen_meter *meter, jensen_error *error)
{
    *op = (chain_operator){chain, options, direction, .most_rounds = STAY_ROUNDS,
                           .mean_rounds = STAY_ROUNDS};
    operator_storage *s = &op->storage;
    TRY(TYPED(exits_open)(&op->leaving, chain, meter, error));
    if (!(s->diagonal = TYPED(vector_new)(chain->states)))
        return NO_MEMORY(error);
    s->a = (matrix){.rows = chain->states,
                    .diagonal = s->diagonal,
                    .ghosts = chain_with_ghosts(chain, ghosts_of(op)) - chain->states};
    return direction == OPERATOR_FORWARD ? page_index_open(&s->index, chain, error) : JENSEN_OK;
}

static void release_entries(operator_storage *s)
{
    TYPED(matrix_release)(&s->a);
    columns_release(&s->incoming);
    free(s->value);
    s->value = NULL;
    s->a = (matrix){.rows = s->a.rows, .diagonal = s->diagonal, .ghosts = s->a.ghosts};
}

void TYPED(operator_release)(chain_operator *op)
{
    release_entries(&op->storage);
    TYPED(exits_release)(&op->leaving);
    page_index_release(&op->storage.index);
    TYPED(vector_free)(op->storage.diagonal);
    *op = (chain_operator){0};
}

/* An entry off the diagonal: of P at this uniformization rate, or of Q if that is 0. */
static inline jensen_num entry_for(const jensen_chain *chain, double stored, double rate,
                                   jensen_meter *meter)
{
    jensen_num entry = stored_rate(chain, stored, meter);
    return rate > 0 && chain->clock == JENSEN_CONTINUOUS ? DIV(entry, NUM(rate)) : entry;
}

/* Makes the array of values, all 0, unless there is one. */
static jensen_status need_values(chain_operator *op, jensen_error *error)
{
    operator_storage *s = &op->storage;
    if (s->value)
        return JENSEN_OK;
    release_entries(s);
    bool forward = op->direction == OPERATOR_FORWARD;
    if (forward)
        TRY(chain_sources(op->chain, &s->incoming, error));
    if (!(s->value = array_zeros(chain_source_entries(op->chain), sizeof *s->value)))
        return NO_MEMORY(error);
    size_t ghosts = s->a.ghosts;
    s->a = matrix_on_pattern(op->chain, forward ? &s->incoming : NULL, s->value, s->diagonal);
    s->a.ghosts = ghosts;
    return JENSEN_OK;
}

static void set_values(chain_operator *op, size_t state, double rate, jensen_meter *meter)
{
    operator_storage *s = &op->storage;
    bool forward = op->direction == OPERATOR_FORWARD;
    sparse_row row = forward ? chain_inward_row(op->chain, state) : chain_row(op->chain, state);
    for (size_t k = 0; k < row.count; k++) {
        size_t place = row.first + k;
        if (forward) {
            sparse_row sources = chain_column(&s->incoming, row.state[k]);
            place = sources.first + find_state(sources.state, sources.count, state);
        }
        s->value[place] = entry_for(op->chain, row.rate[k], rate, meter);
    }
}

#ifdef JENSEN_PLAIN
static jensen_status slice_pages(chain_operator *op, double rate, page *p, jensen_meter *meter,
                                 jensen_error *error)
{
    operator_storage *s = &op->storage;
    release_entries(s);
    TRY(matrix_begin(&s->a, chain_source_entries(op->chain), op->options, error));
    for (size_t number = 0; p->first + p->count < op->chain->states; number++) {
        TRY(op->direction == OPERATOR_FORWARD ? page_load_columns(p, &s->index, number, error)
                                              : page_load_rows(p, op->chain, number, error));
        for (size_t k = 0; k < p->start[p->count]; k++)
            p->rate[k] = entry_for(op->chain, p->rate[k], rate, meter);
        TRY(matrix_add_rows(&s->a, p->first, p->count, p->start, p->state, p->rate, error));
    }
    return JENSEN_OK;
}
#endif

/* Sets all the entries off the diagonal, as entry_for gives them. */
static jensen_status set_entries(chain_operator *op, double rate, double products,
                                 jensen_meter *meter, jensen_error *error)
{
#ifdef JENSEN_PLAIN
    size_t entries = chain_source_entries(op->chain);
    if ((products >= WORTH_TUNING || entries >= ALWAYS_SLICED) &&
        matrix_can_slice(op->chain->states, entries, op->options)) {
        page loaded = {0};
        jensen_status status = slice_pages(op, rate, &loaded, meter, error);
        page_release(&loaded);
        return status;
    }
#endif
    TYPED(matrix_release)(&op->storage.a);
    TRY(need_values(op, error));
    size_t rows =
        op->chain->states + (op->direction == OPERATOR_FORWARD ? op->storage.a.ghosts : 0);
    for (size_t i = 0; i < rows; i++)
        set_values(op, i, rate, meter);
    return TYPED(operator_expect)(op, products, error);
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
static void set_diagonal_of_p(chain_operator *op, size_t state, jensen_meter *meter)
{
    jensen_num stay = op->storage.diagonal[state] = stay_probability(op, state, meter);
    if (op->direction == OPERATOR_BACKWARD)
        return;
    sparse_row row = chain_row(op->chain, state);
    double rounds = 0, most = op->most_rounds, inverse = 1 / op->rate;
    for (size_t k = 0; k < row.count; k++) {
        double jump_rounds = (double)op->storage.index.sources[row.state[k]] + 2;
        rounds += ERROR_TERM("products.mean_sources", row.rate[k] * inverse * jump_rounds);
        most = jump_rounds > most && !MUTANT("products.most_sources") ? jump_rounds : most;
    }
    op->most_rounds = most;
    rounds += ERROR_TERM("products.mean_stay", VALUE(stay) * STAY_ROUNDS);
    if (rounds > op->mean_rounds)
        op->mean_rounds = rounds;
}

static void unite_rounds(chain_operator *op)
{
    op->most_rounds = ranks_greatest(op->chain->ranks, op->most_rounds);
    op->mean_rounds = ranks_greatest(op->chain->ranks, op->mean_rounds);
}

jensen_status TYPED(operator_expect)(chain_operator *op, double products, jensen_error *error)
{
    if (products < WORTH_TUNING || op->storage.a.tuned)
        return JENSEN_OK;
    ASSERT(op->storage.value);
    return TYPED(matrix_tune)(&op->storage.a, op->options, error);
}

jensen_status TYPED(operator_set_p)(chain_operator *op, double rate, double products,
                                    jensen_meter *meter, jensen_error *error)
{
    ASSERT(op->chain->clock == JENSEN_CONTINUOUS ? rate > 0 && rate >= op->leaving.top : rate == 1);
    PHASE(QP);
    op->rate = rate;
    for (size_t i = 0; i < op->chain->states; i++)
        set_diagonal_of_p(op, i, meter);
    unite_rounds(op);
    return set_entries(op, rate, products, meter, error);
}

jensen_status TYPED(operator_set_p_rows)(chain_operator *op, double rate, const uint32_t *states,
                                         size_t count, jensen_meter *meter, jensen_error *error)
{
    ASSERT(op->direction == OPERATOR_FORWARD && !op->storage.a.tuned && rate > 0);
    TRY(need_values(op, error));
    PHASE(QP);
    op->rate = rate;
    for (size_t i = 0; i < count; i++) {
        if (states[i] < op->chain->states) {
            ASSERT(VALUE(op->leaving.rate[states[i]]) <= rate);
            set_diagonal_of_p(op, states[i], meter);
        }
        set_values(op, states[i], rate, meter);
    }
    unite_rounds(op);
    return JENSEN_OK;
}

jensen_status TYPED(operator_set_q)(chain_operator *op, double products, const jensen_meter *meter,
                                    jensen_error *error)
{
    for (size_t i = 0; i < op->chain->states; i++)
        op->storage.diagonal[i] = NEG(op->leaving.rate[i]);
    return set_entries(op, 0, products, &(jensen_meter){.rule = meter->rule}, error);
}

void TYPED(operator_update_ghosts)(const chain_operator *op, const jensen_num *x)
{
    chain_update_ghosts(op->chain, ghosts_of(op), x, sizeof *x);
}

void TYPED(operator_apply)(const chain_operator *op, jensen_meter *meter, const jensen_num *x,
                           jensen_num *y)
{
    ASSERT(op->storage.value || op->storage.a.tuned);
    const matrix *a = &op->storage.a;
    TYPED(operator_update_ghosts)(op, x);
    if (a->tuned)
        TYPED(matrix_apply)(a, meter, x, y);
    else
        TYPED(matrix_apply_part)(a, meter, x, y, 0, a->rows);
}

size_t TYPED(operator_most_terms)(const chain_operator *op)
{
    if (op->direction == OPERATOR_BACKWARD)
        return op->leaving.degree;
    size_t most = 0;
    for (size_t i = 0; i < op->chain->states; i++) {
        size_t count = op->storage.index.sources[i];
        most = count > most ? count : most;
    }
    return (size_t)ranks_greatest(op->chain->ranks, (double)most);
}

extent TYPED(operator_extent)(const chain_operator *op)
{
    extent all = TYPED(matrix_extent)(&op->storage.a);
    all.ranks = op->chain->ranks;
    return all;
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

jensen_num *TYPED(state_vector)(const jensen_chain *chain)
{
    return TYPED(vector_new)(chain_room(chain));
}

jensen_num *TYPED(initial_vector)(const jensen_chain *chain, const jensen_meter *meter)
{
    jensen_num *x = TYPED(state_vector)(chain);
    for (size_t i = 0; x && i < chain->states; i++) {
        double weight = chain->initial[i];
        if (weight > 0)
            x[i] = NUM_WITHIN(weight, jensen_mul_up(weight, chain->initial_error));
    }
    return x;
}
