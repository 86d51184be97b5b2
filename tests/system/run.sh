#!/bin/sh
# Runs the whole-program tests on the programs in $FTD_BUILD. Arguments go to pytest.
if [ "${PYTHON:=/usr/bin/python3}" = no ]; then
    echo "skipped: the whole-program tests need pytest (Debian: python3-pytest)"
    exit 77
fi
[ $# -gt 0 ] || set -- "$(dirname "$0")"
# The tests mostly wait, so several at once pay off even on one core.
if "$PYTHON" -c 'import xdist' 2>/dev/null; then set -- -n 4 "$@"; fi
exec "$PYTHON" -B -m pytest -p no:cacheprovider -q -rfEs "$@"
