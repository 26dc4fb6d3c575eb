#!/usr/bin/env bash
# Decompression bombs, endless lines and deep nesting are refused with exit code 2, within 512 MiB.
set -u
build=$1
PATH=$build:$PATH
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch" || exit
status=0

# ASan reserves terabytes of addresses, so it has to keep the cap itself.
if grep -qi '^VARISIM_SANITIZE:BOOL=ON' "$build/CMakeCache.txt"; then
    export ASAN_OPTIONS=hard_rss_limit_mb=512:quarantine_size_mb=16
else
    ulimit -v $((512 * 1024))
fi

# refused MESSAGE ARGUMENT...
refused() {
    varisim "${@:2}" >/dev/null 2>message
    local code=$?
    [ $code = 2 ] && grep -q "$1" message && return
    echo "varisim ${*:2}: exit $code, without '$1': $(head -c 300 message)" | cut -c 1-600
    status=1
}

repeated() {
    yes "$1" | head -n "$2" | tr -d '\n'
}

# bomb FILE: gzip and xz both read joined files as one, so 256 copies unpack to 256 times the data.
bomb() {
    for _ in {1..8}; do cat "$1" "$1" >doubled && mv doubled "$1"; done
}

for reader in 'run -' 'dram -' 'analyze -' 'report -' 'run padded -c /dev/stdin' \
    'dram - --device /dev/stdin' 'check /dev/stdin'; do
    read -ra words <<<"$reader"
    refused 'limit of 16 MiB' "${words[@]}" < <(tr '\0' a </dev/zero)
    refused 'NUL byte\|not a trace' "${words[@]}" </dev/zero
done
refused 'blank lines and comments' run - < <(yes '')
refused 'blank lines and comments' dram - < <(yes '# more')

yes "$(printf '%60000s' '')" | head -n 256 | gzip -9 >blanks.gz
bomb blanks.gz
for command in run dram analyze report; do refused '500 times' $command blanks.gz; done
refused '500 times' run padded -c blanks.gz
head -c 16M /dev/zero | xz -1 >zeros.xz
bomb zeros.xz
refused 'not a trace' run zeros.xz
refused 'not a checkpoint' run padded --checkpoint zeros.xz

refused 'nest' run - < <(yes 'repeat 1')
refused 'limit' report - < <(yes '[')
repeated '{"a":' 100000 >deep.json
refused 'limit' report deep.json
refused 'depth\|deep' analyze deep.json
refused 'deep\|nest' run padded --property "$(repeated '(' 50000)"
refused 'deep\|nest' run padded --property "$(repeated 'not ' 20000)ipc > 1"
refused 'deep\|nest\|limit\|more than' run padded --property "ipc$(repeated '^2' 50000) > 1"
exit $status
