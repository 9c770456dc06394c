#!/bin/bash
# jensen check, as a user runs it.
# shellcheck source=tests/support/check.sh
source tests/support/check.sh

write_model() {
    printf '%s\n' '// A part that fails, café' 'ctmc' 'const double lambda;' 'module part' \
        '  up : bool init true;' '  [] up -> lambda : (up'"'"'=false);' 'endmodule' \
        'label "down" = !up;' >"$scratch/part.sm"
    printf '%s\n' 'const double T; // hours' '"fails": P=? [ F<=T "down" ];' \
        '"safe": P<0.5 [ F<=T "down" ];' >"$scratch/part.props"
}

# 1 - 1/e
readonly FAILS=0.63212055882855768

test_queries_come_from_files_and_operands() {
    write_model
    ok jensen check "$scratch/part.sm" --props "$scratch/part.props" 'T=? [ F !up ]' \
        --set lambda=0.25,T=4 --format csv
    expect_between $FAILS "$(field lower measure=fails)" "$(field upper measure=fails)"
    expect_equal "$(field time measure=fails)" 4
    expect_equal "$(field verdict measure=safe)" false
    expect_near "$(field value kind=mean-time)" 4 1e-7
    ok jensen check "$scratch/part.sm" "$scratch/part.props" --const lambda=1 --const T=1 \
        --measure fails --method su --format csv
    expect_equal "$(field method)" su
}

# From state 0 the chance of winning is 0.9, and from state 1 it is 0.3.
test_initial_labels_are_a_set_and_initial_weights_a_distribution() {
    printf '%s\n' '# Transitions (DTMC)' '4 6' '0 2 0.9' '0 3 0.1' '1 2 0.3' '1 3 0.7' '2 2 1' \
        '3 3 1' >"$scratch/game.tra"
    printf '%s\n' '0="init" 1="win"' '0: 0' '1: 0' '2: 1' >"$scratch/game.lab"
    printf '%s\n' 0,0.5 1,0.5 >"$scratch/even.csv"
    local query='P>=0.5 [ F "win" ]'
    ok jensen export "$scratch/game.tra" -o "$scratch/set.drn"
    ok jensen export "$scratch/game.tra" --initial "$scratch/even.csv" -o "$scratch/weights.drn"
    for model in game.tra set.drn; do
        ok jensen check "$scratch/$model" "$query" --format csv
        expect_equal "$(field verdict)" false
        expect_near "$(field value)" 0.3 1e-9
    done
    ok jensen check "$scratch/game.tra" --initial "$scratch/even.csv" "$query" --format csv
    expect_equal "$(field verdict)" true
    ok jensen check "$scratch/weights.drn" "$query" --format csv
    expect_near "$(field value)" 0.6 1e-9
}

test_files_may_be_saved_any_way_and_piped() {
    write_model
    sed 's/$/\r/' "$scratch/part.sm" | iconv -f UTF-8 -t UTF-16 | gzip >"$scratch/model"
    sed 's/hours/heures é/' "$scratch/part.props" | iconv -f UTF-8 -t LATIN1 >"$scratch/props"
    ok jensen check <(cat "$scratch/model") --props "$scratch/props" --set lambda=1,T=1 --format csv
    expect_near "$(field value measure=fails)" $FAILS 1e-8
}

test_a_setting_must_belong_to_the_model_or_the_queries() {
    write_model
    ok jensen check emr --set K=1,r=0,T=1 'P=? [ F<=T "down" ]' --format csv
    expect_near "$(field value)" $FAILS 1e-8
    refuses 2 '"U"' jensen check emr --set T=1,U=1 'P=? [ F<=T "down" ]'
    refuses 2 'unknown constant "T"' jensen check "$scratch/part.sm" --set lambda=1,T=1 'S=? [ up ]'
    refuses 1 'part.sm:3:14: the constant "lambda" has no value' \
        jensen check "$scratch/part.sm" 'S=? [ up ]'
    refuses 1 'part.props:1:14: the constant "T" has no value' \
        jensen check "$scratch/part.sm" --set lambda=1 --props "$scratch/part.props"
}

# Both sides of the | are false, although in doubles the second product is infinite.
test_an_underflow_in_a_part_has_the_whole_condition_done_again() {
    ok jensen check emr --format csv \
        'S=? [ round((hard + 1) / 1e300 / 1e300) > 0 | (hard + 1) * 1e300 * 1e300 * 1e-300 > 1e305 ]'
    expect_equal "$(field upper)" 0
}

test_mistakes_get_one_line() {
    refuses 2 'needs a query' jensen check emr
    refuses 1 'missing.props' jensen check emr --props "$scratch/missing.props"
    refuses 2 'no query named "x"' jensen check emr 'S=? [ "up" ]' --measure x
    refuses 1 'more than 100 states' jensen check tests/cases/emr.prism --max-states 100 \
        --set K=20,r=10,mu=1,nu=1 'S=? [ dead ]'
}

test_a_model_that_explodes_stops_before_memory_runs_out() {
    (ulimit -v 300000 && jensen --version) &>/dev/null || skip "sanitizers need their address space"
    printf '%s\n' 'ctmc module m x : [0..1000000]; y : [0..1000000];' \
        "[] true -> (x'=x+1) + (y'=y+1); endmodule" >"$scratch/grid.sm"
    ulimit -v 300000
    refuses 1 'memory' jensen info "$scratch/grid.sm"
}

run_tests
