#!/bin/bash
# The benchmark: bench.sh BUILD RESULTS. Every target is judged on figures from this one run.
# A wrong answer stops it; a missed target is only reported.
set -euo pipefail
export LC_ALL=C

HERE=$(dirname "$0")
BUILD=$(realpath "$1")
JENSEN=$BUILD/jensen
PROBE=$BUILD/bench/probe
RELEASED=$BUILD/released/build
BUILT_WHOLE=$BUILD/built-whole/build
RESULTS=$2
WORK=$BUILD/bench
benchmarks=$(realpath -m "${JENSEN_BENCHMARKS:-../shared/benchmarks}")
MODELS=$benchmarks/models
LARGE_EMR=K=250,r=100,mu=80,nu=100
# What the last `measure` found.
declare picked steps value width bytes ratio build seconds megabytes states transitions size bandwidth failed

# shellcheck source=experiments/support/common.sh
. "$HERE/../support/common.sh"

# measure COMMAND...: runs it, and takes its name=value pairs as variables.
measure() {
    local pairs
    pairs=$("$@")
    eval "$pairs"
}

lesser() {
    calculate "$1 < $2 ? $1 : $2"
}

verdict() {
    calculate "($1) ? \"met\" : \"missed\""
}

# begin_targets TABLE: where the targets that follow go.
begin_targets() {
    targets=$1
    echo target,measured,limit,verdict >"$WORK/$targets"
}

# target WHAT MEASURED COMPARISON LIMIT
target() {
    local measured
    measured=$(printf %.3g "$(calculate "$2")")
    echo "$1,$measured,$3 $4,$(verdict "($2) $3 $4")" | tee -a "$WORK/$targets" >&2
}

# keep TABLE: a table replaces the one in RESULTS only when it is whole.
keep() {
    cp "$WORK/$1" "$RESULTS/$1.part"
    mv "$RESULTS/$1.part" "$RESULTS/$1"
    if grep -q ',verdict$' "$RESULTS/$1"; then
        echo "$RESULTS/$1: $(grep -c ',met$' "$RESULTS/$1") met, $(grep -c ',missed$' "$RESULTS/$1") missed"
    fi
}

# shellcheck source=experiments/bench/cases.sh
. "$HERE/cases.sh"
# shellcheck source=experiments/bench/costs.sh
. "$HERE/costs.sh"
# shellcheck source=experiments/bench/release.sh
. "$HERE/release.sh"
# shellcheck source=experiments/bench/tables.sh
. "$HERE/tables.sh"
# shellcheck source=experiments/bench/exploring.sh
. "$HERE/exploring.sh"
# shellcheck source=experiments/bench/sweeps.sh
. "$HERE/sweeps.sh"
# shellcheck source=experiments/bench/mpi.sh
. "$HERE/mpi.sh"

part_solvers() {
    begin_targets bench-targets.csv
    echo case,solver,method,steps,value,width,build_seconds,solve_seconds,peak_megabytes,speedup,bandwidth_share \
        >"$WORK/bench.csv"
    measure "$PROBE" bandwidth
    echo "Memory bandwidth on two threads: $(calculate "$bandwidth / 1e9") GB/s"
    large_cases large_case
    small_cases against_named
    instrument_costs
    busy_cores
    simulation_costs
    steady_cases process_within
    if [ -d "$MODELS" ]; then
        loading_costs
        ten_million_states
    fi
    keep bench.csv
    keep "$targets"
}

if [ ! -d "$MODELS" ]; then
    echo "Skipping the public models: there is no folder $MODELS. Set JENSEN_BENCHMARKS." >&2
fi
for part in ${BENCH_PARTS:-solvers release stiff qcomp qcomp-more exploring sweeps mpi}; do
    if ! declare -F "part_$part" >/dev/null; then
        echo "BENCH_PARTS: there is no part \"$part\"; docs/performance.md lists them." >&2
        exit 2
    fi
    "part_$part"
done
