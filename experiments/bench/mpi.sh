# shellcheck shell=bash disable=SC2154
# jensen-mpi on the ranks of this machine, as whole processes. Part of bench.sh.

# on_ranks RANKS ARGUMENTS...: measures a run, whose `megabytes` are those of its largest rank. No
# ranks means jensen on two threads.
on_ranks() {
    local command=("$PWD/tests/mpi/launch.sh" "$1" "$JENSEN-mpi" "${@:2}")
    (($1 > 0)) || command=("$JENSEN" "${@:2}" --threads 2)
    measure env -C "$MODELS" "$PROBE" try "$WORK/ranks-$1.csv" "${command[@]}" --format csv \
        2>"$WORK/messages"
    ((failed == 0)) || { cat "$WORK/messages" >&2 && exit 1; }
}

# must_agree RANKS: their proven interval must meet that of jensen.
must_agree() {
    local fault
    fault=$(fault_beside "$WORK/ranks-$1.csv" "$WORK/ranks-0.csv")
    [ -z "$fault" ] || { echo "$1 ranks: $fault" >&2 && exit 1; }
}

# ranks_row CASE RANKS SECONDS MEGABYTES
ranks_row() {
    local crossing program=jensen-mpi
    (($2 > 0)) || program=jensen
    crossing=$(sed -nE 's/.* ([0-9.]+)% of the transitions cross.*/\1/p' "$WORK/messages")
    echo "$1,$program,$(($2 > 0 ? $2 : 1)),$3,$4,${crossing:-0},$(column_of "$WORK/ranks-$2.csv" steps)" |
        tee -a "$WORK/bench-mpi.csv" >&2
}

# kanban_case CASE ROUNDS ARGUMENTS...: the three take turns, and the quickest run of each counts.
kanban_case() {
    local round ranks least=(1e99 1e99 1e99) one_rank
    for ((round = 1; round <= $2; round++)); do
        for ranks in 0 1 2; do
            on_ranks $ranks "${@:3}" kanban/kanban.prism --set t=5
            least[ranks]=$(lesser "$seconds" "${least[ranks]}")
            must_agree $ranks
            ((ranks != 1)) || one_rank=$megabytes
            ((round < $2)) || ranks_row "$1" $ranks "${least[ranks]}" "$megabytes"
        done
    done
    target "$1: speed-up of two ranks over one" "${least[1]} / ${least[2]}" ">=" 1.5
    on_ranks 4 "${@:3}" kanban/kanban.prism --set t=5
    must_agree 4
    ranks_row "$1" 4 "$seconds" "$megabytes"
    target "$1: megabytes of the largest of four ranks" "$megabytes" "<=" \
        "$(calculate "0.35 * $one_rank + 100")"
}

# The smallest model gives what a rank takes by itself.
philosophers_case() {
    local ranks words=(--set TIME_BOUND=1 --measure "$2" --rel 1e-6)
    for ranks in 0 2 16; do
        on_ranks $ranks check "philosophers/philosophers.$1.jani" "${words[@]}"
        must_agree $ranks
        ranks_row "philosophers.$1 $2" $ranks "$seconds" "$megabytes"
    done
}

part_mpi() {
    [ -d "$MODELS" ] || return 0
    if [ ! -x "$JENSEN-mpi" ]; then
        echo "Skipping jensen-mpi, which needs PETSc. Run make deps bench." >&2
        return 0
    fi
    begin_targets bench-mpi-targets.csv
    echo case,program,ranks,seconds,rank_megabytes,crossing_percent,steps >"$WORK/bench-mpi.csv"
    kanban_case "kanban t=5 tokens_cell1 at 200" 2 transient --measure tokens_cell1 -t 200
    kanban_case "kanban t=5 long-run throughput" 5 steady --measure throughput
    philosophers_case 4 MinExpTimeDeadlock
    philosophers_case 16 MaxPrReachDeadlockTB
    philosophers_case 16 MinExpTimeDeadlock
    keep bench-mpi.csv
    keep "$targets"
}
