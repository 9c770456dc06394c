/* Drawing the chains that a method is tested on. */
#include "verify/sample.h"

#include <math.h>

/* The largest exit rate times the time, by a method's growth: what it can do in about 0.1 s. */
static const double longest_run[] = {
    [JENSEN_GROWTH_STEEP] = 100, [JENSEN_GROWTH_LINEAR] = 3000, [JENSEN_GROWTH_LOGARITHMIC] = 1e6};

/* Longer runs of a chain that is not stiff would all end at its steady state. */
#define LONGEST_MILD_RUN 100.0
#define SHORTEST_RUN 0.01

/* Few enough states for a miss to be worked through by hand. */
enum { MOST_SMALL_STATES = 7 };

const char *sample_family_name(sample_family family)
{
    static const char *const names[] = {"small", "stiff", "absorbing", "larger", "discrete"};
    return names[family];
}

size_t sample_below(verify_sample *s, size_t limit)
{
    return (size_t)(random_draw(&s->random) * (double)limit);
}

/* Spread evenly over the orders of magnitude. */
static double draw_size(verify_sample *s, double low, double high)
{
    return low * pow(high / low, random_draw(&s->random));
}

/* A ring, or in an absorbing chain a line, with random transitions beside it. A quarter of the
 * chains have small whole rates, so that exit rates repeat. Returns the largest exit rate. */
static double draw_moves(verify_sample *s)
{
    bool stiff = s->family == FAMILY_STIFF, absorbing = s->family == FAMILY_ABSORBING;
    bool whole = !stiff && sample_below(s, 4) == 0;
    double unit = whole ? 1 : draw_size(s, 1e-3, 1e3), top = 0;
    for (uint32_t from = 0; from < s->states - absorbing; from++) {
        jensen_transition *row = s->moves + s->move_count;
        size_t count = 1 + sample_below(s, SAMPLE_DEGREE);
        double sum = 0, leaving = 0;
        for (size_t k = 0; k < count; k++) {
            size_t to = k == 0 ? (from + 1) % s->states : sample_below(s, s->states);
            double rate = whole ? (double)(1 + sample_below(s, 3))
                                : unit * draw_size(s, stiff ? 1e-8 : 0.05, 1);
            row[k] = (jensen_transition){from, (uint32_t)to, rate};
            sum += rate;
            leaving += to == from ? 0 : rate;
        }
        for (size_t k = 0; s->clock == JENSEN_DISCRETE && k < count; k++)
            row[k].rate /= sum;
        s->move_count += count;
        top = fmax(top, leaving);
    }
    return top;
}

static void draw_measures(verify_sample *s)
{
    bool spread = sample_below(s, 3) == 0, signs = sample_below(s, 3) == 0;
    for (size_t i = 0; i < s->states; i++) {
        s->initial[i] = i == 0 || (spread && sample_below(s, 2)) ? draw_size(s, 0.1, 1) : 0;
        s->label[i] = i == s->states - 1 || (i > 0 && sample_below(s, 4) == 0);
        s->reward[i] = i > 0 && sample_below(s, 3) == 0 ? 0 : draw_size(s, 0.1, 100);
        if (signs && sample_below(s, 2))
            s->reward[i] = 0 - s->reward[i];
    }
}

void sample_for_method(verify_sample *s, const jensen_method *method, uint64_t seed)
{
    size_t families = method->traits & JENSEN_TAKES_DISCRETE ? FAMILIES : FAMILY_DISCRETE;
    *s = (verify_sample){(sample_family)(seed % families), .random = random_seeded(seed)};
    bool discrete = s->family == FAMILY_DISCRETE;
    s->clock = discrete ? JENSEN_DISCRETE : JENSEN_CONTINUOUS;
    s->states = s->family == FAMILY_LARGER
                    ? SAMPLE_STATES - sample_below(s, SAMPLE_STATES - MOST_SMALL_STATES)
                    : 2 + sample_below(s, MOST_SMALL_STATES - 1);
    double top = draw_moves(s), longest = longest_run[method->growth];
    draw_measures(s);
    double run = s->family == FAMILY_STIFF
                     ? draw_size(s, longest / 10, longest)
                     : draw_size(s, discrete ? 1 : SHORTEST_RUN, LONGEST_MILD_RUN);
    /* The later time comes first, since a method must not count on their order. */
    for (size_t i = 0; i < SAMPLE_TIMES; i++) {
        s->times[i] = discrete ? floor(run) : run / top;
        run *= random_draw(&s->random);
    }
}

jensen_status sample_build(const verify_sample *s, jensen_chain **chain, jensen_error *error)
{
    TRY(jensen_chain_new(s->clock, s->states, s->moves, s->move_count, chain, error));
    TRY(jensen_chain_set_initial(*chain, s->initial, error));
    TRY(jensen_chain_add_label(*chain, "label", s->label, error));
    return jensen_chain_add_reward(*chain, "reward", s->reward, error);
}
