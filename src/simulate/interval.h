/* Confidence intervals for a mean of independent terms, which may be few, skewed or mostly alike.
 * docs/simulation.md gives the reasons. */
#ifndef SIMULATE_INTERVAL_H
#define SIMULATE_INTERVAL_H

/* Beyond this many degrees of freedom, Fisher's expansion gives Student's quantile. */
enum { EXACT_FREEDOM = 30 };

/* Two-sided quantiles at one level. */
typedef struct quantiles {
    double normal, student[EXACT_FREEDOM + 1];
} quantiles;

quantiles quantiles_at(double confidence);
/* Student's, for `freedom` rounded down and at least 1. */
double student_quantile(const quantiles *level, double freedom);

/* The terms' number, and the sums of the powers of their distances from the mean. */
typedef struct power_sums {
    double count, squares, cubes, fourths;
} power_sums;

/* Adds the distance of an unfinished term, which does not raise the count. */
void power_sums_add(power_sums *terms, double distance);
/* The root of the squares that have been added since `before`. */
double power_sums_added(const power_sums *terms, const power_sums *before);

/* The effective number of terms that carry the variance: k, if k equal ones carry all of it. */
double power_sums_effective_terms(const power_sums *terms);

/* The standard error of the terms' sum. */
double power_sums_error(const power_sums *terms);

/* How many standard errors the interval reaches below and above the mean. A standard error that was
 * itself simulated has at most `most_freedom` degrees of freedom. */
void power_sums_half_widths(const power_sums *terms, const quantiles *level, double most_freedom,
                            double *below, double *above);

#endif
