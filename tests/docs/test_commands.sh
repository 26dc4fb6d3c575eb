#!/usr/bin/env bash
# Usage: tests/docs/test_commands.sh BUILD-FOLDER [PAGE...]
# Runs the commands of README.md and the lessons, each page in an empty folder, and holds the page's
# statements to their output. With FIGURES set, the pages' figures are saved in that folder.
#
# A block fenced as `sh` is run, and must succeed. Lines in it that install, build or test are left
# out. A line `<!-- check: COMMAND -->` is run too, with the functions below; they read the output
# of the last block.
# shellcheck disable=SC2317 # the pages call the functions
set -uo pipefail
root=$(realpath "$(dirname "$0")/../..")
build=$(realpath "$1")
shift
if grep -q '^VARISIM_SANITIZE:BOOL=ON' "$build/CMakeCache.txt"; then
    echo "skipped: the documented commands take too long under the sanitizers"
    exit 77
fi
export PATH=$build:$PATH

# at ROW COLUMN: a cell of the first table that has both. Two spaces part its columns.
# Of an estimate, it is the value without the interval.
at() {
    awk -F '  +' -v row="$1" -v name="$2" '
        { sub(/^ +/, "") }
        !NF { column = 0 }
        column && $1 == row { sub(/%$| \[.*/, "", $column); print $column; found = 1; exit }
        { for (i = 2; i <= NF; i++) if ($i == name) column = i }
        END { if (!found) print "(no such cell" }' output
}

# holds CONDITION, where the condition is awk's
holds() {
    awk "BEGIN { exit !($*) }" || { echo "not so: $*" && false; }
}

# says PATTERN, an extended regular expression
says() {
    grep -Eq -- "$1" output
}

# wcr: the wrong conclusion ratio that a comparison states, in percent
wcr() {
    sed -n 's/.* wrong order \([0-9.]*\)% of the time.*/\1/p' output
}

# answers PATTERN: a line of this lesson's answers on the teachers' page matches.
answers() {
    local lesson=${page##*/}
    sed -n "/^## Answers to lesson ${lesson%%-*}\$/,/^## /p" "$root/docs/lessons/teachers.md" | grep -Eq -- "$1" ||
        { echo "the teachers' page does not say: $1" && false; }
}

# shows: each line of the page's `text` blocks, but for "...", is a line of the output.
shows() {
    ! awk '/^```/ { within = $0 == "```text"; next } within && $0 != "..."' "$page" | grep -vxFf output
}

# figure PAGE NAME FILE: docs/figures/FILE.svg is the page's figure of that name.
figure() {
    sed -n "/^<figure id=\"$2\"/{n;s/^<div class=\"wide\">//p}" "$1" >figure.svg
    [ -s figure.svg ] || return
    [ -z "${FIGURES:-}" ] || cp figure.svg "$FIGURES/$3.svg"
    cmp -s figure.svg "$root/docs/figures/$3.svg" ||
        { echo "docs/figures/$3.svg is out of date; docs/figures/regenerate draws it afresh" && false; }
}

stop() {
    printf '%s:%s failed:\n%s\nThe output was:\n' "$page" "$number" "$1"
    cat output
    exit 1
}

run_page() {
    local line block='' within=false blocks=0
    number=0
    while IFS= read -r line; do
        number=$((number + 1))
        if ! $within; then
            [ "$line" != '```sh' ] || within=true block=
            [[ $line =~ ^\<!--\ check:\ (.*)\ --\>$ ]] || continue
            eval "${BASH_REMATCH[1]}" </dev/null || stop "$line"
        elif [ "$line" = '```' ]; then
            within=false blocks=$((blocks + 1))
            bash -eo pipefail -c "$block" </dev/null >output 2>&1 || stop "$block"
            [ -z "${VERBOSE:-}" ] || cat output
        elif ! [[ $line =~ ^(tools/|sudo\ |apt|cmake\ |ctest\ |git\ |cd\ |export\ PATH) ]]; then
            block+=$line$'\n'
        fi
    done <"$page"
    echo "${page#"$root"/}: $blocks blocks"
    [ "$blocks" -gt 0 ]
}

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
[ $# -gt 0 ] || set -- "$root"/README.md "$root"/docs/lessons/[0-9]*.md
status=0
for page; do
    page=$(realpath "$page")
    if [[ $page == */lessons/* ]]; then
        grep -Eq '^About [0-9]+ minutes' "$page" || { echo "$page does not say how long it takes" && status=1; }
        answers '^1\. ' || status=1
    fi
    (
        cd "$(mktemp -d -p "$scratch")" && mkdir build && ln -s "$build/varisim" build/ &&
            ln -s "$root/configs" "$root/traces" . && run_page
    ) || status=1
done
exit $status
