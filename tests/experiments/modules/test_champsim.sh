#!/usr/bin/env bash
# Usage: CHAMPSIM_ROOT=CHECKOUT tests/experiments/modules/test_champsim.sh BUILD-FOLDER
# One module of each kind from ChampSim's tree must do what the built-in one of its name does.
set -euo pipefail
if [ ! -f "${CHAMPSIM_ROOT:-}/inc/modules.h" ] || ! command -v g++ >/dev/null; then
    echo "skipped: it needs g++, and CHAMPSIM_ROOT set to a checkout of ChampSim"
    exit 77
fi
varisim=$(realpath "$1/varisim")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export VARISIM_CACHE=${VARISIM_CACHE:-$scratch}
printf '%s\n' 'threads 2' 'repeat 4000' 'load 0x100000 per-thread 1MiB stride 64 reads r1 writes r1' \
    'load 0x900000 random 48KiB' 'branch every 9' 'end' >"$scratch/trace.txt"

# figure METRIC SETTING
figure() {
    "$varisim" run "$scratch/trace.txt" --set l1d.size=2KiB --set l2.size=64KiB --set perturb.max=0 \
        --set "$2" --metric "$1" --json | grep -oP '"mean": *\K[0-9.]+' | sed -n 1p
}

# agree METRIC PARAMETER OURS THEIRS PERCENT
agree() {
    local ours theirs
    ours=$(figure "$1" "$2=$3")
    theirs=$(figure "$1" "$2=$CHAMPSIM_ROOT/$4")
    echo "$1: $ours with $3, and $theirs with $4"
    awk "BEGIN { exit !($ours > 0 && ($ours - $theirs) ^ 2 <= ($5 * $ours / 100) ^ 2) }"
}

agree l2.misses l2.replacement lru replacement/lru 0
agree branch.mispredicts branch.predictor bimodal branch/bimodal 1
agree l1d.prefetch.useful l1d.prefetcher stride prefetcher/ip_stride 5
