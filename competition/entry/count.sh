#!/bin/sh
# Model Counting Competition: prints the exact count, of the kind that the instance's own lines ask for.
set -eu
entry=$(dirname "$0") unknown='s UNKNOWN'
# shellcheck source=competition/entry/bin/common.sh
. "$entry/bin/common.sh"
# The organisers state their limits as options before the instance, and enforce them themselves.
while case ${1-} in --*=*) true ;; *) false ;; esac; do shift; done
[ $# -ge 1 ] || { echo "usage: $0 [--NAME=VALUE]... INSTANCE" >&2; exit 2; }
launch count -q --exit-zero --threads 1 -- "$1"
