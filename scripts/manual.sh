#!/usr/bin/env bash
# Rewrites the generated part of man/ftd-rpc.7 from what the daemon says of itself.
. scripts/common.sh
configure_in build
make_in build >/dev/null
folder=$(mktemp -d)
build/ftd --socket "$folder/ftd.sock" --device "none=txc:$folder/none" 2>/dev/null &
trap 'kill $!; wait; rm -rf "$folder"' EXIT
until build/ftcli --socket "$folder/ftd.sock" call rpc.discover >"$folder/methods" 2>/dev/null; do
    kill -0 $!
    sleep 0.05
done
python3 scripts/method_reference.py man/ftd-rpc.7 <"$folder/methods" >"$folder/page"
cp "$folder/page" man/ftd-rpc.7
