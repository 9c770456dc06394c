# shellcheck shell=bash disable=SC2154
# Tables of queries with known answers, timed as whole processes beside release 1.0.0. Part of
# bench.sh. tests/checks/cases.sh describes such a table.
# shellcheck source=tests/checks/cases.sh
. tests/checks/cases.sh

# The speed-up over the release, and the peak megabytes, that a query should reach. Any other may be
# slower by SLOWDOWN_ALLOWED.
qcomp_limits() {
    case $1 in
    *N=64,*below_min* | *mapk*reactions*) echo 8 ;;
    *N=128,*qos1*) echo 5 ;;
    *majority* | *speed-ind*) echo 2 ;;
    *fms*) echo 2 1300 ;;
    *kanban*) echo 2 800 ;;
    *polling.18*) echo 3 1500 ;;
    *nand*N=60*) echo 4 2000 ;;
    *) calculate "1 / $SLOWDOWN_ALLOWED" ;;
    esac
}

# query_with BUILD FOLDER ARGUMENTS [ROW EXPECTED WIDTH]: times a query, keeps its answer in ours.csv
# or theirs.csv, and judges that if it is known. A fault of this build stops the benchmark, and one
# of another is noted in `their_fault`.
query_with() {
    local words fault="" answer=$WORK/theirs.csv
    [ "$1" != "$BUILD" ] || answer=$WORK/ours.csv
    eval "words=($3)"
    measure env -C "$2" "$PROBE" try "$answer" "$1/jensen" "${words[@]}" --format csv \
        2>"$WORK/messages"
    (($# == 3)) || fault=$(fault_of "$answer" "${@:4:3}")
    ((failed == 0)) || fault="no answer: $(<"$WORK/messages")"
    if [ "$1" != "$BUILD" ]; then
        their_fault=$fault
    elif [ -n "$fault" ]; then
        echo "$3: $fault" >&2
        exit 1
    fi
}

# The arguments without quotes, folders, property files and commas.
title() {
    sed -E "s/[\"']//g; s,[^ ]*/,,g; s/--props [^ ]* |--(set|measure) //g; s/,/ /g" <<<"$1"
}

qcomp_case() {
    local speedup most
    in_turns query_with "$MODELS" "$@"
    read -r speedup most < <(qcomp_limits "$1")
    printf '%s,%s,%s,%.3g,%s,%s,%s,%.2g,%s,%s\n' "$(title "${1#check }")" "$theirs" "$ours" \
        "$(calculate "$theirs / $ours")" "$their_peak" "$our_peak" \
        "$([ -z "$their_fault" ] && echo holds || echo fails)" "$speedup" "$most" \
        "$(verdict "$theirs >= $speedup * $ours && $our_peak <= ${most:-$our_peak}")" |
        tee -a "$WORK/bench-qcomp.csv" >&2
}

part_qcomp() {
    [ -d "$MODELS" ] && has_release || return 0
    echo case,released_seconds,seconds,speedup,released_megabytes,megabytes,released_answer,least_speedup,most_megabytes,verdict \
        >"$WORK/bench-qcomp.csv"
    each_case "$MODELS/qcomp.csv" qcomp_case
    keep bench-qcomp.csv
}

# case_within SECONDS MEGABYTES FOLDER ARGUMENTS ROW EXPECTED WIDTH
case_within() {
    query_with "$BUILD" "${@:3}"
    target "$(title "$4"): seconds" "$seconds" "<" "$1"
    [ -z "$2" ] || target "$(title "$4"): peak megabytes" "$megabytes" "<" "$2"
}

# The competition's queries that release 1.0.0 could not read.
part_qcomp-more() {
    [ -d "$MODELS" ] || return 0
    begin_targets bench-qcomp-more.csv
    each_case "$MODELS/qcomp-more.csv" case_within 900 16000 "$MODELS"
    keep "$targets"
}

stiff_case() {
    case_within "$([[ $1 == transient* ]] && echo 5 || echo 30)" "" tests/checks/stiff "$@"
}

part_stiff() {
    local later
    begin_targets bench-stiff.csv
    each_case tests/checks/stiff/expected.csv stiff_case

    measure "$PROBE" solve emr "$LARGE_EMR" failed 1e6 auto
    later=$seconds
    measure "$PROBE" solve emr "$LARGE_EMR" failed 100 auto
    target "emr K=250: solving for t=1e6 over t=100" "$later / $seconds" "<=" 3
    if has_release; then
        in_turns process_with transient emr --set "$LARGE_EMR" -t 100 --measure failed
        target "emr K=250 t=100: speed-up over release 1.0.0" "$theirs / $ours" ">=" 10
    fi
    keep "$targets"
}
