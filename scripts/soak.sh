#!/usr/bin/env bash
# A sanitizer's allocator holds on to memory, so under one its leak check stands in for the size.
. scripts/common.sh

case " $* " in
*" --asan "*)
    folder=build-asan
    configure_in $folder CFLAGS="$ASAN_CFLAGS"
    ;;
*" --tsan "*)
    folder=build-tsan
    configure_in $folder CFLAGS='-O1 -g -fsanitize=thread'
    ;;
*)
    folder=build
    configure_in $folder
    ;;
esac
make_in $folder ftd ftsim ftcli

export FTD_BUILD=$PWD/$folder PYTHONPATH=tests/system TSAN_OPTIONS=halt_on_error=1
exec /usr/bin/python3 -B tests/soak/soak.py "$@"
