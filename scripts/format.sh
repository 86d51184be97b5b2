#!/usr/bin/env bash
. scripts/common.sh
need clang-format
if [ $# -gt 0 ]; then clang-format -i "$@"; else sources '*.[ch]' | xargs clang-format -i; fi
