#!/usr/bin/env bash
# An installed tree works after it has been moved, from its own files: the command, the man page,
# and the library through pkg-config and through CMake.
set -euo pipefail
build=$1
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
trap 'echo "failed at line $LINENO" >&2' ERR
cd "$scratch"

cmake --install "$build" --prefix "$scratch/first" >/dev/null
mv first 'moved'
prefix=$scratch/moved
varisim=$prefix/bin/varisim

# Only the installed tree has this preset.
cp "$prefix"/share/varisim/machines/{default,only-here}.ini
"$varisim" run padded -c only-here --set dram.device=ddr4-3200 --instructions 1000 >/dev/null
diff <("$varisim" list workloads --names) <("$build/varisim" list workloads --names)
[ -f "$prefix/include/varisim_marks.h" ]

manual=$(sed 's/\\&//g; s/\\-/-/g' "$prefix/share/man/man1/varisim.1")
for command in $("$varisim" --help | sed -n '/^Commands:/,/^$/s/^  \([a-z]*\) .*/\1/p'); do
    grep -q "^\.SS \"$command: " <<<"$manual"
    "$varisim" "$command" --help | sed -n 's/^  \(-., \)\?\(--[a-z0-9-]*\).*/\2/p' >>options
done
sort -u options | while read -r option; do grep -qF -- "$option" <<<"$manual"; done

diff <(nm -D --defined-only "$prefix/lib/libvarisim.so" | sed -n 's/.* [^A] \([^@]*\).*/\1/p' | sort) \
    <(grep -o 'varisim_[a-z_]*(' "$prefix/include/varisim.h" | tr -d '(' | sort)

CC=$(sed -n 's/^CMAKE_C_COMPILER:[A-Z]*=//p' "$build/CMakeCache.txt")
CFLAGS='-std=c99 -Wall -Wextra -pedantic -Werror'
if grep -qi '^VARISIM_SANITIZE:BOOL=ON' "$build/CMakeCache.txt"; then
    CFLAGS+=' -fsanitize=address,undefined'
fi
export CC CFLAGS
example=$prefix/share/doc/varisim/example
sed -i 's/machine_create(NULL/machine_create("only-here"/' "$example/compare_memories.c"

read -ra flags <<<"$CFLAGS $(PKG_CONFIG_PATH=$prefix/lib/pkgconfig pkg-config --cflags --libs varisim)"
"$CC" "$example/compare_memories.c" "${flags[@]}" -o by-pkg-config
LD_LIBRARY_PATH=$prefix/lib ./by-pkg-config >first.txt
grep 'faster memory helps' first.txt

cmake -S "$example" -B by-cmake -DCMAKE_PREFIX_PATH="$prefix" >/dev/null
cmake --build by-cmake >/dev/null
by-cmake/compare_memories | diff first.txt -
