#!/bin/bash
# The warning that a run will take long.
source tests/support/check.sh

# Starts the command, and ends it once it has said something, or has ended by itself.
first_words() {
    "$JENSEN" "$@" >"$out" 2>"$err" &
    local running=$!
    until [[ -s $err ]] || ! kill -0 $running 2>/dev/null; do
        sleep 0.02
    done
    sleep 0.02
    kill $running 2>/dev/null || true
    wait $running || true
}

test_a_long_run_says_so_before_its_answer() {
    first_words transient emr --set K=60 -t 3e3 --measure failed --method su
    expect_text "$err" 'note: this may take about'
    expect_text "$err" 'minutes with the method su'
    expect_text "$err" 'by time 3000. The default method may be quicker'
    expect_equal "$(cat "$out")" ''
}

test_a_query_says_so_too() {
    first_words check emr --set K=60 'R{"failed"}=? [ I=3e3 ]' --method su
    expect_text "$err" 'note: this may take about'
}

test_a_short_run_says_nothing() {
    ok jensen transient emr -t 1 --measure failed --method su
    expect_equal "$(cat "$err")" ''
}

run_tests
