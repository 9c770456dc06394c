/* Random nested formulas on seeded random chains, answered by dense matrices in MPFR. The
 * thresholds lie at and next to exact values. */
#include "tests/support/random_formulas.h"

#include "tests/support/each_state.h"

#include <stdarg.h>
#include <stdio.h>

/* The last row and column of a matrix gather the reward. */
enum { SIZE = MOST_STATES + 1, BITS = 320 };
/* Values this close are equal. It is far above the reference's error, and far below any difference
 * that the rates here can make. */
#define NOISE 1e-60
/* Above every exit rate. */
#define UNIFORM_RATE 64.0

typedef struct number {
    mpfr_t x;
    mp_limb_t digits[BITS / GMP_NUMB_BITS];
} number;

/* These point into themselves, so they are never copied. */
typedef struct formula {
    char text[FORMULA_SIZE];
    number at[SIZE];
} formula;

typedef struct matrix {
    number at[SIZE][SIZE];
} matrix;

typedef struct trial {
    uint64_t seed;
    small_model model;
    size_t n;
    bool discrete, label[2][MOST_STATES];
    double reward[2][MOST_STATES]; /* the second has losses */
    matrix rate;                   /* with self-loops; an end state has one */
    bool ends[MOST_STATES];
} trial;

static mpfr_ptr fresh(number *made, double value)
{
    mpfr_custom_init_set(made->x, MPFR_ZERO_KIND, 0, BITS, made->digits);
    mpfr_set_d(made->x, value, MPFR_RNDN);
    return made->x;
}

#define EACH(i) for (size_t(i) = 0; (i) < t->n; (i)++)
#define EACH_ENTRY(i, j)                                                                           \
    for (size_t(i) = 0; (i) <= t->n; (i)++)                                                        \
        for (size_t(j) = 0; (j) <= t->n; (j)++)

static size_t pick(trial *t, size_t count)
{
    return random_below(&t->seed, count);
}

__attribute__((format(printf, 2, 3))) static void spell(formula *f, const char *format, ...)
{
    char text[FORMULA_SIZE];
    va_list arguments;
    va_start(arguments, format);
    assert_true(vsnprintf(text, sizeof text, format, arguments) < FORMULA_SIZE);
    va_end(arguments);
    memcpy(f->text, text, sizeof text);
}

static bool holds(const formula *f, size_t i)
{
    return !mpfr_zero_p(f->at[i].x);
}

static int order(mpfr_srcptr a, mpfr_srcptr b)
{
    number gap;
    mpfr_sub(fresh(&gap, 0), a, b, MPFR_RNDN);
    double size = mpfr_get_d(gap.x, MPFR_RNDN);
    return (size > NOISE) - (size < -NOISE);
}

static int order_by(mpfr_srcptr a, double b)
{
    return order(a, fresh(&(number){0}, b));
}

/* m = m * by */
static void multiply(const trial *t, matrix *m, const matrix *by)
{
    matrix product;
    EACH_ENTRY(i, j)
    {
        mpfr_ptr sum = fresh(&product.at[i][j], 0);
        for (size_t k = 0; k <= t->n; k++) {
            if (!mpfr_zero_p(m->at[i][k].x) && !mpfr_zero_p(by->at[k][j].x))
                mpfr_fma(sum, m->at[i][k].x, by->at[k][j].x, sum, MPFR_RNDN);
        }
    }
    EACH_ENTRY(i, j) mpfr_set(m->at[i][j].x, product.at[i][j].x, MPFR_RNDN);
}

/* The generator times `scale`, plus `diagonal` times the identity. */
static void make_step(const trial *t, const bool *stopped, const double *reward, double scale,
                      double diagonal, matrix *m)
{
    EACH_ENTRY(i, j) fresh(&m->at[i][j], 0);
    EACH(i)
    {
        for (size_t j = 0; j < t->n && !stopped[i]; j++) {
            mpfr_add(m->at[i][j].x, m->at[i][j].x, t->rate.at[i][j].x, MPFR_RNDN);
            mpfr_sub(m->at[i][i].x, m->at[i][i].x, t->rate.at[i][j].x, MPFR_RNDN);
        }
        mpfr_set_d(m->at[i][t->n].x, reward && !stopped[i] ? reward[i] : 0, MPFR_RNDN);
    }
    EACH_ENTRY(i, j)
    {
        mpfr_mul_d(m->at[i][j].x, m->at[i][j].x, scale, MPFR_RNDN);
        mpfr_add_d(m->at[i][j].x, m->at[i][j].x, i == j ? diagonal : 0, MPFR_RNDN);
    }
}

