#!/bin/bash
# `make help`, and the packages that `make deps` picks for each goal.
source tests/support/check.sh

top_make() {
    env -u MAKEFLAGS -u MAKELEVEL make BUILD="$scratch/build" "$@"
}

listed_targets() {
    top_make help | sed -n 's/^  \([^ ][^ ]*\) .*/\1/p' | sort
}

phony_targets() {
    top_make --print-data-base help | sed -n 's/^[.]PHONY: //p' | tr ' ' '\n' | sort -u
}

test_help_lists_every_target_that_a_user_would_type() {
    # These are steps of other targets, or are listed once, as check-NAME and fuzz-NAME.
    local steps='/|^(publish|check|fuzz|lint)-|^(has-petsc|mutants-run|test-threads)$'
    expect_equal "$(comm -23 <(phony_targets | grep -Ev "$steps") <(listed_targets))" ""
}

test_help_lists_nothing_that_is_not_a_target() {
    expect_equal "$(comm -13 <(phony_targets) <(listed_targets | grep -v NAME))" ""
}

test_help_lists_each_experiment_and_builds_nothing() {
    ok top_make help
    for script in experiments/*.sh; do
        grep -Eq "^  $(basename "$script" .sh) +[^ ]" "$out" || fail "no line describes $script"
    done
    [[ ! -e $scratch/build ]] || fail "make help built something"
}

test_an_experiment_is_described_by_its_first_sentence() {
    printf '%s\n' '# shellcheck shell=bash' '# Figure 7.1: a new' '# model. More.' '# needs: runs/x' \
        'true' '# Not this.' >"$scratch/new.sh"
    ok awk -f mk/help.awk "$scratch/new.sh"
    expect_equal "$(tail -n 1 "$out" | tr -s ' ')" " new Figure 7.1: a new model"
}

# packages GOAL...: what `make deps GOAL...` would install.
packages() {
    top_make --dry-run deps DEPS_FOR="$*"
}

test_matplotlib_is_installed_for_the_goals_that_draw_with_it() {
    for goal in figures experiments quick methods paper test; do
        ok packages $goal
        expect_text "$out" python3-matplotlib
    done
    ok top_make --dry-run deps
    expect_text "$out" python3-matplotlib
    ok packages install
    ! grep -q matplotlib "$out" || fail "installing the command needs no matplotlib"
}

run_tests
