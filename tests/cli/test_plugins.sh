#!/bin/bash
# --plugin with each command, and what is said about a bad plug-in.
source tests/support/check.sh
source tests/support/plugins.sh

both=(--plugin "$plugins/faulty.so" --plugin "$plugins/taylor.so")

# One jump at rate 1, which by time 1 has happened with probability 1 - 1/e.
write_model() {
    model=$scratch/jump.prism
    cat >"$model" <<END
${1:-ctmc}
module m
    s : [0..1];
    [] s=0 -> ${2:-1} : (s'=1)${3:-};
endmodule
label "done" = s=1;
rewards "waiting" s=0 : 1; endrewards
END
}
jumped=0.6321205588285577

test_transient_and_check_take_methods_from_several_plugins() {
    write_model
    ok jensen transient "$model" -t 1 --method taylor "${both[@]}" "${both[@]}" --format csv
    expect_between $jumped "$(field lower measure=done)" "$(field upper measure=done)"
    expect_equal "$(field guarantee measure=done) $(field method measure=done)" "proven taylor"
    ok jensen transient "$model" -t 1 --method right "${both[@]}" --format csv
    expect_near "$(field value measure=done)" $jumped 1e-12
    expect_equal "$(field guarantee measure=done)" estimate

    for query in 'P=? [ F<=1 "done" ]' 'R=? [ C<=1 ]' 'P=? [ F[0.5,1] "done" ]'; do
        ok jensen check "$model" "$query" --method taylor "${both[@]}" --format csv
        expect_between $jumped "$(field lower)" "$(field upper)"
        expect_near "$(field value)" $jumped 1e-8
        expect_equal "$(field method)" taylor
    done
    ok jensen check "$model" 'P>0.5 [ F<=1 "done" ]' --method right "${both[@]}" --format csv
    expect_equal "$(field verdict)" undecided
    ok jensen transient "$model" -t 1 "${both[@]}"
    expect_text "$err" "name a plug-in's with --method"
}

test_a_method_is_held_to_its_traits() {
    write_model
    refuses 2 "right finds no cumulative measures" \
        jensen transient "$model" -t 1 --kind cumulative --method right "${both[@]}"
    write_model dtmc 0.5 " + 0.5 : true"
    refuses 2 "taylor is for continuous-time" jensen transient "$model" -t 3 --method taylor "${both[@]}"
    ok jensen transient "$model" -t 3 --method right "${both[@]}" --format csv
    expect_equal "$(field value measure=done)" 0.875
    ok jensen compare "$model" -t 3 "${both[@]}" --no-cpu --format csv
    expect_equal "$(field method measure=done | paste -sd ' ')" "su auto right overstep"
}

test_compare_shows_the_later_phases_only_if_they_are_used() {
    write_model
    ok jensen compare "$model" -t 1 "${both[@]}" --method su,right --no-cpu --format csv \
        --out "$scratch/out"
    expect_equal "$(field FAC measure=done | paste -sd ' ')" "0 1"
    expect_equal "$(csv=$scratch/out/ops.csv field div method=right phase=FAC)" 1
    ok jensen compare "$model" -t 1 "${both[@]}" --method su,taylor --no-cpu --format csv
    [[ $(head -1 "$out") != *FAC* ]] || fail "an unused phase is shown"
}

test_failures_name_the_method() {
    write_model
    local solve=(jensen transient "$model" "${both[@]}" --method)
    refuses 3 "undefined gave a probability that is NaN" "${solve[@]}" undefined -t 1
    refuses 3 "failing failed at time 1: no pivot in row 7" "${solve[@]}" failing -t 1
    refuses 3 "failing failed at time 2: it gave no reason" "${solve[@]}" failing -t 2
    refuses 2 "rk4, right, late" "${solve[@]}" magic -t 1
    ok jensen compare "$model" -t 1 "${both[@]}" --method su,failing --format csv
    expect_text "$err" "note: failing failed"
}

# refuses_edit WORDS SED-SCRIPT: the shortest example, so edited, builds but does not load.
refuses_edit() {
    sed "$2" examples/mine.c >"$scratch/edited.c"
    ok jensen_cc "$scratch/edited.c" -o "$scratch/edited.so"
    refuses 1 "$1" jensen compare emr "${both[@]}" --plugin "$scratch/edited.so"
    expect_text "$err" "edited.so: "
}

test_bad_plugins_are_explained() {
    refuses 1 "none.so: cannot open the plug-in" jensen compare emr --plugin none.so
    refuses 1 "with jensen-cc" jensen compare emr --plugin examples/mine.c
    refuses 1 "cannot load the plug-in" jensen compare emr --plugin "$scratch"
    refuses 2 "--plugin needs a value" jensen compare emr --plugin --no-cpu
    refuses 2 "no option --plugin" jensen steady emr "${both[@]}"
    refuses_edit "no entry point" '/^JENSEN_PLUGIN/d'
    refuses_edit "already a method named su" '/^JENSEN/s/mine/su/'
    refuses_edit "already a method named taylor" '/^JENSEN/s/mine/taylor/'
    refuses_edit "interface version 2" \
        's/^#include.*/&\n#undef JENSEN_METHOD_INTERFACE\n#define JENSEN_METHOD_INTERFACE 2/'
    ok "${CC:-cc}" -shared -fPIC -Isrc -Iinstrument examples/mine.c -o "$scratch/once.so"
    refuses 1 "undefined symbol: mine_routine_" jensen compare emr --plugin "$scratch/once.so"
}

test_the_compiler_script_refuses_what_would_go_wrong() {
    refuses 2 "no C file" jensen_cc
    cp examples/mine.c "$scratch"
    refuses 2 "would replace" jensen_cc "$scratch/mine.c" -o "$scratch/mine.c"
    run jensen_cc examples/mine.c -o "$scratch/mine.so" -ffast-math
    expect_text "$err" "makes the round-off bounds wrong"
    [[ ! -e $scratch/mine.so ]] || fail "it was built"
}

test_the_guide_shows_the_shortest_example_as_it_is() {
    diff <(sed -n '/^#include/,$p' examples/mine.c) \
        <(awk '/^```/ { inside = !inside && $0 == "```c" && !seen++; next } inside' docs/extending.md)
}

run_tests
