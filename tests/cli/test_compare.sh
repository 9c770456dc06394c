#!/bin/bash
# jensen compare: its tables, its folder, and what it refuses.
source tests/support/check.sh

export LC_ALL=C.UTF-8
small=(emr --set "K=8,r=4,mu=8,nu=10" --measure failed)

test_counts_are_those_of_transient_and_weights_apply() {
    ok jensen transient "${small[@]}" -t 0.5 --method lu --ops "$scratch/ops.csv"
    ok jensen compare "${small[@]}" -t 0.5 --method su --method 'lu, au' --format csv \
        --weights add=0,sub=0,mul=0,div=2
    for phase in INIT JPR QP MVM SOL; do
        expect_equal "$(field $phase method=lu)" "$(csv=$scratch/ops.csv field total phase=$phase)"
    done
    expect_equal "$(field cost method=au)" $((2 * $(field div method=au)))
    expect_between "$(field true_roundoff method=su)" 0 "$(field roundoff method=su)"
}

test_the_folder_is_made_and_filled_from_anywhere() {
    folder="$scratch/a b/it's"
    ok env -C "$scratch" "$JENSEN" compare "${small[@]}" -t 0,0.01,3 \
        --method su,lu --refine 2 --out "a b/it's"
    expect_text "$out" Crossovers
    for name in operations phases errors cpu; do
        expect_equal "$(head -c 4 "$folder/$name.png" | tail -c 3)" PNG
    done
    expect_equal "$(csv="$folder/ops.csv" field phase method=su time=3 | paste -sd ' ')" \
        "INIT JPR QP MVM SOL"
    expect_between "$(csv="$folder/crossovers.csv" field time basis=cost before=lu)" 0.01 3
    [[ ! -s $err ]] || fail "$(cat "$err")"

    ok jensen compare "${small[@]}" -t 0 --no-cpu --no-quad --out "$folder"
    [[ ! -e "$folder/cpu.png" ]] || fail "a picture of the earlier comparison is left"
}

test_a_breakdown_is_a_finding_unless_all_fail() {
    ok jensen compare emr --set K=60,mu=2,nu=2 -t 0.3 --method su,ace --no-quad --format csv
    expect_text "$err" "note: ace broke down"
    expect_equal "$(field operations method=ace)" ""
    refuses 3 "every method failed" jensen compare emr --set K=60,mu=2,nu=2 -t 0.3 --method ace \
        --out "$scratch/none"
}

test_bad_requests_are_named() {
    refuses 2 '"guess"' jensen compare emr -t 1 --method su,guess
    refuses 2 '""' jensen compare emr -t 1 --method su,
    refuses 2 'named twice' jensen compare emr -t 1 --method su,su
    refuses 2 '"pow"' jensen compare emr -t 1 --weights pow=2
    refuses 2 '"x" is not a number' jensen compare emr -t 1 --weights div=x
    refuses 2 'mul=2,div=10' jensen compare emr -t 1 --weights 1,1,1,4
    refuses 2 'not negative' jensen compare emr -t 1 --weights div=-1
    refuses 2 'refine' jensen compare emr -t 1 --refine 99
    touch "$scratch/file"
    refuses 1 "$scratch/file" jensen compare emr -t 1 --out "$scratch/file"
}

test_the_default_times_reach_the_crossover() {
    ok jensen compare emr --method su,lu --no-quad --no-cpu --no-plots --out "$scratch/usual"
    expect_equal "$(csv=$scratch/usual/crossovers.csv field after)" su
}

test_auto_gets_the_tolerance_of_the_others() {
    local options=(emr -t 0.01 --method auto --no-quad --no-cpu --format csv) usual
    ok jensen compare "${options[@]}"
    usual=$(<"$out")
    ok jensen compare "${options[@]}" --eps 1e-8
    expect_equal "$usual" "$(<"$out")"
}

test_a_plot_names_the_model() {
    ok jensen transient emr --set K=12 -t 0.1 --rel 1e-7 --plot "$scratch/named.svg"
    expect_text "$scratch/named.svg" "emr with K=12; rel 1e-07"
}

run_tests
