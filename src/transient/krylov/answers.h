/* Turning the vectors of one pass into proven answers, in the number type of the including file. */
#ifndef TRANSIENT_KRYLOV_ANSWERS_H
#define TRANSIENT_KRYLOV_ANSWERS_H

#include "transient/accumulator.h"
#include "transient/krylov/piece.h"

#define KRYLOV_NAME "krylov"

/* It points into itself, so it must not be copied. */
typedef struct answer_reader {
    transient_job job;
    jensen_options options;
    jensen_meter meter;
    accumulator sums;
    double *multiples; /* each target is at most this multiple of the envelope */
    double *spreads;
    enclosure *earlier; /* one time's answers from before */
} answer_reader;

/* `envelope` is F of K1 in docs/krylov.md, or NULL for ones. Only a pass of that second kind gives
 * vectors, and a job may have only one. Release the reader even after a failure. */
jensen_status TYPED(reader_open)(answer_reader *reader, const transient_job *job,
                                 const double *envelope, jensen_error *error);
void TYPED(reader_release)(answer_reader *reader);

/* Reads the answers for time number `time` off x, which loses its negative entries. An answer that
 * the job already has stays if it is narrower. */
jensen_status TYPED(reader_take)(answer_reader *reader, size_t time, jensen_num *x,
                                 split_error bound, uint64_t steps, jensen_error *error);

#endif
