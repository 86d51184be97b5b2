#!/usr/bin/python3
"""Reads the eight pixels of a TPA81 thermal array on a TX Controller's I2C bus.

usage: tpa81.py [DEVICE]
"""

import sys

import ftd

ADDRESS, AMBIENT, LAST_PIXEL = 0x68, 1, 9

with ftd.connect() as c:
    txc = c[sys.argv[1] if len(sys.argv) > 1 else "txc"]
    ambient, *pixels = (
        txc.call("txc.i2c.read", address=ADDRESS, register=register)["value"]
        for register in range(AMBIENT, LAST_PIXEL + 1)
    )
    print(f"ambient {ambient} C, pixels", *pixels)
