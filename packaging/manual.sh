#!/bin/sh
# Lists the files of the installed manual: the pages, the examples, and all that the pages link to.
set -eu

# links PAGE...: the targets of their relative links.
links() {
    grep -oh '](\([^):#][^):#]*\)[#)]' "$@" | sed 's/^](//; s/.$//'
}

{
    ls README.md CONTRIBUTING.md LICENSE CITATION.cff docs/*.md examples/*.c
    find models -type f ! -name '*.[ch]'
    links README.md CONTRIBUTING.md
    links docs/*.md | sed 's,^\.\./,,; t; s,^,docs/,'
} | xargs sh -c 'find "$@" -type f' sh | sort -u
