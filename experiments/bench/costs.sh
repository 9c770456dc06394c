# shellcheck shell=bash disable=SC2154
# The other stated costs: instrumentation, threads, long-run solves, loading. Part of bench.sh.

# solve_ratio WHAT LIMIT TIME WAY_ABOVE WAY_BELOW: two solves of the large repairman model.
solve_ratio() {
    measure "$PROBE" solve emr "$LARGE_EMR" failed "${@:3}"
    target "$1" "$ratio" "<=" "$2"
}

instrument_costs() {
    solve_ratio "su: tracked over plain on the reference kernel" 4 0.1 su,tracked su,reference
    solve_ratio "lu: tracked over plain on the reference kernel" 4 0.6 lu,tracked lu,reference
    solve_ratio "auto: 100 times over the last alone" 1.5 2 auto,times=100 auto
    solve_ratio "su: 100 times over the last alone" 1.5 2 su,times=100 su
}

busy_cores() {
    local spinners=()
    for _ in $(seq "$(nproc)"); do
        timeout 120 sh -c 'while :; do :; done' &
        spinners+=($!)
    done
    solve_ratio "auto on busy cores: two threads over one" 1.5 2 auto,threads=2 auto,threads=1
    solve_ratio "su on busy cores: two threads over one" 1.5 1 su,threads=2 su,threads=1
    kill "${spinners[@]}"
}

# process_within WHAT SECONDS ARGUMENTS...
process_within() {
    local what=$1 limit=$2
    shift 2
    measure "$PROBE" run "$JENSEN" "$@"
    target "$what: seconds" "$seconds" "<" "$limit"
}

steady_cases() {
    "$1" "steady csma N=150" 3 steady csma --set N=150
    "$1" "steady csma N=60 by direct" 2 steady csma --set N=60 --method direct
    [ -d "$MODELS" ] || return 0
    "$1" "steady kanban t=4" 3 steady "$MODELS/kanban/kanban.prism" --set t=4
    "$1" "steady cluster N=128" 3 steady "$MODELS/cluster/cluster.prism" --set N=128
}

# scaling WHAT GROWTH SECONDS MEGABYTES: the last run against an earlier one, GROWTH times smaller.
scaling() {
    target "$1: growth of time over growth of input" "$seconds / $3 / ($2)" "<=" 1.5
    target "$1: growth of memory over growth of input" "$megabytes / $4 / ($2)" "<=" 1.5
}

simulation_costs() {
    local before
    measure "$PROBE" run "$JENSEN" simulate csma --steps 2000000
    before=("$seconds" "$megabytes")
    measure "$PROBE" run "$JENSEN" simulate csma --steps 20000000
    target "vasd on ten times the path: time" "$seconds / ${before[0]}" "<=" 12
    target "vasd on ten times the path: memory" "$megabytes / ${before[1]}" "<=" 1.1
}

# export_tandem C: writes the transitions and labels of a tandem queue, and prints the file's name.
export_tandem() {
    "$JENSEN" export "$MODELS/tandem/tandem.prism" --set "c=$1" -o "$WORK/tandem-$1.tra" >/dev/null 2>&1
    rm -f "$WORK/tandem-$1".{sta,srew,trew}
    echo "$WORK/tandem-$1.tra"
}

loading_costs() {
    local before c file
    process_within "building kanban t=5" 10 info "$MODELS/kanban/kanban.prism" --set t=5
    target "building kanban t=5: peak megabytes" "$megabytes" "<" 1000

    # The tandem queue has about 2 c^2 states.
    measure "$PROBE" run "$JENSEN" info "$MODELS/tandem/tandem.prism" --set c=400
    before=("$seconds" "$megabytes")
    measure "$PROBE" run "$JENSEN" info "$MODELS/tandem/tandem.prism" --set c=1265
    scaling "building tandem" 10 "${before[@]}"

    for c in 400 1265; do
        file=$(export_tandem $c)
        before=("$seconds" "$megabytes" "${bytes:-0}")
        bytes=$(stat -c %s "$file")
        measure "$PROBE" run "$JENSEN" transient "$file" -t 0 --method backward --measure init
    done
    scaling "reading .tra" "$bytes / ${before[2]}" "${before[@]}"
    measure "$PROBE" solve "$file" "" init 0 textbook
    target "reading .tra: megabytes a second" "$(stat -c %s "$file") / 1e6 / $build" ">=" 200
    rm -f "$WORK"/tandem-*
}
