#!/bin/bash
# What the manual points at exists, and what it must cover is in it.
source tests/support/check.sh

pages=(*.md docs/*.md)
readonly STATEMENT='[DYVBCKMTSWQ][0-9]+'

# The lines of a page that are outside its fenced blocks.
prose() {
    awk '/^ *```/ { fenced = !fenced; next } !fenced' "$1"
}

# A heading's anchor is its text in lower case, without punctuation, and with hyphens for blanks.
anchors() {
    prose "$1" | sed -nE '/^#+ /{ s/^#+ //; s/[^A-Za-z0-9_ -]//g; s/ /-/g; s/.*/\L&/p }'
}

links() {
    prose "$1" | awk '{
        while (match($0, /\]\([^() ]+\)/)) {
            link = substr($0, RSTART + 2, RLENGTH - 3)
            if (link !~ /^https?:/) print link
            $0 = substr($0, RSTART + RLENGTH)
        }
    }'
}

# expect_all_in WANTED FOUND COMPLAINT: the first file has lines, and each is a line of the second.
expect_all_in() {
    local missing
    [[ -s $1 ]] || fail "nothing to check in $1"
    missing=$(comm -23 <(sort -u "$1") <(sort -u "$2"))
    [[ -z $missing ]] || fail "$3:"$'\n'"$missing"
}

test_links_lead_to_files_and_headings() {
    local page link file
    for page in "${pages[@]}"; do
        anchors "$page" >"$scratch/${page##*/}"
    done
    for page in "${pages[@]}"; do
        for link in $(links "$page"); do
            file=$page
            [[ $link == \#* ]] || file=${page%"${page##*/}"}${link%%#*}
            [[ -e $file ]] || fail "$page: no file for $link"
            [[ $link != *\#* ]] || grep -qxF -- "${link#*#}" "$scratch/${file##*/}" ||
                fail "$page: no heading for $link"
        done
    done
}

test_the_readme_links_to_every_page() {
    printf '%s\n' docs/*.md CONTRIBUTING.md >"$scratch/pages"
    links README.md | sed 's/#.*//' >"$scratch/linked"
    expect_all_in "$scratch/pages" "$scratch/linked" "not linked from README.md"
}

test_every_public_function_and_type_is_in_the_manual() {
    {
        nm --dynamic --defined-only "$(dirname "$JENSEN")/libjensen.so" | grep -ow 'jensen_\w*' |
            sed -E 's/_(plain|tracked|quad)$//'
        # A typedef's name ends its statement.
        sed -nE 's/^(typedef|\}).* (jensen_\w+);.*/\2/p' src/jensen/*.h
    } >"$scratch/public"
    expect_text "$scratch/public" jensen_transient
    expect_text "$scratch/public" jensen_row
    grep -ohw 'jensen_\w*' docs/*.md >"$scratch/named"
    expect_all_in "$scratch/public" "$scratch/named" "in no page of docs/"
}

test_the_reference_names_nothing_that_the_headers_lack() {
    grep -owE '(jensen|JENSEN)_\w+' docs/api.md >"$scratch/named"
    grep -ohwE '(jensen|JENSEN)_\w+' src/jensen/*.h instrument/*.h >"$scratch/declared"
    expect_all_in "$scratch/named" "$scratch/declared" "in docs/api.md, but in no header"
}

test_the_code_cites_each_statement_of_the_proofs_and_no_other() {
    sed -nE "s/^#+ ($STATEMENT)\. .*/\1/p" docs/*.md >"$scratch/stated"
    grep -rohwE "$STATEMENT" --include='*.[ch]' src >"$scratch/cited"
    expect_equal "$(sort "$scratch/stated" | uniq -d)" ""
    expect_all_in "$scratch/stated" "$scratch/cited" "stated, but never cited in src/"
    expect_all_in "$scratch/cited" "$scratch/stated" "cited in src/, but never stated"
}

test_each_equation_of_the_paper_is_where_its_page_says() {
    local file name
    # shellcheck disable=SC2016 # the backquotes are Markdown's
    sed -nE 's/^\| 1\..* \| `(.*)` \| `(.*)` \|$/\1 \2/p' docs/paper.md >"$scratch/places"
    expect_equal "$(wc -l <"$scratch/places")" "$(grep -c '^| 1\.' docs/paper.md)"
    while read -r file name; do
        [[ $file == */* ]] || file=src/transient/published/$file
        grep -qE "^[a-z].*[ *(]$name\)?\(" "$file" || fail "$file does not define $name"
    done <"$scratch/places"
}

run_tests
