#!/bin/sh
# A robot with encoder motors on M1 and M2 of a TX Controller drives straight, then turns on the spot.
# usage: motors-in-step.sh [DEVICE]
set -e
device=${1:-txc}

ftcli call txc.move device="$device" motors.M1=512 motors.M2=512 distance=150
ftcli call txc.move device="$device" motors.M1=384 motors.M2=-384 distance=75
