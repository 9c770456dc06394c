#!/bin/bash
# The installed product: its files, its exported names, and the examples built against it.
source tests/support/check.sh

build=${JENSEN_BUILD:-build}
read -ra flags <<<"${JENSEN_CFLAGS:-}"
version=$("$JENSEN" --version | cut -d ' ' -f 2)

project_make() {
    ok env -u MAKEFLAGS -u MAKELEVEL make BUILD="$build" "$@"
}

# What several tests need is made once, here.
shared=$(mktemp -d)
trap 'rm -rf "$shared"' EXIT

# Some tests damage their installation, so each gets a fresh copy of the first one.
install_copy() {
    prefix=$shared/prefix
    rm -rf "$prefix"
    if [[ -d $shared/intact ]]; then
        cp -a "$shared/intact" "$prefix"
    else
        project_make install PREFIX="$prefix"
        cp -a "$prefix" "$shared/intact"
    fi
    export PKG_CONFIG_PATH=$prefix/lib/pkgconfig LD_LIBRARY_PATH=$prefix/lib
}

# run_example NAME 'PKG-CONFIG OPTIONS' FLAG...: builds an example, and runs it.
run_example() {
    local found
    read -ra found <<<"$(xargs pkg-config jensen <<<"$2")"
    ok "${CC:-cc}" -std=c11 -Wall -Wextra -Werror "${flags[@]}" -o "$scratch/$1" \
        "$prefix/share/doc/jensen/examples/$1.c" "${@:3}" "${found[@]}" -lm
    ok "$scratch/$1"
}

word() {
    awk -v start="$1" -v n="$2" '$0 ~ "^" start { print $n }' "$out"
}

# With half the load, the long-run chance of n customers is 2^(10 - n) / 2047.
expect_queue() {
    expect_near "$(word 'full +t=inf' 3)" 0.000488519785051 1e-10
    expect_near "$(word 'customers +t=inf' 3)" 0.994626282364436 1e-10
}

