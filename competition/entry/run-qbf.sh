#!/bin/sh
# QBF solver track: prints a QDIMACS answer, and exits with 10 for true or 20 for false.
set -eu
[ $# -ge 1 ] || { echo "usage: $0 INSTANCE" >&2; exit 2; }
exec "$(dirname "$0")/bin/prejudge" solve -q --threads 1 -- "$1"
