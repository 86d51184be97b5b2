#!/usr/bin/env bash
. scripts/common.sh
configure_in build-asan \
    CFLAGS='-O1 -g -fno-omit-frame-pointer -fsanitize=address,undefined -fno-sanitize-recover=all'
check_in build-asan
