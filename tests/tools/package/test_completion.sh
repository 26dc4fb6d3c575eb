#!/usr/bin/env bash
set -u
build=$1
# shellcheck source=tools/package/completion.bash
source "$build/varisim.bash"
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch" && touch my.trace
status=0

# offers EXPECTED WORD...: the last word is being typed.
offers() {
    COMP_WORDS=("$build/varisim" "${@:2}") COMP_CWORD=$(($# - 1))
    _varisim
    [ "${COMPREPLY[*]}" = "$1" ] && return
    echo "after '${*:2}': expected '$1', got '${COMPREPLY[*]}'"
    status=1
}

offers compare comp
offers compare help comp
offers --vary compare --var
offers 'exact paper' compare --spa ''
offers paper compare --spa = p
offers l2.size= compare --vary l2.si
offers '' compare --vary l2.size = ''
offers cycles_per_transaction run --metric cycles_per_t
offers alameldeen-wood run -c ala
offers ddr4-3200 dram --device ddr4-3
offers contended-lock run --json contended
offers my.trace run my
offers my.trace run --csv my
offers '' run --seed my
offers my.trace run -- my
offers metrics list m
exit $status
