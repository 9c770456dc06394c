#!/bin/bash
# The jensen-mpi command: its output, its refusals, and how one rank's failure ends them all.
source tests/support/check.sh

export JENSEN_MPI=$JENSEN-mpi
ranks=${JENSEN_RANKS:-3}
launcher=$PWD/tests/mpi/launch.sh

mpi() {
    tests/mpi/jensen.sh "$@"
}

# last_rank_runs SHELL_WORDS ARGUMENTS...: the last rank runs those words first.
last_rank_runs() {
    "$launcher" "$ranks" sh -c \
        "[ \$OMPI_COMM_WORLD_RANK -lt $((ranks - 1)) ] || { $1; }; exec \"\$@\"" sh "$JENSEN_MPI" "${@:2}"
}

# expect_inside VALUE [COLUMN=VALUE...]: the row is proven, and holds a value of 15 digits.
expect_inside() {
    expect_equal "$(field guarantee "${@:2}")" proven
    numbers_satisfy 'b <= a * (1 + 1e-14) && a * (1 - 1e-14) <= c && c - b <= 1e-5 * a' \
        "$1" "$(field lower "${@:2}")" "$(field upper "${@:2}")" || fail "$1 is not in: $(cat "$out")"
}

exact() {
    awk "BEGIN { printf \"%.17g\", $1 }"
}

