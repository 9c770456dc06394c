#!/bin/bash
# The commands of the manual, page by page, in a stand-in for the repository root.
#
# Blocks fenced "sh" run as printed, but that make only plans its work. Blocks fenced "sh slow" take
# long or need root, and are only parsed. With JENSEN_FULL=1 they run too, but for the lines
# that start with sudo. Each block fenced "text output" must be among what its page's commands print.
source tests/support/check.sh

blocks() {
    awk -v fence="$2" '/^ *```/ { sub(/^ */, ""); inside = !inside && $0 ~ "^```" fence "$"; next }
                       inside' "$1"
}

page_script() {
    if [[ ${JENSEN_FULL:-} ]]; then
        blocks "$1" 'sh( slow)?' | sed 's/^sudo /: &/'
    else
        blocks "$1" sh
    fi
}

make_root() {
    local entry entries=() build=${JENSEN%/*}
    mkdir -p "$1/build"
    for entry in * .ci; do
        [[ $entry == build ]] || entries+=("$PWD/$entry")
    done
    ln -s "${entries[@]}" "$1/"
    ln -s "$JENSEN" "$build"/{jensen-cc,libjensen.*} "$1/build/"
}

# The blocks are taken in order, and each must be an unbroken run of the lines of $out.
expect_shown_output() {
    awk 'FILENAME == ARGV[1] { printed = printed "\n" $0; next }
         /^```text output$/ { inside = 1; shown = ""; first = FNR; next }
         inside && !/^```/ { shown = shown "\n" $0; next }
         inside {
             inside = 0
             at = shown == "" ? 0 : index(printed "\n", shown "\n")
             if (!at) { print FILENAME ":" first ": not what is printed:" printed; exit 1 }
             printed = substr(printed, at + length(shown))
         }' "$out" "$1" >&2 || fail "$1 is out of date"
}

check_page() {
    local root=$scratch/root
    make_root "$root"
    blocks "$1" 'sh slow' | bash -n
    {
        echo 'make() { env -u MAKEFLAGS -u MAKELEVEL make --dry-run "$@" >/dev/null; }'
        echo "cc() { command ${CC:-cc} ${JENSEN_CFLAGS:-} \"\$@\"; }"
        echo "trap 'echo \"$1: failed: \$BASH_COMMAND\" >&2' ERR"
        page_script "$1"
    } >"$scratch/script"
    cd "$root"
    ok bash -e "$scratch/script"
    expect_shown_output "$1"
}

for page in *.md docs/*.md; do
    name=${page##*/} name=${name%.md}
    [[ -f $page ]] && eval "test_${name//[^A-Za-z]/_}() { check_page $page; }"
done

run_tests
