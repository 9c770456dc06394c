#!/bin/bash
# The CTMC models of the Quantitative Verification Benchmark Set, each with its own property file,
# against the set's published state counts and answers. JENSEN_LARGEST sets the largest instance.
# shellcheck source=tests/support/check.sh
source tests/support/check.sh

largest=${JENSEN_LARGEST:-3500}

# Prints model|settings|states|property|lower|upper. An exact value is allowed 1e-12 of itself,
# since its rates were not rounded to doubles. Fields count from both ends: a formula has commas.
published() {
    tr -d '\r' <"$benchmarks/models/answers.csv" | awk -F, -v largest="$largest" '
        NR > 1 && $3 <= largest + 0 {
            gsub(/ /, ",", $2)
            value = $(NF - 3)
            lower = value == "" ? $(NF - 2) : value * (1 - 1e-12)
            upper = value == "" ? $(NF - 1) : value * (1 + 1e-12)
            printf "%s|%s|%s|%s|%.17g|%.17g\n", $1, $2, $3, $4, lower, upper
        }'
}

test_published_answers_overlap_our_intervals() {
    need_benchmarks
    local model settings states property lower upper instance='' file checked=0
    while IFS='|' read -r model settings states property lower upper; do
        if [[ $instance != "$model $settings" ]]; then
            instance="$model $settings"
            file=$benchmarks/models/$model/$model.prism
            [[ $model != polling ]] || file=${file%.prism}.$(sed -E 's/N=([0-9]+).*/\1/' <<<"$settings").prism
            ok jensen info "$file" --set "$(sed -E 's/,[Tt]=[^,]*//g' <<<"$settings")" --format csv
            expect_equal "$(field states)" "$states"
            ok jensen check "$file" --props "$benchmarks/models/$model/$model.props" \
                --set "$settings" --format csv
        fi
        expect_equal "$(field guarantee measure="$property")" proven
        expect_between "$(field lower measure="$property")" 0 "$upper"
        expect_between "$lower" 0 "$(field upper measure="$property")"
        checked=$((checked + 1))
    done < <(published)
    ((checked > 0))
}

run_tests
