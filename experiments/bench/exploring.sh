# shellcheck shell=bash disable=SC2154
# Exploring while solving, beside builds that make the whole chain first. Part of bench.sh.

# both_builds ARGUMENTS...: as in_turns. Our interval must meet theirs, and have six digits.
both_builds() {
    local fault
    in_turns query_with "$MODELS" "${*@Q}"
    fault=${their_fault:-$(fault_beside "$WORK/ours.csv" "$WORK/theirs.csv")}
    if [ -n "$fault" ]; then
        echo "$*: $fault" >&2
        exit 1
    fi
}

# unfilled CASE SPEEDUP ARGUMENTS...: the mass stays in a small part of the chain.
unfilled() {
    both_builds "${@:3}"
    target "$1: speed-up over release 1.0.0" "$theirs / $ours" ">=" "$2"
}

# filled CASE ARGUMENTS...: the mass fills the chain, so exploring while solving can only cost.
filled() {
    other=$BUILT_WHOLE both_builds "${@:2}"
    target "$1: time over building first" "$ours / $theirs" "<=" "$SLOWDOWN_ALLOWED"
}

unbounded_case() {
    [[ ! $1 =~ p53|many-pumps ]] || case_within 60 1000 tests/checks/unbounded "$@"
}

part_exploring() {
    local size
    [ -d "$MODELS" ] && has_release || return 0
    begin_targets bench-exploring.csv
    unfilled "tandem c=4095 customers_T t=0.2" 10 check tandem/tandem.prism \
        --props tandem/tandem.props --set c=4095,T=1000,t=0.2 --measure customers_T
    target "tandem c=4095 customers_T t=0.2: memory over release 1.0.0" "$our_peak / $their_peak" "<=" 0.1
    unfilled "cluster N=512 operational t=20" 5 check cluster/cluster.prism \
        --props cluster/cluster.props --set N=512,T=2000,t=20 --measure operational
    for size in 3 4 5; do
        filled "kanban t=$size tokens_cell1 at 200" transient kanban/kanban.prism --set t=$size \
            --measure tokens_cell1 -t 200
    done
    each_case tests/checks/unbounded/expected.csv unbounded_case
    keep "$targets"
}
