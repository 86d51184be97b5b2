#!/usr/bin/env bash
. scripts/common.sh
configure_in build
make_in build "$@"