# Two independent queues of n places, each with arrivals at rate 1 and service at rate 2.
write_queues() {
    cat >"$scratch/queues.sm" <<'END'
ctmc
const int n;
module a
  x : [0..n];
  [] x < n -> 1 : (x' = x + 1);
  [] x > 0 -> 2 : (x' = x - 1);
endmodule
module b = a [x = y] endmodule
label "idle" = x = 0 & y = 0;
END
}

test_rows_come_once_with_the_columns_of_jensen() {
    write_queues
    local words=(steady "$scratch/queues.sm" --set n=2:4 --format csv) n
    ok jensen "${words[@]}"
    head -n 1 "$out" >"$scratch/heading"
    ok mpi "${words[@]}"
    expect_equal "$(head -n 1 "$out") $(wc -l <"$out")" "$(cat "$scratch/heading") 4"
    for n in 2 3 4; do
        expect_inside "$(exact "(0.5 / (1 - 0.5 ^ ($n + 1))) ^ 2")" n=$n
    done
    ((ranks == 1)) || expect_text "$err" "of the transitions cross between ranks"
}

test_info_counts_the_whole_chain() {
    write_queues
    ok mpi info "$scratch/queues.sm" --set n=30 --format csv
    expect_equal "$(field states) $(field transitions)" "$((31 * 31)) $((4 * 30 * 31))"
}

# A birth-death chain takes 2^(k+1) - 1 to rise from k to k + 1. Doubles cannot solve that system.
test_a_mean_time_of_1e30_is_proven() {
    write_queues
    sed -i '/^module b/d; /^label/d' "$scratch/queues.sm"
    ok mpi check "$scratch/queues.sm" --set n=100 'T=? [ F x=n ]' 'S=? [ x=n ]' --format csv
    expect_inside "$(exact "2 ^ 101 - 102")" 'measure=T=? [ F x=n ]'
    expect_inside "$(exact "1 / (2 ^ 101 - 1)")" 'measure=S=? [ x=n ]'
}

# Queries that share a solve are put in order, which must be the same on every rank.
test_many_labels_and_times_are_not_mixed_up() {
    local k t queries=() factorials=(1 1 2 6 24 120 720 5040)
    {
        echo "ctmc module m x : [0..9]; [] x < 9 -> 1 : (x' = x + 1); endmodule"
        for k in {0..7}; do echo "label \"l$k\" = x = $k;"; done
    } >"$scratch/count.sm"
    for k in {0..7}; do
        queries+=("P=? [ F=1 \"l$k\" ]" "P=? [ F=2 \"l$k\" ]")
    done
    ok mpi check "$scratch/count.sm" "${queries[@]}" --format csv
    for k in {0..7}; do
        for t in 1 2; do
            expect_inside "$(exact "exp(-$t) * $t ^ $k / ${factorials[k]}")" \
                "measure=P=? [ F=$t \"l$k\" ]"
        done
    done
}

test_a_rank_without_states_tells_the_built_in_labels_apart() {
    echo "ctmc module m x : [0..1]; [] x = 0 -> 1 : (x' = 1); endmodule" >"$scratch/two.sm"
    ok mpi check "$scratch/two.sm" 'P=? [ F=1 "init" ]' 'P=? [ F=1 "deadlock" ]' --format csv
    expect_inside "$(exact "exp(-1)")" 'measure=P=? [ F=1 "init" ]'
    expect_inside "$(exact "1 - exp(-1)")" 'measure=P=? [ F=1 "deadlock" ]'
}

test_a_query_that_fails_on_one_rank_does_not_stop_the_others() {
    echo "ctmc module m x : [0..9]; [] x < 9 -> 1 : (x' = x + 1); endmodule" >"$scratch/count.sm"
    run mpi check "$scratch/count.sm" 'T=? [ F x=9 ]' 'P=? [ F<=1 x=9 | mod(3, 8-x)=7 ]' --format csv
    ((status != 0))
    expect_inside 9 'measure=T=? [ F x=9 ]'
}

test_the_products_count_as_in_one_process() {
    local method words
    for method in su lu; do
        words=(transient emr -t 0.2 --measure down --method "$method" --format csv)
        ok jensen "${words[@]}" --ops "$scratch/one.csv"
        ok mpi "${words[@]}" --ops "$scratch/shared.csv"
        grep -E 'QP|MVM|JPR' "$scratch/one.csv" >"$scratch/expected"
        grep -E 'QP|MVM|JPR' "$scratch/shared.csv" | diff "$scratch/expected" -
    done
}

test_petsc_options_pass_through() {
    write_queues
    local words=(steady "$scratch/queues.sm" --set n=4 --format csv)
    ok mpi "${words[@]}" -ksp_type gmres -pc_type jacobi -ksp_view -ksp_misspelt 3
    expect_inside "$(exact "(16 / 31) ^ 2")"
    expect_text "$err" "type: gmres"
    expect_text "$err" "no use for its option -ksp_misspelt"
    refuses 2 nonsense mpi "${words[@]}" -ksp_type nonsense
}

test_a_useless_solver_gives_a_wide_interval_not_a_wrong_one() {
    write_queues
    refuses 3 "too wide" mpi steady "$scratch/queues.sm" --set n=20 --format csv \
        -ksp_type preonly -pc_type none
    expect_between 0.25 "$(field lower)" "$(field upper)"
}

test_what_needs_one_process_is_refused_by_name() {
    refuses 2 "simulate does not run across ranks" mpi simulate emr
    refuses 2 "--vector does not run across ranks" mpi steady emr --vector "$scratch/vector"
    refuses 2 "krylov does not run across ranks" mpi transient emr -t 1 --method krylov
    refuses 2 "gth does not run across ranks" mpi steady emr --method gth
    refuses 2 "across ranks" mpi check models/tmr.prism 'filter(argmax, S=? [ "up" ])'
    refuses 1 "across ranks" mpi transient tests/checks/unbounded/mm1.sm -t 1
}

test_a_bad_update_ends_all_ranks_as_it_ends_jensen() {
    write_queues
    sed -i 's/x < n ->/x <= n ->/; /^module b/d; /^label/d' "$scratch/queues.sm"
    run jensen info "$scratch/queues.sm" --set n=50
    refuses "$status" "$(cat "$err")" mpi info "$scratch/queues.sm" --set n=50
}

test_a_side_file_that_is_stale_on_one_rank_is_refused() {
    ((ranks > 1)) || skip "one rank has one copy"
    mkdir "$scratch/stale"
    cp tests/cases/two-state.{tra,lab} "$scratch"
    cp tests/cases/two-state.tra "$scratch/stale"
    cd "$scratch"
    refuses 1 "same files" last_rank_runs "cd stale" steady two-state.tra
    cat two-state.lab <(echo) >stale/two-state.lab
    refuses 1 "two-state.lab: this file is missing or different" \
        last_rank_runs "cd stale" steady two-state.tra
}

test_one_rank_without_memory_ends_them_all() {
    [[ ${JENSEN_CFLAGS:-} != *sanitize* ]] || skip "the sanitizers need the address space"
    local k
    for k in {1..24}; do
        echo "module m$k x$k : bool; [] true -> 1 : (x$k' = !x$k); endmodule"
    done | cat <(echo ctmc) - >"$scratch/bits.sm"
    refuses 1 "rank $((ranks - 1))" last_rank_runs "ulimit -d 100000" info "$scratch/bits.sm"
    [[ ! -s $out ]]
}

test_a_rank_that_dies_leaves_no_file() {
    mkdir "$scratch/files"
    # shellcheck disable=SC2016 # the rank's shell expands it
    run last_rank_runs '(sleep 0.7; kill -KILL $$) & :' transient emr -t 1e5 --method su \
        --ops "$scratch/files/ops.csv" --stats "$scratch/files/stats.csv"
    ((status != 0))
    expect_equal "$(ls -A "$scratch/files")" ""
}

run_tests
