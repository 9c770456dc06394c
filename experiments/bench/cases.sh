# shellcheck shell=bash disable=SC2154
# The default transient solver against the textbook loop, su and SciPy. Part of bench.sh.

# row CASE SOLVER TEXTBOOK_SECONDS
row() {
    local share=
    if [ "${bytes:-0}" != 0 ]; then
        share=$(printf %.2f "$(calculate "$bytes / $seconds / $bandwidth")")
    fi
    printf '%s,%s,%s,%s,%s,%s,%s,%s,%s,%.3g,%s\n' "$1" "$2" "$picked" "$steps" "$value" "$width" \
        "$build" "$seconds" "$megabytes" "$(calculate "$3 / $seconds")" "$share" |
        tee -a "$WORK/bench.csv" >&2
}

# agree CASE EXPECTED: each solver may lose eps, times the measure's size.
agree() {
    if [ "$(calculate "($value - $2)^2 <= (2e-8 * $size)^2")" != 1 ]; then
        echo "$1: $picked gives $value, and the textbook loop $2" >&2
        exit 1
    fi
}

scipy_solve() {
    "$PROBE" dump "$1" "$2" "$3" | /usr/bin/python3 "$HERE/scipy_solve.py" "$4"
}

# against_named CASE MODEL SETTINGS MEASURE TIME METHODS...
against_named() {
    local methods=("${@:6}")
    measure "$PROBE" solve "${@:2:4}" auto,threads=2 "${methods[@]/%/,threads=2}"
    target "$1: auto over the best named method" "$ratio" "<=" 1.2
}

# large_case CASE SPEEDUP MODEL SETTINGS MEASURE TIME
large_case() {
    local name=$1 speedup=$2 textbook expected auto_width
    shift 2
    measure "$PROBE" solve "$@" textbook
    textbook=$seconds expected=$value
    row "$name" textbook "$textbook"

    measure "$PROBE" solve "$@" auto,threads=2
    auto_width=$width
    row "$name" auto "$textbook"
    agree "$name" "$expected"
    target "$name: speed-up over the textbook loop" "$textbook / $seconds" ">=" "$speedup"
    against_named "$name" "$@" au su lu

    measure "$PROBE" solve "$@" su,threads=2
    row "$name" su "$textbook"
    agree "$name" "$expected"
    target "$name: interval over that of su" "$auto_width / $width" "<=" 2

    measure "$PROBE" run "$JENSEN" transient "$1" --set "$2" --measure "$3" -t "$4" --threads 2
    target "$name: whole process over the textbook loop" "$seconds / $textbook" "<=" 0.333

    if [ "${BENCH_SCIPY:-yes}" = yes ]; then
        measure scipy_solve "$@"
        row "$name" scipy "$textbook"
        agree "$name" "$expected"
    fi
}

# The lists of cases call the function that they are given, once for each case.
large_cases() {
    "$1" "emr t=0.4" 100 emr "$LARGE_EMR" failed 0.4
    "$1" "emr t=2" 10 emr "$LARGE_EMR" failed 2
    [ -d "$MODELS" ] || return 0
    {
        cat "$MODELS/polling/polling.14.prism"
        printf '\nlabel "full" = s1=1;\n'
    } >"$WORK/polling.prism"
    "$1" "cluster N=128" 20 "$MODELS/cluster/cluster.prism" N=128 premium 100
    "$1" "tandem c=511" 50 "$MODELS/tandem/tandem.prism" c=511 customers 1
    "$1" "kanban t=4" 4 "$MODELS/kanban/kanban.prism" t=4 tokens_cell1 200
    "$1" "polling 14" 4 "$WORK/polling.prism" "" full 10
}

# Methods that cannot finish a case, or that take far longer than the rest, are left out.
small_cases() {
    "$1" "two states t=6" tests/cases/two-state.tra "" target 6 su au lu backward squaring
    "$1" "two states t=1e10" tests/cases/two-state.tra "" target 1e10 backward
    "$1" "slow leak t=1e4" tests/cases/slow-leak.tra "" target 1e4 squaring
    "$1" "emr K=20 t=0.1" emr K=20 failed 0.1 su au lu backward
    "$1" "emr K=20 t=1" emr K=20 failed 1 su au lu backward squaring
    "$1" "emr K=20 t=100" emr K=20 failed 100 su au backward squaring
    "$1" "emr K=50 t=0.6" emr K=50 failed 0.6 su au lu backward
    "$1" "csma N=10 t=4" csma N=10 queue 4 su au lu backward
    "$1" "csma N=10 t=1000" csma N=10 queue 1000 su au backward
}

# The cost of a step on a chain far larger than the caches, beside one that fits them.
ten_million_states() {
    local small
    measure "$PROBE" solve "$MODELS/kanban/kanban.prism" t=4 tokens_cell1 200 auto,threads=2
    small=$(calculate "$seconds / $steps / $transitions")
    measure "$PROBE" solve "$MODELS/kanban/kanban.prism" t=6 tokens_cell1 200 auto,threads=2
    target "kanban t=6 ($states states): peak megabytes" "$megabytes" "<" 4000
    target "kanban t=6: cost for each transition and step over that of t=4" \
        "$seconds / $steps / $transitions / $small" "<=" 2
}
