#!/usr/bin/env bash
# Measures all rows of the benchmark, or the named ones.
. scripts/common.sh
need socat python3-serial
configure_in build
make_in build all bench-programs >&2
FTD_BUILD=$PWD/build PYTHONPATH=$PWD/src/python exec /usr/bin/python3 -B -u -m bench "$@"
