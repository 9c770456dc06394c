/* A model on its way in from explicit files: what all their readers share. */
#ifndef FORMATS_EXPLICIT_IMPORT_H
#define FORMATS_EXPLICIT_IMPORT_H

#include "base/names.h"
#include "base/text.h"
#include "chain/builder.h"
#include "formats/read_options.h"

/* Each measure costs an array over the states, and a search among the others. */
enum { IMPORT_MAX_MEASURES = 10000 };

/* How import_label_states names the labels of states that have names. */
typedef enum state_labels {
    LABELS_BY_NAME,
    LABELS_BY_CODE, /* the names are numbers: state_10 */
    LABELS_BY_BOTH  /* the name, and the position too */
} state_labels;

/* Start with the first four fields, and zeros. */
typedef struct import {
    const char *path;
    const jensen_load_options *options;
    const jensen_read_options *read;
    jensen_error *error;

    struct tar *archive;      /* the one that the model came in, if any */
    const struct tar *folder; /* the same if it also holds the side files; `path` is then in it */

    text_reader *text; /* the file being read: the model's own, and then each side file */
    char *at;          /* the place in its current line; NULL after the last */

    jensen_clock clock;
    bool type_known;  /* from the caller or the file, and not by default */
    size_t first;     /* the number that the files give to state 0 */
    size_t states;    /* 0 until known */
    name_table names; /* of the states, if they have any */
    state_labels labels;
    transition_list edges;
    unsigned roundings; /* the most that reading has put any edge's value through */
    jensen_chain *chain;
    bool has_start;
    bool has_counts; /* the files begin with counts, as PRISM writes them */
} import;

#define BAD_INPUT(in, ...) BAD_LINE((in)->text, (in)->error, __VA_ARGS__)

/* The format is told from the first lines of the open file. */
typedef jensen_status import_reader(import *in);
import_reader read_prism_transitions, read_storm_transitions, read_mrmc_transitions, read_drn,
    read_umb, read_ultrasan, read_matrix_market, read_table;

/* Opens the model's own file, which may be in an archive. Only UMB's reader is known by then. */
jensen_status import_open_model(import *in, import_reader **reader);
/* Closes the current file and opens this one. */
jensen_status import_open(import *in, const char *path);
/* Finds the reader for the open file and moves to its header. PRISM source has none, and stays
 * unread. */
jensen_status import_detect(import *in, import_reader **reader);
/* Runs the reader, and gives the chain what its files left unsaid. */
jensen_status import_read(import *in, import_reader *reader);
/* Applies the initial distribution and holding times that the options name to in->chain. */
jensen_status import_apply_options(import *in);
/* Frees everything, in->chain included. */
void import_release(import *in);

/* Sets in->clock from the options, before any file is read. */
void import_assume_type(import *in);
/* Sets it to the type that the model states, and refuses one that contradicts the options. */
jensen_status import_set_type(import *in, jensen_clock stated);
/* Points out a chain that is continuous only by default, and looks discrete. */
void import_notice_type(const import *in);

void import_notice(const import *in, const char *format, ...) __attribute__((format(printf, 2, 3)));
/* Puts the current line before the message of a failure that came from elsewhere. */
jensen_status import_locate(import *in, jensen_status status);

size_t import_max_states(const import *in);
/* Refuses more states than the limit. */
jensen_status import_check_states(import *in, uint64_t states);
/* Takes a header's number of states. */
jensen_status import_set_states(import *in, uint64_t states);

static inline jensen_status import_edge(import *in, size_t from, size_t to, double rate)
{
    return transition_list_add(&in->edges, from, to, rate) ? JENSEN_OK : NO_MEMORY(in->error);
}

/* Makes in->chain from in->states and the edges. */
jensen_status import_build(import *in);
/* Adds a label without states or a reward of zeros, as the chain's last measure. */
jensen_status import_measure(import *in, const char *name, bool is_label);
/* Starts the chain evenly in the states labelled "init", if there are any. */
jensen_status import_start_from_label(import *in);
/* Gives each state of a small chain a label of its own, for formats that hold no labels. */
jensen_status import_label_states(import *in);
/* Compares the entries read with the number that the header promised. */
jensen_status import_check_count(import *in, uint64_t found, uint64_t promised, const char *what);

/* Readers of side files, for a chain that has been built. */
import_reader read_label_file, read_state_file;
typedef enum state_values { VALUES_INITIAL, VALUES_HOLDING } state_values;
/* Reads a value for each state into values[0] to values[in->states - 1], with NaN for those that
 * the file leaves out. With `learn` it adds the states that it meets to in->names instead, and
 * counts them. The caller frees the values either way. */
jensen_status read_state_values(import *in, state_values kind, bool learn, double **values);

#endif
