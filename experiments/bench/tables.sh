# shellcheck shell=bash disable=SC2154
# Tables of queries with known answers, timed as whole processes beside release 1.0.0. Part of
# bench.sh. tests/checks/test_checks.sh describes such a table.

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

# cases TABLE: its arguments, expected values and widths, separated by semicolons.
cases() {
    local name columns=()
    for name in arguments expected width; do
        awk -v query=$name -f tests/support/field.awk "$1" >"$WORK/$name.column"
        columns+=("$WORK/$name.column")
    done
    paste -d ';' "${columns[@]}"
}

# query_with BUILD FOLDER ARGUMENTS EXPECTED WIDTH: times a query, and judges its answer.
# A fault of this build stops the benchmark, and one of the release is noted in `their_fault`.
query_with() {
    local words fault
    eval "words=($3)"
    measure env -C "$2" "$PROBE" try "$WORK/answer.csv" "$1/jensen" "${words[@]}" --format csv \
        2>"$WORK/messages"
    fault=$(awk -v row= -v expected="$4" -v width="$5" -f tests/checks/judge.awk "$WORK/answer.csv")
    ((failed == 0)) || fault="no answer: $(<"$WORK/messages")"
    if [ "$1" = "$RELEASED" ]; then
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

part_qcomp() {
    local arguments expected allowed speedup most
    [ -d "$MODELS" ] && has_release || return 0
    echo case,released_seconds,seconds,speedup,released_megabytes,megabytes,released_answer,least_speedup,most_megabytes,verdict \
        >"$WORK/bench-qcomp.csv"
    while IFS=';' read -r arguments expected allowed; do
        in_turns query_with "$MODELS" "$arguments" "$expected" "$allowed"
        read -r speedup most < <(qcomp_limits "$arguments")
        printf '%s,%s,%s,%.3g,%s,%s,%s,%.2g,%s,%s\n' "$(title "${arguments#check }")" "$theirs" "$ours" \
            "$(calculate "$theirs / $ours")" "$their_peak" "$our_peak" \
            "$([ -z "$their_fault" ] && echo holds || echo fails)" "$speedup" "$most" \
            "$(verdict "$theirs >= $speedup * $ours && $our_peak <= ${most:-$our_peak}")" |
            tee -a "$WORK/bench-qcomp.csv" >&2
    done < <(cases "$MODELS/qcomp.csv")
    keep bench-qcomp.csv
}

# stiff_row WHAT MEASURED COMPARISON LIMIT
stiff_row() {
    TARGETS=bench-stiff.csv target "$@"
}

part_stiff() {
    local arguments expected allowed limit later
    echo target,measured,limit,verdict >"$WORK/bench-stiff.csv"
    while IFS=';' read -r arguments expected allowed; do
        query_with "$BUILD" tests/checks/stiff "$arguments" "$expected" "$allowed"
        [[ $arguments == transient* ]] && limit=5 || limit=30
        stiff_row "$(title "$arguments"): seconds" "$seconds" "<" $limit
    done < <(cases tests/checks/stiff/expected.csv)

    measure "$PROBE" solve emr "$LARGE_EMR" failed 1e6 auto
    later=$seconds
    measure "$PROBE" solve emr "$LARGE_EMR" failed 100 auto
    stiff_row "emr K=250: solving for t=1e6 over t=100" "$later / $seconds" "<=" 3
    if has_release; then
        in_turns process_with transient emr --set "$LARGE_EMR" -t 100 --measure failed
        stiff_row "emr K=250 t=100: speed-up over release 1.0.0" "$theirs / $ours" ">=" 10
    fi
    keep bench-stiff.csv
}
