# shellcheck shell=bash
# The harness of the shell tests. A test file sources this, defines functions named test_*, and
# ends with `run_tests`. Each runs from the repository root in a subshell under `set -e`, with an
# empty folder in $scratch. `bash tests/cli/test_x.sh test_y` runs one of them.
#
#   jensen ARG...          the command under test, $JENSEN
#   run COMMAND...         keeps the exit code in $status, and the output in the files $out and $err
#   ok COMMAND...          the same, and the exit code must be 0
#   refuses CODE WORDS COMMAND...   that exit code, and a one-line message that holds the words
#   field COLUMN [NAME=VALUE...]    from the CSV in $out (or $csv): the column, in matching rows
#   expect_equal A B, expect_text FILE WORDS, expect_near A B TOLERANCE, expect_between X LOW HIGH
#   fail MESSAGE, skip REASON, need_benchmarks (which sets $benchmarks, or skips)

JENSEN=$(realpath "${JENSEN:-build/jensen}")
export LC_ALL=C
# A sanitizer's report must not pass for one of the command's own exit codes.
export ASAN_OPTIONS=exitcode=99:${ASAN_OPTIONS:-} UBSAN_OPTIONS=exitcode=99:${UBSAN_OPTIONS:-}
readonly SKIPPED=77

jensen() {
    "$JENSEN" "$@"
}

fail() {
    echo "$*" >&2
    exit 1
}

skip() {
    echo "$*" >&2
    exit $SKIPPED
}

need_benchmarks() {
    benchmarks=${JENSEN_BENCHMARKS:-../shared/benchmarks}
    [[ -d $benchmarks ]] || skip "no benchmarks: set JENSEN_BENCHMARKS"
    benchmarks=$(realpath "$benchmarks")
}

run() {
    status=0
    "$@" >"$out" 2>"$err" || status=$?
}

ok() {
    run "$@"
    ((status == 0)) || fail "$*: exit code $status: $(cat "$err")"
}

refuses() {
    local code=$1 words=$2 line lines=0
    shift 2
    run "$@"
    ((status == code)) || fail "$*: exit code $status, not $code: $(cat "$err")"
    expect_text "$err" "$words"
    while IFS= read -r line || [[ $line ]]; do
        [[ $line == 'jensen: note: '* ]] || lines=$((lines + 1))
    done <"$err"
    ((lines == 1)) || fail "$*: not one line: $(cat "$err")"
}

field() {
    local IFS=$'\n'
    awk -v query="$*" -f tests/support/csv.awk -f tests/support/field.awk "${csv:-$out}"
}

expect_equal() {
    [[ $1 == "$2" ]] || fail "got '$1', not '$2'"
}

# Starting processes is much of the scripts' time, so the shell looks at a file's head itself.
expect_text() {
    local head=
    [[ ! -f $1 ]] || IFS= read -r -d '' -n 65536 head <"$1" || true
    [[ $2 && $head == *"$2"* ]] && return
    grep -qF -- "$2" "$1" || fail "no '$2' in: $(head -c 2000 "$1")"
}

# Whether an awk condition holds of a, b and c, which must each be one finite number.
numbers_satisfy() {
    local number='^[-+]?[0-9]*\.?[0-9]+([eE][-+]?[0-9]+)?$'
    [[ $2 =~ $number && $3 =~ $number && $4 =~ $number ]] &&
        awk -v x="$2" -v y="$3" -v z="$4" "BEGIN { a = x + 0; b = y + 0; c = z + 0; exit !($1) }"
}

expect_between() {
    numbers_satisfy 'b <= a && a <= c' "$@" || fail "'$1' is not between '$2' and '$3'"
}

expect_near() {
    numbers_satisfy 'a - b <= c && b - a <= c' "$@" || fail "'$1' is not within $3 of '$2'"
}

# Reports as cmocka does, so that one tally serves both.
run_tests() {
    local name failures=0 test_names scratches test_index
    read -r -d '' -a test_names <<<"${chosen_tests:-$(compgen -A function test_)}"
    scratches=$(mktemp -d) || return
    for test_index in "${!test_names[@]}"; do echo "$scratches/$test_index"; done | xargs -rd '\n' mkdir
    for test_index in "${!test_names[@]}"; do
        name=${test_names[test_index]} scratch=$scratches/$test_index
        out=$scratch/.out err=$scratch/.err
        (
            set -eEuo pipefail
            trap 'echo "${BASH_SOURCE[0]}:$LINENO: failed: $BASH_COMMAND" >&2' ERR
            "$name"
        )
        case $? in
        0) echo "[       OK ] $name" ;;
        "$SKIPPED") echo "[  SKIPPED ] $name" ;;
        *) echo "[  FAILED  ] $name" && failures=$((failures + 1)) ;;
        esac
    done
    rm -rf "$scratches"
    ((failures == 0))
}

chosen_tests=$*
