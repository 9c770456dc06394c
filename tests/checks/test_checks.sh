#!/bin/bash
# Each folder here has inputs and, in expected.csv, their right answers from closed forms,
# independent computations or PRISM 4.10. Its columns:
#
#   arguments  what follows `jensen`, run in that folder
#   row        COLUMN=PATTERN picks the first row of output that matches; empty picks the first
#   expected   a number good to 11 digits, a range low..high, true or false
#   width      the widest interval allowed, relative to the answer; default 1e-5
#   or_says    a refusal or a note that matches this pattern is right too
source tests/support/check.sh

# These take over ten seconds. `make bench` runs them too.
long='M=13'
[[ ${JENSEN_CFLAGS:-} != *-fsanitize* ]] || long='bist4|K=250|V=300'

# check_case FOLDER ARGUMENTS ROW EXPECTED WIDTH OR_SAYS
check_case() {
    local word words said
    [[ -n ${JENSEN_FULL:-} || ! $2 =~ $long ]] || skip "a long run: set JENSEN_FULL=1"
    eval "words=($2)"
    run env -C "$1" "$JENSEN" "${words[@]}" --format csv
    said=$(<"$err")
    ((status <= 3)) || fail "$2: exit code $status: $said"
    for word in "${words[@]}"; do
        [[ $word != *.* ]] || said=${said//"$word"/}
    done
    [[ -z $6 || ! ${said,,} =~ $6 ]] || return 0
    ((status == 0)) || fail "$2: exit code $status: $said"
    said=$(awk -v row="${3//\\/\\\\}" -v expected="$4" -v width="$5" -f tests/checks/judge.awk "$out")
    [[ -z $said ]] || fail "$2: $said"
}

for csv in tests/checks/*/expected.csv; do
    folder=${csv%/*} number=0
    while IFS=';' read -ra cells; do
        eval "test_${folder##*/}_$((++number))() { check_case $folder ${cells[*]@Q}; }"
    done < <(paste -d ';' <(field arguments) <(field row) <(field expected) <(field width) \
        <(field or_says | sed 's/$/;/'))
done

run_tests
