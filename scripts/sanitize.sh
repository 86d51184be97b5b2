#!/usr/bin/env bash
. scripts/common.sh
configure_in build-asan CFLAGS="$ASAN_CFLAGS"
check_in build-asan
