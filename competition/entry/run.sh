#!/bin/sh
# SAT track: prints the answer and a model, and writes a binary DRAT proof to DIR/proof.out.
set -eu
[ $# -eq 2 ] || { echo "usage: $0 INSTANCE DIR" >&2; exit 2; }
mkdir -p -- "$2"
# The solver's part of the proof waits in a temporary file, and DIR is where there is room for it.
TMPDIR=$2 exec "$(dirname "$0")/bin/prejudge" solve -q --threads 1 \
  --proof="$2/proof.out" --binary-proof -- "$1"