/* Replaces f by its mean after the time, plus the reward until then. An infinite time is 2^64
 * steps, and a finite one takes Taylor's series over 2^-16 of it. */
static void evolve(const trial *t, const bool *stopped, const double *reward, double time,
                   formula *f)
{
    matrix m, step;
    int squarings = isinf(time) ? 64 : t->discrete ? 0 : 16;
    make_step(t, stopped, reward, isinf(time) ? 1 / UNIFORM_RATE : 0, 1, &m);
    make_step(t, stopped, reward, t->discrete || isinf(time) ? 1 : ldexp(time, -16), t->discrete,
              &step);
    for (int k = isinf(time) ? 0 : t->discrete ? (int)time : 20; k > 0; k--) {
        multiply(t, &m, &step);
        EACH_ENTRY(i, j)
        {
            mpfr_div_si(m.at[i][j].x, m.at[i][j].x, t->discrete ? 1 : k, MPFR_RNDN);
            mpfr_add_si(m.at[i][j].x, m.at[i][j].x, !t->discrete && i == j, MPFR_RNDN);
        }
    }
    while (squarings-- > 0)
        multiply(t, &m, &m);
    EACH(i) EACH(j) mpfr_fma(m.at[i][t->n].x, m.at[i][j].x, f->at[j].x, m.at[i][t->n].x, MPFR_RNDN);
    EACH(i) mpfr_set(f->at[i].x, m.at[i][t->n].x, MPFR_RNDN);
}

static const bool none[MOST_STATES];

typedef struct times {
    double from, to;
    char text[40];
} times;

static times random_times(trial *t)
{
    double unit = t->discrete ? 1 : 0.375, first = unit * (double)(1 + pick(t, 3));
    size_t form = pick(t, 6);
    times made = {form < 3 ? 0 : first, form == 2 || form == 3 ? first : INFINITY, ""};
    made.to = form == 4 ? first + unit : made.to;
    if (form == 4)
        (void)snprintf(made.text, sizeof made.text, "[%g,%g]", made.from, made.to);
    else if (form >= 2)
        (void)snprintf(made.text, sizeof made.text, "%s%g",
                       form == 2   ? "<="
                       : form == 3 ? "="
                                   : ">=",
                       first);
    return made;
}

static void until(const trial *t, const bool *left, const bool *right, times when, formula *f)
{
    bool stopped[MOST_STATES], lost[MOST_STATES];
    EACH(i)
    {
        stopped[i] = (lost[i] = !left[i]) || right[i];
        fresh(&f->at[i], right[i]);
    }
    evolve(t, stopped, NULL, when.to - when.from, f);
    if (when.from == 0)
        return;
    if (t->discrete)
        evolve(t, none, NULL, 1, f);
    EACH(i) mpfr_mul_si(f->at[i].x, f->at[i].x, left[i], MPFR_RNDN);
    evolve(t, lost, NULL, when.from - t->discrete, f);
}

static void next(const trial *t, const formula *goal, times when, formula *f)
{
    EACH(i)
    {
        number total, early, late;
        mpfr_ptr all = fresh(&total, 0), hit = fresh(&f->at[i], 0);
        EACH(j)
        {
            mpfr_add(all, all, t->rate.at[i][j].x, MPFR_RNDN);
            mpfr_fma(hit, t->rate.at[i][j].x, goal->at[j].x, hit, MPFR_RNDN);
        }
        mpfr_div(hit, hit, all, MPFR_RNDN);
        mpfr_mul_d(fresh(&early, 0), all, -when.from, MPFR_RNDN);
        mpfr_mul_d(fresh(&late, 0), all, -when.to, MPFR_RNDN);
        mpfr_exp(early.x, early.x, MPFR_RNDN);
        mpfr_exp(late.x, late.x, MPFR_RNDN);
        mpfr_sub(early.x, early.x, late.x, MPFR_RNDN);
        if (t->discrete || t->ends[i])
            fresh(&early, t->discrete ? when.from <= 1 : isinf(when.to) != 0);
        mpfr_mul(hit, hit, early.x, MPFR_RNDN);
    }
}

