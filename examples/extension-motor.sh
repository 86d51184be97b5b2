#!/bin/sh
# Runs M1 of the first extension until the switch on I1 of the main unit closes.
# usage: extension-motor.sh [DEVICE]
exec ftcli set "${1:-txc}" ext1.M1=50% --until 'I1==1' --timeout 1min
