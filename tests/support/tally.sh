#!/bin/bash
# Runs one test program and keeps its log, or adds up such logs.
#   tally.sh run LOG COMMAND...     never fails, so that one failure does not hide the others
#   tally.sh sum LOG...             prints "N passed, N failed, N skipped"; fails if any failed
set -u

# count LOG...: sets passed, failed and skipped. cmocka lists failed and skipped tests a second
# time, after a count.
count() {
    read -r passed failed skipped < <(awk '
        /^\[ +(OK|FAILED|SKIPPED) +\] [A-Za-z_]/ && !seen[FILENAME, $0]++ { tests[$2]++ }
        END { print tests["OK"] + 0, tests["FAILED"] + 0, tests["SKIPPED"] + 0 }' "$@" </dev/null)
}

run() {
    local log=$1 start=$SECONDS fault=
    shift
    [[ -d ${log%/*} ]] || mkdir -p "$(dirname "$log")"
    timeout "${JENSEN_TEST_SECONDS:-600}" "$@" >"$log" 2>&1 </dev/null
    local status=$?
    count "$log"
    if ((status != 0 && failed == 0)); then
        fault="exit code $status"
    elif ((passed + failed + skipped == 0)); then
        fault="no test ran"
    fi
    [[ -z $fault ]] || printf '\n[  FAILED  ] %s\n' "$fault" >>"$log"
    if [[ $fault ]] || ((failed > 0)); then
        printf '  FAIL  %s\n%s\n' "${*: -1}" "$(grep -vE '^\[ (RUN|      OK)' "$log")"
    else
        echo "  ok    ${*: -1} ($((SECONDS - start)) s)"
    fi
}

sum() {
    local log logs=()
    for log in "$@"; do
        if [[ -f $log ]]; then logs+=("$log"); else echo "missing: $log"; fi
    done
    count "${logs[@]}"
    failed=$((failed + $# - ${#logs[@]}))
    echo "$passed passed, $failed failed, $skipped skipped"
    ((failed == 0 && passed > 0))
}

"$@"