static void complement(const trial *t, formula *f)
{
    EACH(i) mpfr_ui_sub(f->at[i].x, 1, f->at[i].x, MPFR_RNDN);
}

static void random_truth(trial *t, int depth, formula *f);

static void random_path(trial *t, int depth, formula *f)
{
    formula a, b;
    bool left[MOST_STATES], right[MOST_STATES];
    char op = "UUFGWRX"[pick(t, 7)];
    times when = random_times(t);
    random_truth(t, strchr("UWR", op) ? depth - (int)pick(t, 2) : 0, &a);
    random_truth(t, depth, &b);
    EACH(i)
    {
        bool x = holds(&a, i), y = holds(&b, i);
        left[i] = op == 'U' ? x : op == 'W' ? x && !y : op != 'R' || !x;
        right[i] = op == 'W' ? !x && !y : y == (op == 'U' || op == 'F');
    }
    if (op == 'X')
        next(t, &b, when, f);
    else
        until(t, left, right, when, f);
    bool negated = pick(t, 4) == 0;
    if (negated != (strchr("GWR", op) != NULL))
        complement(t, f);
    spell(f, "[ %s(%s %c%s %s) ]", negated ? "!" : "", strchr("UWR", op) ? a.text : "", op,
          when.text, b.text);
}

static void reward_until(trial *t, int depth, const double *reward, formula *f)
{
    formula goal, reached;
    bool all[MOST_STATES], stopped[MOST_STATES];
    random_truth(t, depth, &goal);
    EACH(i)
    {
        all[i] = true;
        stopped[i] = holds(&goal, i);
        fresh(&f->at[i], 0);
    }
    until(t, all, stopped, (times){.to = INFINITY}, &reached);
    evolve(t, stopped, reward, INFINITY, f);
    EACH(i) if (order_by(reached.at[i].x, 1) < 0) mpfr_set_inf(f->at[i].x, 1);
    spell(f, "[ F %s ]", goal.text);
}

static void plain_reward(trial *t, formula *f)
{
    formula average;
    size_t form = pick(t, 3);
    EACH(i) fresh(&average.at[i], t->reward[0][i]);
    EACH(i) fresh(&f->at[i], form == 0 ? t->reward[0][i] : 0);
    evolve(t, none, form ? t->reward[0] : NULL, form == 2 ? INFINITY : 2, f);
    if (form == 2)
        evolve(t, none, NULL, INFINITY, &average);
    EACH(i) if (form == 2 && order_by(average.at[i].x, 0) > 0) mpfr_set_inf(f->at[i].x, 1);
    spell(f, "[ %s ]", form == 0 ? "I=2" : form == 1 ? "C<=2" : "C");
}

/* Its text lacks the head, which is returned. */
static const char *random_operator(trial *t, int depth, formula *f)
{
    size_t form = pick(t, 10), reward = pick(t, 3) == 0;
    if (form < 6) {
        random_path(t, depth, f);
        return "P";
    }
    if (form == 6) {
        random_truth(t, depth, f);
        evolve(t, none, NULL, INFINITY, f);
        spell(f, "[ %s ]", f->text);
        return "S";
    }
    if (form == 7)
        plain_reward(t, f);
    else
        reward_until(t, depth, t->reward[reward], f);
    return form > 7 && reward ? "R{2}" : "R";
}

static void random_threshold(trial *t, int depth, formula *f)
{
    static const char *const relations[] = {"<", "<=", ">=", ">"};
    const char *head = random_operator(t, depth, f);
    double bar = mpfr_get_d(f->at[pick(t, t->n)].x, MPFR_RNDN);
    EACH(i) if (bar == 0 || bar == 1 || isinf(bar)) bar = mpfr_get_d(f->at[i].x, MPFR_RNDN);
    bar = isinf(bar) || fabs(bar) < NOISE ? (double)pick(t, 2) : bar;
    double nearby[] = {bar,      bar, nextafter(bar, 9), nextafter(bar, -9), bar * (1 + 1e-11),
                       bar * 0.9};
    bar = bar == 0 ? 0 : nearby[pick(t, COUNT_OF(nearby))];
    bar = *head == 'R' ? bar : fmin(bar, 1);
    size_t relation = pick(t, 4);
    EACH(i)
    {
        int side = order_by(f->at[i].x, bar);
        fresh(&f->at[i], side == 0 ? relation == 1 || relation == 2 : (side > 0) == (relation > 1));
    }
    if (pick(t, 4) == 0)
        spell(f, "(%s=? %s %s %.17g)", head, f->text, relations[relation], bar);
    else
        spell(f, "%s%s%.17g %s", head, relations[relation], bar, f->text);
}

