# shellcheck shell=bash
# Tables of cases, for the tests and the benchmark. Their columns:
#
#   arguments  what follows `jensen`, run in the table's folder; $benchmarks is that of the public models
#   row        COLUMN=PATTERN pairs, joined by `;`, pick the first row of output that matches them all
#   expected   a number good to 11 digits, a range low..high, true or false
#   width      the widest interval allowed, relative to the answer; default 1e-5. After a `~`, an
#              estimate that is this near is right too
#   or_says    a refusal or a note that matches this pattern is right too

# column_of TABLE NAME: its cells, one on each line.
column_of() {
    awk -v query="$2" -f tests/support/csv.awk -f tests/support/field.awk "$1"
}

# each_case TABLE COMMAND...: runs the command with each case's five cells.
each_case() {
    local cells=() name names=(arguments row expected width or_says) lines line
    for name in "${names[@]}"; do
        mapfile -t lines < <(column_of "$1" "$name")
        cells+=("${lines[@]}")
    done
    local count=${#lines[@]}
    for ((line = 0; line < count; line++)); do
        "${@:2}" "${cells[line]}" "${cells[count + line]}" "${cells[2 * count + line]}" \
            "${cells[3 * count + line]}" "${cells[4 * count + line]}"
    done
}

# fault_of ANSWER ROW EXPECTED WIDTH: prints what is wrong with the CSV in the file ANSWER.
fault_of() {
    awk -v picks="${2//\\/\\\\}" -v expected="$3" -v width="$4" -f tests/support/csv.awk \
        -f tests/checks/judge.awk "$1" 2>&1
}

# fault_beside ANSWER OTHER: the same, where the answer must meet the interval in the file OTHER.
fault_beside() {
    fault_of "$1" "" "$(column_of "$2" lower)..$(column_of "$2" upper)" ""
}
