#!/bin/bash
# The tree keeps its shape: includes follow the order of the layers, no folders include each other
# in a circle, and no two structs share a name. Each check is first shown to catch a planted fault.
set -u
cd "$(dirname "$0")/.." || exit
read -ra layers < <(sed -n 's/^set(layers \(.*\))$/\1/p' CMakeLists.txt)

# Programs for the simulated machine, and templates for users, are not part of varisim itself.
own_sources() {
    find "${layers[@]}" -name '*.[ch]' -not -path '*/guest/*' -not -path '*/templates/*' \
        -not -path 'workloads/programs/*' -not -path 'tools/bench/floor/*' 2>/dev/null | sort
}

# A line "FILE FOLDER INCLUDED_FOLDER" for each include that leaves its folder.
includes() {
    own_sources | xargs -r grep -H '^ *# *include ".*/' |
        sed -E 's|^((.*)/[^/]*):.*include "(.*)/[^/]*".*|\1 \2 \3|' | awk '$2 != $3' | sort -u
}

against_order() {
    includes | awk -v layers="${layers[*]}" '
        BEGIN { for (i = split(layers, names); i; i--) rank[names[i]] = i }
        { split($2, from, "/"); split($3, to, "/") }
        rank[to[1]] > rank[from[1]] || to[1] == "tests" || (from[1] == "sim" && to[1] == "stats") {
            print $1 " includes " $3 "/, against the order of the layers"
        }'
}

# The experiments proper build on the folders before them, and not on each other.
between_experiments() {
    includes | awk '
        { split($2, from, "/"); split($3, to, "/") }
        from[1] == "experiments" && to[1] == "experiments" && from[2] != to[2] &&
        to[2] ~ /^(study|sample|screen|uncertainty|explain|profile|probe)$/ {
            print $1 " includes another experiment, " $3 "/"
        }'
}

circles() {
    includes | cut -d' ' -f2,3 | { LC_ALL=C tsort >/dev/null; } 2>&1
}

shared_struct_names() {
    own_sources | xargs -r grep -HoE '\bstruct \w+ \{' | sed -E 's/:struct / /' | sort -u | awk '
        { count[$2]++; files[$2] = files[$2] " " $1 }
        END { for (name in count) if (count[name] > 1) print "struct " name " is in" files[name] }' |
        sort
}

checks=(against_order between_experiments circles shared_struct_names)

planted=$(mktemp -d)
trap 'rm -rf "$planted"' EXIT
(
    cd "$planted" || exit
    mkdir -p "${layers[@]}" sim/{a,b,c} experiments/{screen,study}
    echo '#include "tools/x.h"' >base/x.c
    echo '#include "experiments/study/x.h"' >experiments/screen/x.c
    printf '#include "sim/b/x.h"\nstruct twin {\n' >sim/a/x.c
    printf '#include "sim/c/x.h"\nstruct twin {\n' >sim/b/x.c
    echo '#include "sim/a/x.h"' >sim/c/x.c
    for check in "${checks[@]}"; do
        [ -n "$("$check")" ] || { echo "$check missed a planted fault" && exit 1; }
    done
) || exit

faults=$(for check in "${checks[@]}"; do "$check"; done)
[ -z "$faults" ] || { echo "$faults" && exit 1; }
