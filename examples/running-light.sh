#!/bin/sh
# A light runs along eight lamps on O1 to O8, until Ctrl-C.
# usage: running-light.sh [DEVICE]
set -e
device=${1:-txc}

ftcli mode "$device" M1=outputs M2=outputs M3=outputs M4=outputs >/dev/null
while true; do
    for lamp in O1 O2 O3 O4 O5 O6 O7 O8; do
        ftcli set "$device" "$lamp=100%" --for 150ms >/dev/null
    done
done
