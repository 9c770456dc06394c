/* Exploring across ranks, on a grid whose states and transitions are known. */
#include "chain/part.h"
#include "mpi/explore.h"
#include "tests/mpi/on_ranks.h"

static jensen_error error;

/* A state has a word for each coordinate. A step up in x has the rate 1 + y, and one in y, 1 + x.
 */
typedef struct grid {
    uint64_t side[2];
    bool breaks; /* in the far corner */
} grid;

static jensen_status start(void *model, jensen_explorer *explorer, jensen_error *why)
{
    (void)model, (void)why;
    jensen_emit(explorer, (uint64_t[]){0, 0}, 1);
    return JENSEN_OK;
}

static jensen_status expand(void *model, const uint64_t *at, double *values,
                            jensen_explorer *explorer, jensen_error *why)
{
    const grid *g = model;
    values[0] = (double)(at[0] * g->side[1] + at[1]);
    for (size_t k = 0; k < 2; k++) {
        if (at[k] + 1 < g->side[k])
            jensen_emit(explorer, (uint64_t[]){at[0] + (k == 0), at[1] + (k == 1)},
                        1 + (double)at[1 - k]);
    }
    bool is_last = at[0] + 1 == g->side[0] && at[1] + 1 == g->side[1];
    return g->breaks && is_last ? FAIL(why, JENSEN_BAD_MODEL, "the corner is bad") : JENSEN_OK;
}

static jensen_status explore(grid g, size_t max_states, jensen_chain **chain)
{
    static const jensen_variable variables[] = {{"x", 0, 16, 0, false}, {"y", 64, 16, 0, false}};
    jensen_generator generator = {
        JENSEN_CONTINUOUS, 2, &g, start, expand, &(jensen_measure_spec){"place", false}, 1,
        variables,         2};
    return explore_part(&generator, &(explore_options){.max_states = max_states}, chain, &error);
}

static double rate_between(grid g, double from, double to)
{
    double side = (double)g.side[1], x = floor(from / side), y = from - x * side;
    return to == from + side ? 1 + y : to == from + 1 && y + 1 < side ? 1 + x : 0;
}

/* Each ghost must stand for the state that the model leads to, or comes from. */
static void check_rows(grid g, const jensen_chain *chain)
{
    double *place = array_new(chain_room(chain), sizeof *place);
    assert_non_null(place);
    for (size_t i = 0; i < chain->states; i++)
        place[i] = chain->measures[0].rate ? chain->measures[0].rate[i] : 0;
    size_t entries = (g.side[0] - 1) * g.side[1] + g.side[0] * (g.side[1] - 1);
    for (ghost_kind kind = 0; kind < GHOST_KINDS; kind++) {
        chain_update_ghosts(chain, kind, place, sizeof *place);
        size_t met = 0,
               rows = kind == GHOST_SOURCES ? chain_with_ghosts(chain, kind) : chain->states;
        for (size_t i = 0; i < rows; i++) {
            sparse_row row =
                kind == GHOST_SOURCES ? chain_inward_row(chain, i) : chain_row(chain, i);
            for (size_t k = 0; k < row.count; k++, met++)
                assert_near(row.rate[k], rate_between(g, place[i], place[row.state[k]]), 0);
        }
        assert_int_equal(ranks_total(chain->ranks, met), entries);
    }
    free(place);
}

/* The largest grid has more successors than one batch holds. */
TEST(the_parts_make_up_the_model)
{
    static const grid grids[] = {
        {{1, 1}, false}, {{1, 2}, false}, {{7, 3}, false}, {{500, 600}, false}};
    for (const grid *g = grids; g < grids + COUNT_OF(grids); g++) {
        jensen_chain *chain;
        assert_ok(explore(*g, 0, &chain));
        assert_int_equal(jensen_chain_states(chain), g->side[0] * g->side[1]);
        check_rows(*g, chain);
        jensen_chain_free(chain);
    }
}

/* Straight cuts cross some 1% of the transitions, where owners by chance would cross half or more.
 */
TEST(the_shares_are_even_and_few_transitions_cross)
{
    jensen_chain *chain;
    assert_ok(explore((grid){{200, 200}, false}, 0, &chain));
    double ranks = (double)chain->ranks->count;
    assert_near((double)chain->states * ranks, 200.0 * 200, 1000);
    assert_between((double)ranks_total(chain->ranks, chain_entries(chain->part->inflow)), 0,
                   2 * 200 * (ranks - 1));
    jensen_chain_free(chain);
}

TEST(one_ranks_failure_is_that_of_all)
{
    jensen_chain *chain;
    assert_fails(explore((grid){{20, 20}, true}, 0, &chain), JENSEN_BAD_MODEL, "the corner is bad");
    assert_null(chain);
    assert_fails(explore((grid){{20, 20}, false}, 399, &chain), JENSEN_LIMIT,
                 "more than 399 states");
    assert_ok(explore((grid){{20, 20}, false}, 400, &chain));
    jensen_chain_free(chain);
}

int main(int argc __attribute__((unused)), char **argv)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_parts_make_up_the_model),
        cmocka_unit_test(the_shares_are_even_and_few_transitions_cross),
        cmocka_unit_test(one_ranks_failure_is_that_of_all)};
    ranks_begin(argv);
    return ranks_end(cmocka_run_group_tests(tests, NULL, NULL));
}
