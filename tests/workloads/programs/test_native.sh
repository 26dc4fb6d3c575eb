#!/bin/bash
# The bundled programs are ordinary programs: built for the host, they pass their own checks.
set -eu
for name in oltp web heap pipeline nbody stencil; do
    for threads in 1 5; do
        "$1/native/$name" --size small --threads $threads | grep -q "^$name: .*, checked$"
    done
done
