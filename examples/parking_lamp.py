#!/usr/bin/python3
"""The lamp on O1 blinks faster as something nears the distance sensor on I1, until Ctrl-C.

usage: parking_lamp.py [DEVICE]
"""

import itertools
import sys
from contextlib import suppress

import ftd

with suppress(KeyboardInterrupt), ftd.connect() as c:
    txc = c[sys.argv[1] if len(sys.argv) > 1 else "txc"]
    txc.mode(I1="distance", M1="outputs")
    for lit in itertools.cycle([True, False]):
        centimetres = txc.get("I1")
        if centimetres is None:  # no sensor: a steady light
            lit, centimetres = True, 10
        txc.set(O1=lit, confirm=True)
        c.sleep(min(max(centimetres, 3), 100) / 100)
