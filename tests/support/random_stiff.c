/* Drawing stiff chains. The fastest rates are about 1, before a common factor. */
#include "tests/support/random_stiff.h"

#include "tests/support/check.h"

static jensen_error error;

static double between(sample *s, double low, double high)
{
    return random_magnitude(&s->seed, low, high);
}

static void add_move(sample *s, size_t from, size_t to, double rate)
{
    size_t parts = one_in(s, 8) ? 3 : 1;
    for (size_t k = 0; k < parts; k++)
        s->moves[s->problem.count++] =
            (jensen_transition){(uint32_t)from, (uint32_t)to, rate * between(s, 0.3, 1)};
}

static void draw_repairable(sample *s)
{
    size_t states = s->problem.states = 3 + random_below(&s->seed, 9);
    double failure = between(s, 1e-13, 0.1);
    for (size_t i = 0; i + 1 < states; i++) {
        add_move(s, i, i + 1, failure);
        add_move(s, i + 1, one_in(s, 4) ? random_below(&s->seed, i + 1) : i, between(s, 0.01, 1));
    }
}

static void draw_rings(sample *s)
{
    size_t length = 3 + random_below(&s->seed, 4), rings = 1 + random_below(&s->seed, 2);
    double back = one_in(s, 2) ? 0 : between(s, 1e-3, 1);
    s->problem.states = rings * length + 1;
    for (size_t first = 0; first < rings * length; first += length) {
        for (size_t i = 0; i < length; i++) {
            add_move(s, first + i, first + (i + 1) % length, 1);
            if (back > 0)
                add_move(s, first + (i + 1) % length, first + i, back);
        }
        add_move(s, first + 1, first + length, between(s, one_in(s, 2) ? 1e-50 : 1e-12, 1e-2));
        if (one_in(s, 2))
            add_move(s, first + length, first, between(s, 1e-6, 1));
    }
}

static void draw_wearing(sample *s)
{
    size_t stages = 1 + random_below(&s->seed, 5);
    double wear = fmin(between(s, one_in(s, 2) ? 1e-20 : 1e-2, 10) / s->scaled_time, 1);
    double on = between(s, 1e-6, 1);
    s->problem.states = 2 * stages + 1;
    for (size_t i = 0; i < 2 * stages; i += 2) {
        add_move(s, i, i + 1, on);
        add_move(s, i + 1, i, 1);
        add_move(s, i, i + 2, wear);
        add_move(s, i + 1, i + 2, wear);
    }
}

static void draw_tangled(sample *s)
{
    size_t states = s->problem.states = 2 + random_below(&s->seed, 7);
    add_move(s, 0, 1, between(s, 1e-12, 1));
    for (size_t k = states + random_below(&s->seed, 2 * states); k > 0; k--)
        add_move(s, random_below(&s->seed, states), random_below(&s->seed, states),
                 between(s, 1e-12, 1));
}

/* The reward is rare like the label, or not; and may have both signs. */
static void draw_stiff_measures(sample *s)
{
    size_t states = s->problem.states;
    bool spread = one_in(s, 5), rare = one_in(s, 2), signs = one_in(s, 4);
    for (size_t i = 0; i < states; i++) {
        s->initial[i] = i == 0 || (spread && 2 * i < states) ? between(s, 1e-3, 1) : 0;
        s->label[i] = i == states - 1;
        if (!rare || i + 2 >= states)
            s->reward[i] = between(s, 1e-3, 1e3) * (signs && one_in(s, 2) ? -1 : 1);
    }
    assert_ok(jensen_chain_set_initial(s->chain, s->initial, &error));
    assert_ok(jensen_chain_add_label(s->chain, "label", s->label, &error));
    assert_ok(jensen_chain_add_reward(s->chain, "reward", s->reward, &error));
}

stiff_family sample_draw_stiff(sample *s, uint64_t number)
{
    static void (*const draw[FAMILIES])(sample *) = {draw_repairable, draw_rings, draw_wearing,
                                                     draw_tangled};
    *s = (sample){.number = number, .seed = ~number};
    s->problem = (exact_problem){JENSEN_CONTINUOUS, .moves = s->moves, .initial = s->initial};
    s->scaled_time = between(s, 1, 1e12);
    stiff_family family = (stiff_family)(number % FAMILIES);
    draw[family](s);
    double unit = between(s, 1e-6, 1e6);
    for (size_t k = 0; k < s->problem.count; k++)
        s->moves[k].rate *= unit;
    assert_ok(jensen_chain_new(JENSEN_CONTINUOUS, s->problem.states, s->moves, s->problem.count,
                               &s->chain, &error));
    draw_stiff_measures(s);
    s->time_count = one_in(s, 5) ? 2 + random_below(&s->seed, MAX_TIMES - 1) : 1;
    double last = s->scaled_time / jensen_chain_max_rate(s->chain);
    double earliest = one_in(s, 2) ? 1e-6 : 0.05;
    for (size_t i = 0; i < s->time_count; i++)
        s->times[i] = i == 0 ? last : last * between(s, earliest, 1);
    sample_find_references(s);
    return family;
}
