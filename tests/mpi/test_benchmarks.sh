#!/bin/bash
# The published state counts and answers of tests/query/test_benchmarks.sh, across ranks.
JENSEN_MPI=$(realpath "${JENSEN:-build/jensen}-mpi") JENSEN=tests/mpi/jensen.sh \
    JENSEN_LARGEST=${JENSEN_LARGEST:-300} exec bash tests/query/test_benchmarks.sh
