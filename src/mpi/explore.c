/* The states are found, and then moved to their owners. Each owner sorts its states and expands
 * them again, into rows. A target that it does not own becomes a ghost. */
#include "mpi/explore.h"

#include "model/order.h"
#include "model/writer.h"
#include "mpi/discover.h"
#include "mpi/links.h"
#include "mpi/mail.h"
#include "mpi/owners.h"
#include "mpi/world.h"

#include <string.h>

typedef struct exploration {
    batch_source source;
    ownership owners;
    state_table table; /* this rank's states, and then its ghosts */
    size_t own;
    PetscSFNode *ghosts;
    chain_writer writer;
} exploration;

static jensen_status append_states(state_table *table, const mail *moved, jensen_error *error)
{
    if (!states_reserve_packed(table, moved->count + 1))
        return NO_MEMORY(error);
    memcpy(table->packed + table->count * table->words, moved->received,
           moved->count * table->words * sizeof(uint64_t));
    table->count += moved->count;
    return JENSEN_OK;
}

static jensen_status move_to_owners(exploration *e, const state_table *found, mail *moved,
                                    jensen_error *error)
{
    for (size_t next = 0; ranks_any(world_ranks(), next < found->count);) {
        for (; next < found->count && moved->posted < MAIL_BATCH; next++) {
            const uint64_t *state = found->packed + next * found->words;
            TRY(mail_post(moved, owner_of(&e->owners, state), state, error));
        }
        TRY(mail_deliver(moved, error));
        TRY(append_states(&e->table, moved, error));
    }
    return JENSEN_OK;
}

static jensen_status find_own_states(exploration *e, size_t max_states, jensen_error *error)
{
    state_table found = {.words = e->table.words};
    mail moved = {0};
    jensen_status status = discover_states(&e->source, max_states, &found, error);
    free(found.slot_block);
    found.slot_block = NULL;
    if (status == JENSEN_OK)
        status = owners_choose(&e->owners, &e->source, &found, error);
    if (status == JENSEN_OK)
        status = mail_open(&moved, found.words, error);
    if (status == JENSEN_OK)
        status = move_to_owners(e, &found, &moved, error);
    mail_release(&moved);
    states_release(&found);
    e->own = e->table.count;
    return status;
}

static jensen_status write_rows(exploration *e, state_batch *batch, jensen_error *error)
{
    TRY(writer_open(&e->writer, &e->source, &(double){1}, 1, error));
    for (size_t next = 0; next < e->own; next += batch->rows) {
        TRY(expand_next(batch, &e->table, next, e->own, error));
        TRY(add_states(&e->table, batch->states, batch->count, batch->targets, error));
        jensen_status status = writer_add(&e->writer, batch, error);
        if (status != JENSEN_OK) /* its message has this rank's own numbers for the states */
            return FAIL(error, status, "on rank %zu, %s", world_ranks()->rank, error->message);
    }
    e->writer.rows.targets = e->table.count;
    return writer_set_states(&e->writer, e->own > 0 ? e->own : 1, NULL, error);
}

static jensen_status make_rows(exploration *e, jensen_chain **chain, jensen_error *error)
{
    state_batch batch = {.source = &e->source};
    jensen_status status = write_rows(e, &batch, error);
    batch_release(&batch);
    if (status == JENSEN_OK)
        status = writer_finish(&e->writer, chain, error);
    TRY(ranks_agree(world_ranks(), status, error));
    return status;
}

/* Each question is a ghost's state and then its number; each answer is that number, and the state's
 * on its owner. */
static jensen_status answer_questions(const exploration *e, const mail *questions, mail *answers,
                                      jensen_error *error)
{
    const uint64_t *question = questions->received;
    for (size_t r = 0; r < world_ranks()->count; r++) {
        for (size_t k = 0; k < questions->from[r]; k++, question += questions->words) {
            uint32_t number;
            if (!states_find(&e->table, question, 1, &number) || number >= e->own)
                return FAIL(error, JENSEN_BAD_MODEL,
                            "the ranks disagree on the model's states; check that all read the "
                            "same files");
            TRY(mail_post(answers, r, (uint64_t[]){question[e->table.words], number}, error));
        }
    }
    return mail_deliver(answers, error);
}

