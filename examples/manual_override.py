#!/usr/bin/python3
"""An autopilot drives M1 of a Roboteq, and a person at the keyboard outranks it.

Type a speed such as -30 or 50% to take over, an empty line to hand back, and Ctrl-D to end.
The two clients could as well be two programs.

usage: manual_override.py [DEVICE]
"""

import contextlib
import select
import sys

import ftd

device = sys.argv[1] if len(sys.argv) > 1 else "roboteq"
keyboard = open(sys.stdin.fileno(), "rb", buffering=0)  # a buffer would hide lines from select

with ftd.connect(name="autopilot", priority=20) as autopilot:
    with ftd.connect(name="manual", priority=80) as manual:
        while True:
            with contextlib.suppress(ftd.Busy):  # overridden: keep asking
                autopilot[device].set(M1=40)
            with contextlib.suppress(ftd.Cancelled):  # nothing to renew
                manual[device].renew()
            if select.select([keyboard], [], [], 0.1)[0]:
                typed = keyboard.readline().decode()
                if not typed:
                    break
                if speed := typed.strip():
                    try:
                        manual[device].set(M1=speed if speed.endswith("%") else int(speed))
                    except (ValueError, ftd.InvalidParams):
                        print("A speed is -127 to 127, or a share such as 50%", file=sys.stderr)
                else:
                    manual[device].release("M1")