/* E or A of a U b, or of its negation, as a least fixed point. */
static void random_ctl(trial *t, int depth, formula *f)
{
    formula a;
    bool every = pick(t, 2), negated = pick(t, 2);
    random_truth(t, 0, &a);
    random_truth(t, depth, f);
    EACH(round) EACH(i)
    {
        bool some = false, all = true;
        EACH(j)
        {
            some |= !mpfr_zero_p(t->rate.at[i][j].x) && holds(f, j);
            all &= mpfr_zero_p(t->rate.at[i][j].x) || holds(f, j);
        }
        fresh(&f->at[i], holds(f, i) || (holds(&a, i) && (every != negated ? all : some)));
    }
    if (negated)
        complement(t, f);
    spell(f, "%c [ %s(%s U %s) ]", every ? 'A' : 'E', negated ? "!" : "", a.text, f->text);
}

static void random_truth(trial *t, int depth, formula *f)
{
    size_t form = depth <= 0 ? 0 : 1 + pick(t, 8), label = pick(t, 2), negated = pick(t, 2);
    if (form == 0) {
        EACH(i) fresh(&f->at[i], t->label[label][i] != negated);
        spell(f, "(%s\"%c\")", negated ? "!" : "", "ab"[label]);
    } else if (form == 1) {
        random_ctl(t, depth - 1, f);
    } else if (form == 2) {
        formula other;
        random_truth(t, depth - 1, &other);
        random_threshold(t, depth - 1, f);
        EACH(i)
        fresh(&f->at[i],
              label ? holds(f, i) && holds(&other, i) : !holds(f, i) || holds(&other, i));
        spell(f, "(%s %s %s)", f->text, label ? "&" : "=>", other.text);
    } else {
        random_threshold(t, depth - 1, f);
    }
}

static void random_probability(trial *t, formula *f)
{
    random_path(t, (int)pick(t, 2), f);
    spell(f, "P=? %s", f->text);
}

/* Each set has state 0, so none is empty. */
static void random_filter(trial *t, formula *f)
{
    static const char *const names[] = {"min", "max", "sum", "avg"};
    formula set;
    size_t op = pick(t, 4), count = 1;
    random_truth(t, 1, &set);
    random_probability(t, f);
    for (size_t i = 1; i < t->n; i++) {
        if (!holds(&set, i))
            continue;
        (op == 0   ? mpfr_min
         : op == 1 ? mpfr_max
                   : mpfr_add)(f->at[0].x, f->at[0].x, f->at[i].x, MPFR_RNDN);
        count += op == 3;
    }
    mpfr_div_ui(f->at[0].x, f->at[0].x, count, MPFR_RNDN);
    EACH(i) mpfr_set(f->at[i].x, f->at[0].x, MPFR_RNDN);
    spell(f, "filter(%s, %s, \"s0\" | %s)", names[op], f->text, set.text);
}

static void random_expression(trial *t, formula *f)
{
    formula other;
    random_probability(t, f);
    random_filter(t, &other);
    EACH(i)
    {
        mpfr_add_d(other.at[i].x, other.at[i].x, 0.1, MPFR_RNDN);
        mpfr_ui_sub(f->at[i].x, 1, f->at[i].x, MPFR_RNDN);
        mpfr_div(f->at[i].x, f->at[i].x, other.at[i].x, MPFR_RNDN);
    }
    spell(f, "(1 - %s) / (%s + 0.1)", f->text, other.text);
}