static jensen_status ask_owners(exploration *e, mail *questions, mail *answers, uint64_t *question,
                                jensen_error *error)
{
    size_t words = e->table.words, count = e->table.count - e->own;
    for (size_t next = 0; ranks_any(world_ranks(), next < count);) {
        for (; next < count && questions->posted < MAIL_BATCH; next++) {
            memcpy(question, e->table.packed + (e->own + next) * words, words * sizeof *question);
            question[words] = next;
            e->ghosts[next].rank = (PetscInt)owner_of(&e->owners, question);
            TRY(mail_post(questions, (size_t)e->ghosts[next].rank, question, error));
        }
        TRY(mail_deliver(questions, error));
        TRY(answer_questions(e, questions, answers, error));
        for (size_t k = 0; k < answers->count; k++)
            e->ghosts[answers->received[2 * k]].index = (PetscInt)answers->received[2 * k + 1];
    }
    return JENSEN_OK;
}

static jensen_status locate_ghosts(exploration *e, jensen_error *error)
{
    mail questions = {0}, answers = {0};
    uint64_t *question = array_new(e->table.words + 1, sizeof *question);
    e->ghosts = array_new(e->table.count - e->own, sizeof *e->ghosts);
    jensen_status status = question && e->ghosts ? JENSEN_OK : NO_MEMORY(error);
    if (status == JENSEN_OK)
        status = mail_open(&questions, e->table.words + 1, error);
    if (status == JENSEN_OK)
        status = mail_open(&answers, 2, error);
    if (status == JENSEN_OK)
        status = ask_owners(e, &questions, &answers, question, error);
    mail_release(&questions);
    mail_release(&answers);
    free(question);
    return status;
}

static bool is_owned(const void *owners, const uint64_t *state)
{
    return owner_of(owners, state) == world_ranks()->rank;
}

/* Leaves the weights unscaled. */
static jensen_status add_initial_weights(exploration *e, double *weights, jensen_error *error)
{
    batch_source own = e->source;
    own.keeps = is_owned;
    own.context = &e->owners;
    state_batch emitted = {.source = &own};
    batch_add_initial(&emitted);
    jensen_status status = batch_number(&emitted, &e->table, error);
    weights[0] = 0;
    for (size_t k = 0; status == JENSEN_OK && k < emitted.count; k++)
        weights[emitted.targets[k]] += emitted.rates[k];
    batch_release(&emitted);
    return status;
}

static jensen_status build(exploration *e, const explore_options *options, jensen_chain **made,
                           jensen_error *error)
{
    size_t usual = JENSEN_DEFAULT_MAX_STATES * world_ranks()->count;
    TRY(find_own_states(e, options->max_states ? options->max_states : usual, error));
    if (!states_reserve(&e->table, 1) || !sort_states(&e->table, options->ignored_bits))
        return NO_MEMORY(error);
    TRY(make_rows(e, made, error));
    jensen_chain *chain = *made;
    TRY(add_initial_weights(e, chain->initial, error));
    TRY(locate_ghosts(e, error));
    free(e->table.slot_block);
    e->table.slot_block = NULL;
    size_t ghosts = e->table.count - e->own;
    chain->packed = array_copy(e->table.packed, e->own, e->table.words * sizeof *chain->packed);
    states_release(&e->table);
    if (!chain->packed)
        return NO_MEMORY(error);
    TRY(link_part(chain, e->own, e->ghosts, ghosts, error));
    return jensen_chain_set_initial(chain, chain->initial, error);
}

jensen_status explore_part(const jensen_generator *generator, const explore_options *options,
                           jensen_chain **chain, jensen_error *error)
{
    *chain = NULL;
    exploration e = {.source = {generator, options->without_values ? 0 : generator->measure_count,
                                .max_states = CHAIN_MAX_STATES},
                     .table.words = generator->words};
    jensen_status status = build(&e, options, chain, error);
    writer_release(&e.writer);
    states_release(&e.table);
    owners_release(&e.owners);
    free(e.ghosts);
    return chain_keep_if_made(chain, status);
}
