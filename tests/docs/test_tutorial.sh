#!/usr/bin/env bash
# Usage: tests/docs/test_tutorial.sh BUILD-FOLDER
# Runs docs/tutorial.md as test_commands.sh does a lesson, and then its Python, if pandas is there.
set -euo pipefail
here=$(dirname "$(realpath "$0")")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export VARISIM_CACHE=$scratch
cp "$here/../../docs/tutorial.md" "$scratch/tutorial.md"
python=
for candidate in python3 /usr/bin/python3; do
    if "$candidate" -c 'import pandas' 2>/dev/null; then python=$candidate; fi
done
if [ -n "$python" ]; then
    awk '/^```/ { within = $0 == "```python"; next } within' "$scratch/tutorial.md" >"$scratch/last.py"
    printf '%s\n' '```sh' "$python $scratch/last.py" '```' \
        "<!-- check: says '^stencil +[0-9.]+ +[2-9]\\.[0-9]+ +1\\.0' -->" >>"$scratch/tutorial.md"
else
    echo "skipped: the last block, which needs python3-pandas"
fi
bash "$here/test_commands.sh" "$1" "$scratch/tutorial.md"
