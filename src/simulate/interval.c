/* Confidence intervals for a mean of independent terms. */
#include "simulate/interval.h"

#include <math.h>

/* Bisection ends below the last place of a double. */
enum { HALVINGS = 60 };
/* The normal distribution has less than a rounding of its mass beyond this. */
#define LARGEST_NORMAL_QUANTILE 10

/* A few large terms say little of how much larger the next may be: an excursion of exponential
 * length is under a tenth of its mean one time in ten. Satterthwaite's rule sees only the terms at
 * hand, so their side gives up the degrees of freedom that one of them brings. */
enum { FREEDOM_OF_ONE_TERM = 2 };

/* P(|T| < sqrt(freedom) tan(angle)), by the finite series in the angle's cosine. */
static double student_within(double angle, int freedom)
{
    double cosine = cos(angle), term = freedom % 2 ? cosine : 1, sum = 0;
    for (int power = freedom % 2; power <= freedom - 2; power += 2) {
        sum += term;
        term *= cosine * cosine * (power + 1) / (power + 2);
    }
    return freedom % 2 ? (angle + sin(angle) * sum) / M_PI_2 : sin(angle) * sum;
}

/* By bisection; 0 degrees of freedom stand for the normal distribution. */
static double invert(double confidence, int freedom)
{
    double low = 0, high = freedom ? M_PI_2 : LARGEST_NORMAL_QUANTILE;
    for (int k = 0; k < HALVINGS; k++) {
        double middle = (low + high) / 2;
        double within = freedom ? student_within(middle, freedom) : erf(middle / M_SQRT2);
        *(within < confidence ? &low : &high) = middle;
    }
    return freedom ? sqrt(freedom) * tan(high) : high;
}

quantiles quantiles_at(double confidence)
{
    quantiles level = {.normal = invert(confidence, 0)};
    for (int freedom = 1; freedom <= EXACT_FREEDOM; freedom++)
        level.student[freedom] = invert(confidence, freedom);
    return level;
}

double student_quantile(const quantiles *level, double freedom)
{
    if (!(freedom >= EXACT_FREEDOM + 1))
        return level->student[freedom >= 1 ? (int)freedom : 1];
    /* Fisher's expansion in powers of 1 / freedom. */
    double z = level->normal, s = z * z, x = 1 / floor(freedom);
    return z * (1 + x * ((s + 1) / 4 + x * (((5 * s + 16) * s + 3) / 96 +
                                            x * (((3 * s + 19) * s + 17) * s - 15) / 384)));
}

void power_sums_add(power_sums *terms, double distance)
{
    double square = distance * distance;
    terms->squares += square;
    terms->cubes += square * distance;
    terms->fourths += square * square;
}

double power_sums_added(const power_sums *terms, const power_sums *before)
{
    return sqrt(fmax(terms->squares - before->squares, 0));
}

double power_sums_effective_terms(const power_sums *terms)
{
    return terms->squares / terms->fourths * terms->squares;
}

double power_sums_error(const power_sums *terms)
{
    return sqrt(fmax(terms->squares, 0) * terms->count / (terms->count - 1));
}

/* Satterthwaite: the degrees of freedom of a chi-square as uncertain as the sum of squares. */
static double freedom_of(const power_sums *terms, double given_up, double most)
{
    double unevenness = 1 / power_sums_effective_terms(terms) - 1 / terms->count;
    double freedom = fmin(terms->count - 1, most);
    return unevenness * (freedom + given_up) > 2 ? 2 / unevenness - given_up : freedom;
}

void power_sums_half_widths(const power_sums *terms, const quantiles *level, double most_freedom,
                            double *below, double *above)
{
    /* The Cornish-Fisher term of the t statistic, applied only where it widens. */
    double skewness = terms->cubes / terms->squares / sqrt(terms->squares);
    double shift = fabs(skewness) * (2 * level->normal * level->normal + 1) / 6;
    double plain = student_quantile(level, freedom_of(terms, 0, most_freedom));
    double skewed =
        student_quantile(level, freedom_of(terms, FREEDOM_OF_ONE_TERM, most_freedom)) + shift;
    *below = skewness < 0 ? skewed : plain;
    *above = skewness < 0 ? plain : skewed;
}
