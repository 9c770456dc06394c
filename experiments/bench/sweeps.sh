# shellcheck shell=bash disable=SC2154
# What a sweep saves over separate runs, as whole processes. Part of bench.sh.

# quickest ARGUMENTS...: the least seconds of three runs.
quickest() {
    local least=1e99
    for _ in 1 2 3; do
        process_with "$BUILD" "$@"
        least=$(lesser "$seconds" "$least")
    done
    echo "$least"
}

# cluster_query NAME SETTINGS
cluster_query() {
    quickest check "$MODELS/cluster/cluster.prism" --props "$MODELS/cluster/cluster.props" \
        --measure "$1" --set "$2"
}

# time_sweep NAME CONSTANT RANGE OTHER_SETTINGS
time_sweep() {
    target "cluster ${4%%,*} $1: 100 values of $2 over the largest alone" \
        "$(cluster_query "$1" "$4,$2=$3") / $(cluster_query "$1" "$4,$2=${3##*:}")" "<=" 2
}

part_sweeps() {
    local value apart=0 others=N=64,T=2000,t=20
    [ -d "$MODELS" ] || return 0
    begin_targets bench-sweeps.csv
    time_sweep qos1 T 20:20:2000 N=64,t=20
    time_sweep below_min T 20:20:2000 N=64,t=20
    time_sweep operational t 0.2:0.2:20 N=64,T=2000
    time_sweep qos2 t 2:2:200 N=64,T=2000
    for value in $(seq 0.0005 0.0005 0.01); do
        apart=$(calculate "$apart + $(cluster_query premium_steady "$others,ws_fail=$value")")
    done
    target "cluster N=64 premium_steady: 20 values of ws_fail over 20 runs" \
        "$(cluster_query premium_steady "$others,ws_fail=0.0005:0.0005:0.01") / $apart" "<=" 0.7
    keep "$targets"
}
