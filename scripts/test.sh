#!/usr/bin/env bash
. scripts/common.sh
configure_in build
check_in build
