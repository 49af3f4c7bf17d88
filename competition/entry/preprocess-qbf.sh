#!/bin/sh
# QBF preprocessor track: prints a formula, and exits with 10 or 20 if that decides it, or else 0.
set -eu
[ $# -ge 1 ] || { echo "usage: $0 INSTANCE" >&2; exit 2; }
exec "$(dirname "$0")/bin/prejudge" simplify -q --threads 1 --compact -- "$1"