test_the_installed_manual_has_all_that_it_links_to() {
    local page target seen=0
    install_copy
    for page in "$prefix"/share/doc/jensen/{,docs/}*.md; do
        while read -r target; do
            [[ -e ${page%/*}/$target ]] || fail "$page links to $target"
            seen=$((seen + 1))
        done < <(grep -o '](.[^)#]*' "$page" | cut -c 3- | grep -vE '^(#|https?:)')
    done
    ((seen > 100)) || fail "only $seen links"
}

test_a_program_links_with_the_shared_library() {
    install_copy
    run_example queue '--cflags --libs'
    expect_queue
    ok readelf -d "$scratch/queue"
    expect_text "$out" "libjensen.so.${version%%.*}]"
}

test_a_program_links_with_the_static_library() {
    install_copy
    rm "$prefix"/lib/libjensen.so*
    run_example queue '--cflags --libs --static'
    expect_queue
}

test_the_number_headers_work_alone() {
    local exact=2.061153622438558e-9
    install_copy
    rm -r "$prefix"/include/jensen{,.h}
    run_example series --cflags -DJENSEN_TRACKED
    expect_near "$(word directly 2)" $exact "$(word directly 4)"
    expect_between "$(word directly 4)" $exact 1e-5
    expect_near "$(word inverted 2)" $exact 1e-22
    expect_between "$(word inverted 4)" 1e-25 1e-22
    expect_equal "$(word directly 6) $(word inverted 6)" "300 301"
    local tracked
    tracked=$(word directly 2)
    run_example series --cflags
    expect_equal "$(word directly 2)" "$tracked"
    run_example series --cflags -DJENSEN_QUAD
    expect_near "$(word directly 2)" $exact 1e-22
}

# declared FOLDER [FOLDER]: the public functions of the first one's headers, in all number types.
declared() {
    local type
    for type in -UJENSEN_QUAD -DJENSEN_TRACKED -DJENSEN_QUAD; do
        find "$1" -maxdepth 1 -name 'jensen*.h' -printf '#include <%f>\n' |
            "${CC:-cc}" -E -P "${@/#/-I}" $type - | tr '\n' ' ' |
            grep -oE '"default"\)\)\) [^(;]*\(' | grep -oE 'jensen_[a-z0-9_]+\($' | tr -d '('
    done | sort -u
}

# exported FILE [VERSION]
exported() {
    nm -Dj --defined-only "$1" | grep -v '^JENSEN_' | sed -n "s/${2:-@.*}\$//p" | sort
}

test_the_libraries_export_the_declared_names_and_no_others() {
    declared src instrument >"$scratch/declared"
    exported "$build/libjensen.so" | diff "$scratch/declared" -
    nm -gj --defined-only "$build/libjensen.a" | grep -vE '^$|:$' | sort | diff "$scratch/declared" -
    nm -Dj --defined-only "$JENSEN" | grep '^jensen_' | sort | diff "$scratch/declared" -
}

test_each_name_has_the_version_of_its_release() {
    declared tests/released/include >"$scratch/released"
    expect_equal "$(wc -l <"$scratch/released")" 55
    exported "$build/libjensen.so" @@JENSEN_1.0 | diff "$scratch/released" -
    exported "$build/libjensen.so" @@JENSEN_1.1 |
        diff <(declared src instrument | comm -23 - "$scratch/released") -
}

# The program is linked with a stand-in that has the release's names, and like it no versions.
test_a_program_linked_without_versions_still_runs() {
    declared tests/released/include | sed 's/.*/void &(void) {}/' |
        "${CC:-cc}" -shared -fPIC -Wl,-soname,libjensen.so.1 -x c - -o "$scratch/stand-in.so"
    ok "${CC:-cc}" "${flags[@]}" -O0 -Itests/released/include tests/released/program.c \
        "$scratch/stand-in.so" -lm -o "$scratch/program"
    expect_equal "$(nm -D "$scratch/program" | grep -c ' U jensen_[a-z_]*$')" 55
    LD_LIBRARY_PATH=$build ok "$scratch/program" "$scratch"
    expect_equal "$(cat "$err")" ""
}

# Builds examples as the guide says, from an installed copy and far from the checkout.
build_methods() {
    install_copy
    export PATH=$prefix/bin:$PATH
    JENSEN=$prefix/bin/jensen
    mkdir "$scratch/work"
    for name in "$@"; do
        cp "$prefix/share/doc/jensen/examples/$name.c" "$shared"
        [[ -f $shared/$name.so ]] || ok env -C "$shared" jensen-cc "$name.c" "${flags[@]}" -Wextra -Werror
        cp "$shared/$name.so" "$scratch/work"
    done
}

installed() {
    ok env -C "$scratch/work" jensen "$@"
}

test_the_example_methods_appear_in_a_comparison() {
    build_methods taylor divided
    installed compare emr --plugin ./taylor.so --plugin divided.so --method su,lu,taylor,divided \
        --set K=8,r=4,mu=80,nu=100 -t 0.01,0.02,0.05,0.1,0.2,0.5,1 --measure failed --out study
    local name csv=$scratch/work/study/compare.csv
    for name in taylor divided; do
        expect_equal "$(field time method=$name | paste -sd ' ')" "0.01 0.02 0.05 0.1 0.2 0.5 1"
        expect_equal "$(field guarantee method=$name | sort -u)" proven
        expect_between "$(field true_error method=$name time=1)" 0 8e-8
        expect_between "$(field roundoff method=$name time=1)" \
            "$(field true_roundoff method=$name time=1)" 1e-10
        expect_text "$scratch/work/study/crossovers.csv" ",$name,"
    done
    expect_equal "$(find "$scratch/work/study" -name '*.png' -size +4k | wc -l)" 4

    # A gnuplot that keeps its scripts shows what the pictures hold.
    printf '#!/bin/bash\ntee -a "%s/scripts" | "%s" "$@"\n' "$scratch" "$(command -v gnuplot)" \
        >"$prefix/bin/gnuplot"
    chmod +x "$prefix/bin/gnuplot"
    installed compare emr -t 0.001,0.002 --plugin taylor.so --plugin divided.so --out study
    expect_equal "$(grep -c "^plot.*title 'su'.*title 'taylor'.*title 'divided'" "$scratch/scripts")" 4
}

# The chain has 3 states and 3 transitions, and the exit rates 1, 2 and 0. So the exit rates take 1
# addition, all of P takes 3 + 2 * 3 operations, a product 6 + 3, and adding a vector 2 * 3.
test_the_example_methods_count_what_a_hand_count_does() {
    build_methods taylor divided
    printf '3 3\n0 1 0.5\n0 2 0.5\n1 2 2\n' >"$scratch/work/three.tra"
    printf '0="init" 1="end"\n0: 0\n2: 1\n' >"$scratch/work/three.lab"
    installed compare three.tra -t 1 --eps 1e-6 --measure end --plugin ./taylor.so \
        --plugin ./divided.so --no-cpu --no-quad --format csv
    phases() {
        for phase in INIT JPR QP MVM SOL; do field $phase "method=$1"; done | paste -sd ' '
    }
    # z is 2, and 2 w_13 / (1 - 2/14) = 4.2e-7 is the first such bound below eps / 2: degree 12.
    expect_equal "$(phases taylor)" "1 $((2 + 2 * 12)) 9 $((12 * 9)) $((3 + 12 * 6))"
    # The series has the terms 0 to 37. More than 11 jumps have the probability 7e-7. The first
    # epoch converts one row with 2 transitions, and the loop adds 11 terms and tests 12 sums.
    local weights=$((1 + 2 * 37 + 38 + 38)) updates=$((2 + 2 * 37 + 1 + 37)) sums=0 n
    for n in {0..11}; do sums=$((sums + 2 * (38 - n))); done
    expect_equal "$(phases divided)" \
        "1 $((weights + updates + sums + 11 + 12)) $((4 + 9)) $((11 * 9)) $((12 * 6))"
}

# Each of 20 components fails at rate 1, and by the time 0.05 repair has hardly ever begun.
test_a_program_adds_methods_with_either_library() {
    build_methods divided
    ok jensen-cc -c examples/taylor.c -o "$scratch/taylor.o" "${flags[@]}"
    local libraries name
    for libraries in '--libs' '--libs --static'; do
        [[ $libraries != *static ]] || rm "$prefix"/lib/libjensen.so*
        run_example own_method "--cflags $libraries" "$scratch/taylor.o"
        ok "$scratch/own_method" "$scratch/work/divided.so"
        for name in taylor divided; do
            expect_near "$(word $name 2)" "$(awk 'BEGIN { printf "%.10f", 20 * (1 - exp(-0.05)) }')" 1e-6
        done
    done
}

test_the_library_never_prints_or_exits() {
    ok nm -uj "$build/libjensen.a"
    expect_text "$out" malloc
    expect_equal "$(awk '/^(_?exit|abort|__assert_fail|printf|puts|perror|stdout|stderr)$/' "$out")" ""
}

test_uninstall_takes_back_what_install_staged() {
    local root="$scratch/with space" file
    project_make install DESTDIR="$root" PREFIX=/opt/j
    for file in bin/jensen{,-cc} lib/libjensen.{a,so} include/jensen{.h,_number.h,/chain.h} \
        share/man/man1/jensen.1 share/bash-completion/completions/jensen; do
        [[ -s $root/opt/j/$file ]] || fail "no $file"
    done
    expect_text "$root/opt/j/lib/pkgconfig/jensen.pc" "includedir=/opt/j/include"
    expect_text "$root/opt/j/lib/pkgconfig/jensen.pc" "Version: $version"
    touch "$root/opt/j/lib/other"
    project_make uninstall DESTDIR="$root" PREFIX=/opt/j
    expect_equal "$(find "$root" ! -type d -o -name 'jensen*')" "$root/opt/j/lib/other"
}

# Runs far from the checkout, as the installed command must.
expect_compare_to_work() {
    mkdir "$scratch/elsewhere"
    cp models/tmr.prism "$scratch/elsewhere"
    cd "$scratch/elsewhere"
    ok "$1" compare tmr.prism -t 1,10 --method su,lu --no-cpu --out study
    expect_between "$(find study -name '*.csv' -size +0 | wc -l)" 2 20
    expect_between "$(find study -name '*.png' -size +4k | wc -l)" 2 20
}

test_the_debian_package_compares_methods() {
    command -v dpkg-deb >/dev/null || skip "no dpkg-deb"
    [[ ${flags[*]} != *sanitize* ]] || skip "a sanitizer build is never packaged"
    project_make deb
    set -- "$build/jensen_${version}_$(dpkg --print-architecture).deb"
    ok dpkg-deb --field "$1" Depends
    expect_text "$out" libamd
    dpkg-deb --extract "$1" "$scratch/root"
    expect_compare_to_work "$scratch/root/usr/bin/jensen"
}

# This builds everything again, so it is a test only with JENSEN_FULL=1.
[[ ${JENSEN_FULL:-} ]] && test_a_clone_installs_and_compares_methods() {
    git clone -q "file://$PWD" "$scratch/clone"
    project_make -C "$scratch/clone" -j2 install BUILD=build PREFIX="$scratch/prefix"
    rm -rf "$scratch/clone"
    expect_compare_to_work "$scratch/prefix/bin/jensen"
}

test_the_citation_has_the_version() {
    expect_text CITATION.cff "version: $version"
}

run_tests