/* Half of the chains have round rates, so that values tie. */
static void random_trial(uint64_t seed, trial *t)
{
    *t = (trial){seed, .discrete = seed % 3 == 0};
    t->model = random_small_model(&t->seed, t->discrete ? JENSEN_DISCRETE : JENSEN_CONTINUOUS, 0.1);
    t->n = t->model.states;
    EACH_ENTRY(i, j) fresh(&t->rate.at[i][j], 0);
    EACH(i)
    {
        t->ends[i] = true;
        t->model.weights[i] = i == 0 || (seed % 5 == 0 && pick(t, 2));
        for (size_t k = 0; k < 2; k++) {
            t->label[k][i] = pick(t, 2);
            t->reward[k][i] = (double)pick(t, 3) - (double)k;
        }
    }
    for (jensen_transition *m = t->model.transitions; m < t->model.transitions + t->model.count;
         m++) {
        m->rate = seed % 2 && !t->discrete ? ceil(m->rate) : m->rate;
        mpfr_add_d(t->rate.at[m->from][m->to].x, t->rate.at[m->from][m->to].x, m->rate, MPFR_RNDN);
        t->ends[m->from] = false;
    }
    EACH(i)
    {
        number sum;
        fresh(&sum, 0);
        if (t->ends[i])
            fresh(&t->rate.at[i][i], 1);
        EACH(j) mpfr_add(sum.x, sum.x, t->rate.at[i][j].x, MPFR_RNDN);
        EACH(j) if (t->discrete) mpfr_div(t->rate.at[i][j].x, t->rate.at[i][j].x, sum.x, MPFR_RNDN);
    }
}

static jensen_chain *chain_of_trial(const trial *t)
{
    jensen_error error;
    jensen_chain *chain = chain_of(&t->model);
    assert_ok(jensen_chain_set_initial(chain, t->model.weights, &error));
    assert_ok(jensen_chain_add_label(chain, "a", t->label[0], &error));
    assert_ok(jensen_chain_add_label(chain, "b", t->label[1], &error));
    EACH(i)
    {
        bool only[MOST_STATES] = {0};
        only[i] = true;
        assert_ok(jensen_chain_add_label(chain, (char[]){'s', (char)('0' + i), 0}, only, &error));
    }
    assert_ok(jensen_chain_add_reward(chain, "gains", t->reward[0], &error));
    assert_ok(jensen_chain_add_reward(chain, "net", t->reward[1], &error));
    return chain;
}

/* Returns whether the row is narrow, or decided. */
static bool assert_holds(const jensen_row *row, mpfr_srcptr exact, uint64_t seed)
{
    jensen_verdict wrong = mpfr_zero_p(exact) ? JENSEN_TRUE : JENSEN_FALSE;
    bool inside = order_by(exact, row->lower) >= 0 && order_by(exact, row->upper) <= 0;
    if (row->verdict == JENSEN_NO_VERDICT ? !inside || isnan(row->lower) : row->verdict == wrong)
        fail_msg("seed %zu: %s is %.17g, but has [%.17g, %.17g] and verdict %d", (size_t)seed,
                 row->measure, mpfr_get_d(exact, MPFR_RNDN), row->lower, row->upper, row->verdict);
    return row->verdict == JENSEN_NO_VERDICT ? !(row->upper - row->lower > 1e-5)
                                             : row->verdict != JENSEN_UNDECIDED;
}

void check_random_formulas(uint64_t count, formula_asker *ask)
{
    uint64_t rows = 0, open = 0;
    for (uint64_t seed = 0; seed < count; seed++) {
        trial own, *t = &own;
        formula f;
        random_trial(seed, t);
        size_t form = pick(t, 4), starts = 0;
        if (form == 0) {
            random_truth(t, 2, &f);
        } else if (form == 1) {
            random_expression(t, &f);
        } else {
            const char *head = random_operator(t, (int)form - 1, &f);
            spell(&f, "%s=? %s", head, f.text);
        }
        jensen_result *result = ask(chain_of_trial(t), f.text);
        assert_int_equal(result->row_count, t->n + 2);
        mpfr_ptr mean = fresh(&f.at[t->n], 0);
        EACH(i)
        {
            open += !assert_holds(&result->rows[i], f.at[i].x, seed);
            starts += t->model.weights[i] > 0;
            if (t->model.weights[i] > 0)
                mpfr_add(mean, mean, f.at[i].x, MPFR_RNDN);
        }
        mpfr_div_ui(mean, mean, starts, MPFR_RNDN);
        if (starts == 1 || form > 1)
            (void)assert_holds(&result->rows[t->n + 1], mean, seed);
        rows += t->n;
        jensen_result_free(result);
    }
    assert_in_range(open, rows / 50, rows / 3);
    mpfr_free_cache();
}
