#!/bin/bash
# The check of the layers, on small trees that break each of its rules.
source tests/support/check.sh

# layers FILE LINE: checks a tree of three layers, in which src/FILE holds that line.
layers() {
    local tree=$scratch/tree
    rm -rf "$tree"
    mkdir -p "$tree/docs" "$tree"/src/{chain,steady,cli} "$tree/src/${1%/*}"
    # shellcheck disable=SC2016 # the backquotes are Markdown
    printf '| `src/%s/` | |\n' chain steady cli >"$tree/docs/architecture.md"
    echo "$2" >"$tree/src/$1"
    python3 mk/layers.py "$tree"
}

setup() {
    command -v python3 >/dev/null || skip "no python3: run make deps"
}

test_a_layer_uses_only_earlier_ones() {
    setup
    ok layers steady/direct/a.c '#include "chain/chain.h"'
    refuses 1 'chain/ uses steady/' layers chain/a.h '#include "steady/solve.h"'
    refuses 1 'has no row' layers other/a.c ''
}

test_only_the_lower_layers_know_the_storage() {
    setup
    ok layers chain/a.c 'chain->storage.rate[k]'
    refuses 1 'src/steady/a.c:1: only' layers steady/a.c 'chain->storage.rate[k]'
}

test_only_the_command_names_flags() {
    setup
    ok layers cli/a.c 'say("try --rel");'
    ok layers steady/a.c 'puts("left"); --count;'
    refuses 1 'names a flag' layers steady/a.c 'FAIL(error, status, "try --rel");'
}

run_tests
