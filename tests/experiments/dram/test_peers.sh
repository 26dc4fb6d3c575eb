#!/usr/bin/env bash
# The model against the recorded results of DRAMsim3 and DRAMSim2, where those are at hand.
set -euo pipefail
root=$(dirname "$(readlink -f "$0")")/../../..
export DRAM_REFERENCE=${DRAM_REFERENCE:-$root/../shared/reference/dram}
if [ ! -f "$DRAM_REFERENCE/dramsim3.csv" ]; then
    echo "skipped: the peers' results are not there"
    exit 77
fi
VARISIM=$1/varisim "$root/tools/bench/dram_accuracy"
