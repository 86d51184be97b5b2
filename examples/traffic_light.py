#!/usr/bin/python3
"""A traffic light on O1 (red), O2 (amber) and O3 (green), until Ctrl-C.

usage: traffic_light.py [DEVICE]
"""

import itertools
import sys
from contextlib import suppress

import ftd

PHASES = [({"O1"}, 2.0), ({"O1", "O2"}, 0.5), ({"O3"}, 2.0), ({"O2"}, 1.0)]

with suppress(KeyboardInterrupt), ftd.connect() as c:
    lights = c[sys.argv[1] if len(sys.argv) > 1 else "txc"]
    lights.mode(M1="outputs", M2="outputs")
    for lit, seconds in itertools.cycle(PHASES):
        lights.set({lamp: lamp in lit for lamp in ("O1", "O2", "O3")}, confirm=True)
        c.sleep(seconds)
