"""A made-up sysfs whose USB devices lead to simulated controllers, and a way to run in it."""

import itertools
import os
import shutil
import subprocess

import pytest

TXC, SMART, OTHER_PRODUCT = "221d:1000", "221d:0005", "221d:0029"

# /run hides this machine's own udev, which would never have heard of these devices.
ENTER = 'mount --bind "$0" /sys && mount -t tmpfs none /run && exec "$@"'


class UsbBus:
    def __init__(self, folder):
        self.root = folder
        self.addresses = itertools.count(2)
        for name in ("bus/usb/devices", "class/tty", "devices/usb1", "dev/char"):
            (folder / name).mkdir(parents=True)
        self.env = {"SYSTEMD_DEVICE_VERIFY_SYSFS": "0"}
        self.wrapper = ["unshare", "-rm", "sh", "-c", ENTER, str(folder)]
        if subprocess.run([*self.wrapper, "true"], capture_output=True).returncode:
            pytest.skip("this user may not have a mount namespace")

    def add(self, folder, subsystem, uevent, **attributes):
        folder.mkdir(parents=True)
        (folder / "subsystem").symlink_to(f"/sys/{subsystem}")
        for name, value in {"uevent": uevent, **attributes}.items():
            (folder / name).write_text(f"{value}\n")

    def plug(self, place, usb_id, port=None, serial="0123456789AF", latency=None):
        """`port` is a simulator's link; without it the device has no tty."""
        device = self.root / "devices/usb1" / place
        vendor, product = usb_id.split(":")
        ids = {"idVendor": vendor, "idProduct": product, "devnum": next(self.addresses)}
        self.add(device, "bus/usb", "DEVTYPE=usb_device", serial=serial, **ids)
        if port:
            self.add_tty(device, os.path.realpath(port), latency)
        (self.root / "bus/usb/devices" / place).symlink_to(f"../../../devices/usb1/{place}")

    def add_tty(self, parent, node, latency):
        if latency:
            parent /= "adapter"
            self.add(parent, "bus/usb-serial", "", latency_timer=latency)
        number = os.stat(node).st_rdev
        major, minor = os.major(number), os.minor(number)
        tty = parent / f"tty/ttyACM{minor}"
        self.add(tty, "class/tty", f"MAJOR={major}\nMINOR={minor}\nDEVNAME={node}")
        link = self.root / f"dev/char/{major}:{minor}"
        link.unlink(missing_ok=True)
        link.symlink_to(f"../../{tty.relative_to(self.root)}")

    def unplug(self, place):
        (self.root / "bus/usb/devices" / place).unlink()
        shutil.rmtree(self.root / "devices/usb1" / place)
