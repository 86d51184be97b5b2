#!/usr/bin/python3
"""Reads a DS1631 thermometer on a TX Controller's I2C bus, with its address pins high.

usage: ds1631.py [DEVICE]
"""

import sys

import ftd

ADDRESS, START_CONVERTING, TEMPERATURE = 0x4F, 0x51, 0xAA

with ftd.connect() as c:
    txc = c[sys.argv[1] if len(sys.argv) > 1 else "txc"]
    txc.call("txc.i2c.write", address=ADDRESS, value=START_CONVERTING)
    c.sleep(0.8)  # a conversion takes up to 750 ms
    word = txc.call("txc.i2c.read", address=ADDRESS, register=TEMPERATURE, bits=16)["value"]
    signed = word - 0x10000 if word & 0x8000 else word
    print(f"{signed / 256:.2f} C")
