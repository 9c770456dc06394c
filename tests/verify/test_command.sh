#!/bin/bash
# jensen verify passes right methods, and fails each kind of wrong one.
source tests/support/check.sh
source tests/support/plugins.sh

faulty=(jensen verify --plugin "$plugins/faulty.so" --chains 10 --format csv --method)

test_the_built_in_methods_pass() {
    ok jensen verify --method auto,su,ace,mace,lu --method au,backward,squaring,krylov,rk4 \
        --chains 10 --format csv
    expect_equal "$(field missed | sort -u)" 0
    expect_equal "$(field family method=su | paste -sd ' ')" "small stiff absorbing larger discrete"
    expect_equal "$(field family method=lu | paste -sd ' ')" "small stiff absorbing larger"
    expect_equal "$(field runs method=su | sort -u)" 8
}

test_right_methods_pass_and_are_asked_what_they_declare() {
    ok "${faulty[@]}" right,modest
    expect_equal "$(field runs method=right family=discrete)" 4
    ok jensen verify --plugin "$plugins/taylor.so" --chains 4 --format csv
    expect_equal "$(field method | sort -u) $(field runs | sort -u)" "taylor 4"
    expect_between "$(field worst_error family=small)" 1e-20 "$(field at_eps family=small)"
}

# fails METHOD WORDS
fails() {
    refuses 3 "$1 missed in" "${faulty[@]}" "$1"
    expect_text "$err" "$2"
}

test_each_wrong_method_fails() {
    fails late ", not "
    fails boastful "outside the proven"
    fails unfounded "declares a proof, but stated no errors"
    fails no_mean "kind cumulative"
    fails undefined "NaN"
    fails failing "no pivot"
    fails poisson ", not "
    fails overstep "discrete chain"
    expect_equal "$(field missed family=small)" 0
    refuses 3 "refusing refused 20 of 20 runs" "${faulty[@]}" refusing
    refuses 3 "late missed in" "${faulty[@]}" late,right
    expect_equal "$(field missed method=right | sort -u)" 0
}

test_a_miss_is_repeated_by_its_options() {
    run "${faulty[@]}" late
    local note again
    note=$(grep note: "$err" | tail -1)
    read -ra again <<<"$(grep -o -- '--seed [0-9]* --chains 1' <<<"$note")"
    refuses 3 "$note" "${faulty[@]}" late "${again[@]}" -o "$scratch/missed.tra"

    # The note ends "the MEASURE at time T is EXACT, not WRONG", and the file holds that chain.
    [[ $note =~ kind\ ([a-z]+).*the\ ([a-z]+)\ at\ time\ ([^ ]+)\ is\ ([^ ]+), ]] || fail "$note"
    local found=("${BASH_REMATCH[@]}")
    ok jensen transient "$scratch/missed.tra" --kind "${found[1]}" \
        --measure "${found[2]}" -t "${found[3]}" --eps 1e-12 --format csv
    expect_near "$(field value)" "${found[4]}" 1e-9
}

test_bad_requests_are_named() {
    refuses 2 "needs --plugin FILE or --method" jensen verify
    refuses 2 '"magic"' jensen verify --method magic
    refuses 2 '"emr" is one argument too many' jensen verify emr --method su
    refuses 2 "no option --set" jensen verify --method su --set K=3
    refuses 2 "above 0" jensen verify --method su --chains 0
}

run_tests
