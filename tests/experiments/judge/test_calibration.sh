#!/usr/bin/env bash
# The quick version of tools/bench/calibration: no default errs clearly more often than it says,
# while the same check does catch the procedures that are known to.
set -euo pipefail
status=0
table=$("$1/bench_calibration" 200) || status=$?
echo "$table"
[ "$status" = 0 ]
grep -q 'as published.*!' <<<"$table"
grep -q 't test after each run.*!' <<<"$table"
