/* The textbook loop, written apart from the library's solvers so that it can check them too. It
 * gets every ordinary advantage: 32-bit indices, a tight truncation point and no subnormals. */
#include "experiments/bench/textbook.h"

#include "base/flush.h"

#include <math.h>
#include <stdlib.h>

typedef struct csr {
    uint32_t *start, *index;
    double *value;
} csr;

/* P transposed, diagonal included. start[j + 1] runs ahead as column j fills. */
static void uniformize(const jensen_chain *chain, double rate, csr p)
{
    size_t states = jensen_chain_states(chain);
    const uint32_t *to;
    const double *rates;
    for (size_t i = 0; i < states; i++) {
        for (size_t k = jensen_chain_row(chain, i, &to, &rates); k-- > 0;)
            p.start[to[k] + 2]++;
    }
    for (size_t i = 0; i < states; i++)
        p.start[i + 2] += p.start[i + 1] + 1;
    for (uint32_t i = 0; i < states; i++) {
        double exit = 0;
        size_t count = jensen_chain_row(chain, i, &to, &rates);
        for (size_t k = 0; k <= count; k++) {
            uint32_t place = p.start[(k < count ? to[k] : i) + 1]++;
            p.index[place] = i;
            p.value[place] = k < count ? rates[k] / rate : 1 - exit / rate;
            exit += k < count ? rates[k] : 0;
        }
    }
}

static void multiply(csr p, size_t states, const double *restrict x, double *restrict y)
{
    for (size_t i = 0; i < states; i++) {
        double sum = 0;
        for (uint32_t k = p.start[i]; k < p.start[i + 1]; k++)
            sum += p.value[k] * x[p.index[k]];
        y[i] = sum;
    }
}

static void iterate(csr p, size_t states, double mean, uint64_t steps, double *x, double *sum)
{
    double *y = x + states;
    unsigned mode = flush_begin();
    for (uint64_t n = 0;; n++) {
        long double k = (long double)n;
        double weight = (double)expl(k * logl(mean) - mean - lgammal(k + 1));
        for (size_t i = 0; weight > 1e-20 && i < states; i++)
            sum[i] += weight * x[i];
        if (n == steps)
            break;
        multiply(p, states, x, y);
        double *next = y;
        y = x;
        x = next;
    }
    flush_end(mode);
}

double textbook_solve(const jensen_chain *chain, size_t measure, double time, double eps,
                      uint64_t *steps)
{
    size_t states = jensen_chain_states(chain), entries = jensen_chain_transitions(chain) + states;
    double rate = jensen_chain_max_rate(chain), mean = NAN;
    csr p = {calloc(states + 2, sizeof(uint32_t)), calloc(entries, sizeof(uint32_t)),
             calloc(entries, sizeof(double))};
    double *x = calloc(2 * states, sizeof *x), *sum = calloc(states, sizeof *sum);
    if (p.start && p.index && p.value && x && sum &&
        jensen_poisson_quantile(rate * time, eps, steps, NULL, NULL) == JENSEN_OK) {
        uniformize(chain, rate, p);
        for (size_t i = 0; i < states; i++)
            x[i] = jensen_chain_initial(chain, i);
        iterate(p, states, rate * time, *steps, x, sum);
        mean = 0;
        for (size_t i = 0; i < states; i++)
            mean += sum[i] * jensen_chain_measure_value(chain, measure, i);
    }
    free(p.start);
    free(p.index);
    free(p.value);
    free(x);
    free(sum);
    return mean;
}
