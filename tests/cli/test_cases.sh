#!/bin/bash
# jensen transient against exact answers: chains that break other solvers, and published values.
source tests/support/check.sh

mapfile -t files < <(csv=tests/cases/expected.csv field file)
mapfile -t commands < <(csv=tests/cases/expected.csv field arguments)
mapfile -t targets < <(csv=tests/cases/expected.csv field target)

# check_case ROW: one row of expected.csv, whose exact answer must lie in every proven interval.
check_case() {
    local file=${files[$1]} exact=${targets[$1]} arguments lower upper rows=0
    read -ra arguments <<<"${commands[$1]}"
    ok jensen "${arguments[@]}" "tests/cases/$file" --measure target --format csv
    expect_equal "$(field guarantee | sort -u)" proven
    while read -r lower upper; do
        expect_between "$exact" "$lower" "$upper"
        expect_near "$lower" "$upper" 0.999e-6
        rows=$((rows + 1))
    done < <(paste <(field lower) <(field upper))
    expect_equal $rows "$(tr , '\n' <<<"${arguments[2]}" | wc -l)"
}

for row in "${!commands[@]}"; do
    [[ ${commands[row]} != transient* ]] || eval "test_expected_row_$((row + 1))() { check_case $row; }"
done

test_self_loops_do_not_raise_the_rate() {
    ok jensen transient tests/cases/padded-absorber.tra -t 30000 --method su --measure target --format csv
    expect_between "$(field steps)" 1 29
}

test_a_long_horizon_takes_few_steps() {
    ok jensen transient tests/cases/two-state.tra -t 1e10 --measure target --format csv
    expect_between "$(field steps)" 1 10000
}

# The references come from uniformization in 80-bit arithmetic.
test_tiny_probabilities_have_six_digits() {
    local settings time exact
    while read -r settings time exact; do
        ok jensen transient emr --set "$settings" -t "$time" --rel 1e-6 --measure down --format csv
        expect_between "$exact" "$(field lower)" "$(field upper)"
        expect_near "$(field lower)" "$(field upper)" "$(awk "BEGIN { print 1.0001e-6 * $exact }")"
        expect_near "$(field value)" "$exact" "$(awk "BEGIN { print 5e-7 * $exact }")"
    done <<END
K=20 0.1 1.38436960016229e-40
K=20 0.5 7.29740382540692e-36
K=20 1 3.40592168089141e-35
K=50 0.6 1.65754656481335e-46
END
}

test_a_variance_of_exactly_0_meets_rel() {
    ok jensen transient emr -t 0 --rel 1e-3 --variance --measure failed --format csv
    expect_equal "$(field upper kind=variance)" 0
}

# Each transient query of answers.csv as: instance, kind, time, measure, PRISM's answer.
benchmark_queries() {
    tr -d '"\r' <"$benchmarks/explicit/answers.csv" | sed -nE \
        -e 's/^(.*),P=\? \[ F\[([^,]*),.*\] (.*) \],([^,]*),.*/\1 instant \2 label:\3 \4/p' \
        -e 's/^(.*),P=\? \[ F<=(.*) (.*) \],([^,]*),.*/\1 reach \2 label:\3 \4/p' \
        -e 's/^(.*),R\{(.*)\}=\? \[ I=(.*) \],([^,]*),.*/\1 instant \3 reward:\2 \4/p' \
        -e 's/^(.*),R\{(.*)\}=\? \[ C<=(.*) \],([^,]*),.*/\1 cumulative \3 reward:\2 \4/p'
}

test_published_answers() {
    local instance kind time measure answer
    need_benchmarks
    benchmark_queries >"$scratch/queries"
    expect_equal "$(wc -l <"$scratch/queries")" \
        "$(grep -cE ' (F\[|F<=|I=|C<=)' "$benchmarks/explicit/answers.csv")"
    while read -r instance kind time measure answer; do
        set -- "$benchmarks/explicit/$instance/$instance.tra" -t "$time" --kind "$kind" \
            --measure "$measure" --format csv
        ok jensen transient "$@" --eps 1e-14
        expect_near "$(field value)" "$answer" "$(awk "BEGIN { print 1e-8 * $answer }")"
        if [[ $kind/$measure == instant/label:* ]]; then
            ok jensen transient "$@"
            expect_near "$(field value)" "$answer" 1e-8
        fi
    done <"$scratch/queries"
}

run_tests
