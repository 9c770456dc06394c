/* A chain on its way out: what the writers of all formats share. */
#ifndef FORMATS_EXPLICIT_EXPORT_H
#define FORMATS_EXPLICIT_EXPORT_H

#include "base/decimal.h"
#include "base/names.h"
#include "base/output.h"
#include "chain/chain.h"

enum { EXPORT_CACHE_BITS = 10 };

typedef struct export_job {
    const jensen_chain *chain;
    const char *path;
    jensen_error *error;
    void (*notice)(void *listener, const char *message);
    void *listener;
    /* What export_choose_names settles. */
    const measure *start_label; /* "init", if it holds in just the initial states */
    name_table names;
    size_t *name_of; /* each measure's number among the names, and then a spare one's */
    output_set files;
    FILE *stream; /* the file being written */
    /* Most models have few distinct rates, and finding the shortest digits is slow. */
    struct {
        uint64_t bits;
        char text[DECIMAL_SIZE];
    } printed[1 << EXPORT_CACHE_BITS];
} export_job;

/* jensen_export, with a listener that hears of what other programs will see differently. */
jensen_status export_chain(const jensen_chain *chain, const char *path,
                           void (*notice)(void *listener, const char *message), void *listener,
                           jensen_error *error);
void export_notice(const export_job *job, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* Each writes the open stream, and any side files. */
typedef jensen_status export_writer(export_job *job);
export_writer write_prism, write_drn, write_umb, write_matrix_market, write_csv, write_graphviz;

/* Ends the current file and begins another. An earlier file that is not part of the model being
 * replaced is set aside. */
jensen_status export_open_side(export_job *job, const char *path);

/* The text lasts until the next call. */
const char *export_number(export_job *job, double value);
/* Writes one line: two states and a value. */
void export_entry(export_job *job, size_t from, size_t to, double value, char separator);

/* Walks the transitions out of a state by rising target, its self-loop included. */
typedef struct row_walk {
    size_t from, to;
    double rate;
    size_t next;
    double loop; /* 0 once it has been given */
} row_walk;

row_walk row_begin(const jensen_chain *chain, size_t from);
/* The same, but an absorbing state of a discrete chain gets the self-loop that Storm needs. */
row_walk row_begin_stochastic(const jensen_chain *chain, size_t from);
bool row_next(const jensen_chain *chain, row_walk *walk);

/* Refuses names that cannot stand between quotation marks on one line. */
jensen_status export_check_names(const export_job *job);
/* Finds a PRISM identifier for each reward that needs one, and if `strict_labels` for each label.
 */
jensen_status export_choose_names(export_job *job, bool strict_labels);
const char *export_name(const export_job *job, size_t number);
/* If the measure's name was changed, writes a line with the true one after the mark `comment`. */
void export_true_name(const export_job *job, size_t number, const char *comment);

/* A copy of a reward's impulses, ordered by pair, with one for each pair: its rate is the pair's
 * whole rate, and its amount the mean for one firing. The caller frees it either way. */
jensen_status export_impulses(const export_job *job, const measure *reward, impulse **merged,
                              size_t *count);
/* Adds part / whole * amount to a mean, and refuses a term that underflows. */
jensen_status export_add_share(const export_job *job, const impulse *part, double whole,
                               double *mean);

#endif
