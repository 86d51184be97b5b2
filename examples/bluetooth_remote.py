#!/usr/bin/python3
"""The button on I1 of one TX Controller drives M1 of another, through their Bluetooth link.

Each end could as well run on a computer of its own. The motor stops unless it keeps hearing "on".

usage: bluetooth_remote.py REMOTE ROBOT
"""

import sys
from contextlib import suppress

import ftd

if len(sys.argv) != 3:
    sys.exit(__doc__)

with suppress(KeyboardInterrupt), ftd.connect() as c:
    remote, robot = c[sys.argv[1]], c[sys.argv[2]]
    robot.call("txc.bt.listen", channel=1, address=remote.describe()["info"]["bluetooth_address"])
    remote.call("txc.bt.connect", channel=1, address=robot.describe()["info"]["bluetooth_address"])
    try:
        while True:
            remote.call("txc.bt.send", channel=1, text="on" if remote.get("I1") else "off")
            for method, params in c.events(timeout=0.1):
                if method == "txc.bt.message" and params["device"].lower() == robot.name.lower():
                    robot.set(M1=512 if params.get("text") == "on" else 0, ttl=0.5)
    finally:
        remote.call("txc.bt.disconnect", channel=1)
        robot.call("txc.bt.disconnect", channel=1)
