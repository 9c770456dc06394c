/* A quantity is what one row reports: a mean, a variance or a probability. Solvers find the means
 * of targets that are never negative, whose errors are then relative, and a quantity is put
 * together from at most three of those. docs/accuracy.md has the formulas. */
#ifndef MEASURES_QUANTITY_H
#define MEASURES_QUANTITY_H

#include "measures/target.h"

typedef enum quantity_form {
    QUANTITY_MEAN,    /* E[f] */
    QUANTITY_BALANCE, /* E[gains] - E[losses] */
    QUANTITY_VARIANCE /* E[(f - c)^2] - (E[(f - c)+] - E[(f - c)-])^2, about a centre c */
} quantity_form;

typedef struct quantity {
    const char *name; /* borrowed */
    const char *kind; /* NULL for a mean, whose kind is the question's */
    double level;     /* of a density or distribution; otherwise NaN */
    quantity_form form;
    size_t first;                          /* its first target */
    double relative_error, absolute_error; /* a variance's: those of f itself */
    double gap; /* a variance's: from the state at the centre to the nearest other state's value */
} quantity;

/* Start from quantities_on, or from all zeros but `states`. The targets borrow their values. */
typedef struct quantities {
    size_t states;
    const rank_group *ranks; /* that have the other states; or NULL */
    quantity *items;
    size_t count, capacity;
    target *targets;
    size_t target_count, target_capacity;
} quantities;

static inline quantities quantities_on(const jensen_chain *chain)
{
    return (quantities){.states = chain->states, .ranks = chain->ranks};
}

jensen_status quantities_add_mean(quantities *list, const char *name, const target *f,
                                  jensen_error *error);
/* The first centre is f's value nearest to `guess`. */
jensen_status quantities_add_variance(quantities *list, const char *name, const target *f,
                                      double guess, jensen_error *error);
/* The density at each of f's values, and then the distribution. Values that f's own error cannot
 * tell apart are one level. */
jensen_status quantities_add_levels(quantities *list, const char *name, const target *f,
                                    jensen_error *error);
void quantities_release(quantities *list);

/* In what follows, `answers` has an enclosure for each of the list's targets. */

/* Its method is NULL if that of an answer behind it is. */
enclosure quantity_enclose(const quantities *list, const quantity *q, const enclosure *answers);
/* How far the quantity can move when a probability of 1 is lost. */
double quantity_size(const quantities *list, const quantity *q);
/* The total size of the terms that the quantity adds and subtracts. */
double quantity_gross(const quantity *q, const enclosure *answers);
/* Moves a variance's centre to the mean that `answers` show. Returns whether it moved. */
bool quantity_recentre(quantities *list, quantity *q, const enclosure *answers);

/* Appends a row for each quantity whose enclosure in `rows` has a method. `kind` is a constant. */
jensen_status quantities_report(const quantities *list, const char *kind, double time,
                                const enclosure *rows, jensen_result *result, jensen_error *error);

#endif
