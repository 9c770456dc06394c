# shellcheck shell=bash disable=SC2154
# Every case again, beside release 1.0.0. Part of bench.sh.

# The builds take turns for this many rounds, or until a case has taken CASE_SECONDS. One run can be
# twice as slow as the next, so a case that looks too slow goes on up to DOUBT_SECONDS.
ROUNDS=20
CASE_SECONDS=2
DOUBT_SECONDS=20
SLOWDOWN_ALLOWED=1.1

# in_turns FUNCTION ARGUMENTS...: FUNCTION BUILD ARGUMENTS measures one build. Leaves the least
# seconds of each in `ours` and `theirs`, and the peak memory in `our_peak` and `their_peak`. The
# other build is the release, unless `other` names one.
in_turns() {
    local round began=$SECONDS allowed=$CASE_SECONDS
    ours=1e99 theirs=1e99
    for ((round = 0; round < ROUNDS && SECONDS - began < allowed; round++)); do
        "$1" "${other:-$RELEASED}" "${@:2}"
        theirs=$(lesser "$seconds" "$theirs") their_peak=$megabytes
        "$1" "$BUILD" "${@:2}"
        ours=$(lesser "$seconds" "$ours") our_peak=$megabytes
        allowed=$(calculate "$ours > $SLOWDOWN_ALLOWED * $theirs ? $DOUBT_SECONDS : $CASE_SECONDS")
    done
}

solve_with() {
    PROBE_SECONDS=0.1 measure "$1/bench/probe" solve "${@:2}"
}

process_with() {
    measure "$PROBE" run "$1/jensen" "${@:2}"
}

# beside CASE FUNCTION ARGUMENTS...
beside() {
    in_turns "${@:2}"
    printf '%s,%s,%s,%.3g,%s,%s,%s\n' "$1" "$theirs" "$ours" "$(calculate "$ours / $theirs")" \
        "$their_peak" "$our_peak" \
        "$(verdict "$ours <= $SLOWDOWN_ALLOWED * $theirs")" |
        tee -a "$WORK/bench-release.csv" >&2
}

large_beside() {
    beside "$1: auto" solve_with "${@:3}" auto,threads=2
    beside "$1: su" solve_with "${@:3}" su,threads=2
    beside "$1: whole process" process_with transient "$3" --set "$4" --measure "$5" -t "$6" --threads 2
}

small_beside() {
    beside "$1: auto" solve_with "${@:2:4}" auto,threads=2
}

steady_beside() {
    beside "$1" process_with "${@:3}"
}

emr_beside() {
    beside "emr t=$1: ${2//,/ }" solve_with emr "$LARGE_EMR" failed "$1" "$2"
}

has_release() {
    [ -x "$RELEASED/bench/probe" ] && return
    echo "Skipping a comparison with release 1.0.0, which needs git's history." >&2
    return 1
}

part_release() {
    has_release || return 0
    echo case,released_seconds,seconds,ratio,released_megabytes,megabytes,verdict >"$WORK/bench-release.csv"
    large_cases large_beside
    small_cases small_beside
    emr_beside 0.1 su,tracked
    emr_beside 0.1 su,reference
    emr_beside 0.6 lu,tracked
    emr_beside 0.6 lu,reference
    emr_beside 2 auto,times=100
    emr_beside 2 su,times=100
    beside "vasd on 2e7 jumps" process_with simulate csma --steps 20000000
    steady_cases steady_beside
    if [ -d "$MODELS" ]; then
        beside "building kanban t=5" process_with info "$MODELS/kanban/kanban.prism" --set t=5
        beside "building tandem c=1265" process_with info "$MODELS/tandem/tandem.prism" --set c=1265
        beside "reading .tra" process_with transient "$(export_tandem 1265)" -t 0 --method backward --measure init
        rm -f "$WORK"/tandem-*
        beside "kanban t=6: whole process" process_with transient "$MODELS/kanban/kanban.prism" \
            --set t=6 --measure tokens_cell1 -t 200 --threads 2
    fi
    keep bench-release.csv
}
