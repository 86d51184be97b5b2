"""The virtual machine as its users see it: commands, the service, and USB devices to plug in."""

import json
import os
import select
import subprocess
import termios
import threading
import time
import tty
from pathlib import Path

# Less than the simulators' own watchdogs, so that it is never they that stop a motor.
PATIENCE = 30

CONFIG = Path("/etc/ftd/ftd.conf")
GADGETS = Path("/sys/kernel/config/usb_gadget")


def as_user(user, *command):
    return ["setpriv", f"--reuid={user}", f"--regid={user}", "--init-groups", *map(str, command)]


def run(*command, user="root", status=0):
    """Returns all that it printed. Any exit status will do if `status` is None."""
    done = subprocess.run(
        as_user(user, *command),
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        timeout=PATIENCE,
    )
    assert status in (None, done.returncode), f"{command}: {done.returncode}: {done.stdout}"
    return done.stdout


def until(read, wanted=bool):
    """Polls, gently enough for an emulated processor, and returns the value that was wanted."""
    deadline = time.monotonic() + PATIENCE
    while not wanted(value := read()):
        assert time.monotonic() < deadline, f"still {value!r}"
        time.sleep(0.2)
    return value


def ftcli(*words, status=0):
    return run("ftcli", *words, user="member", status=status)


def ask(*words):
    return json.loads(ftcli(*words))


def devices():
    return {device["name"]: device for device in ask("list")["devices"]}


def wait_state(name, state):
    return until(devices, lambda now: now.get(name, {}).get("state") == state)[name]


def wait_detected(count):
    """The devices that are online, once there are so many."""

    def online(found):
        return {name: each for name, each in found.items() if each["state"] == "online"}

    return online(until(devices, lambda now: len(online(now)) == count))


def service(name, unit="ftd.service"):
    """One of the unit's properties."""
    return run("systemctl", "show", "--value", "--property", name, unit).strip()


def journal(*options):
    run("journalctl", "--sync")
    return run("journalctl", "--boot", "--unit=ftd.service", "--output=cat", *options)


def configure(text):
    CONFIG.write_text(text)
    run("systemctl", "reload", "ftd")


def assert_udev_rules_applied(port):
    run("udevadm", "settle")
    assert "ID_MM_DEVICE_IGNORE=1" in run("udevadm", "info", port)
    assert run("stat", "--format=%G %a", port) == "dialout 660\n"


def crash(how):
    """Sends the daemon a signal, and waits until systemd has started another."""
    old = service("MainPID")
    os.kill(int(old), how)
    until(lambda: service("MainPID"), lambda pid: pid not in (old, "0"))
    until(lambda: service("ActiveState"), lambda state: state == "active")


class Gadget:
    """A USB device with one serial function, whose own end is the terminal `self.tty`."""

    def __init__(self, name, function, product, serial):
        self.folder = GADGETS / name
        for part in ("strings/0x409", "configs/c.1", f"functions/{function}.0"):
            (self.folder / part).mkdir(parents=True)
        # ftdi_sio takes this release number for an FT232R.
        fields = {"idVendor": "0x221d", "idProduct": product, "bcdDevice": "0x0600"}
        for field, value in {**fields, "strings/0x409/serialnumber": serial}.items():
            (self.folder / field).write_text(value)
        function = self.folder / f"functions/{function}.0"
        (self.folder / "configs/c.1/serial").symlink_to(function)
        self.tty = f"/dev/ttyGS{int((function / 'port_num').read_text())}"

    def plug(self, socket):
        (self.folder / "UDC").write_text(f"dummy_udc.{socket}")

    def unplug(self):
        if (self.folder / "UDC").read_text().strip():
            (self.folder / "UDC").write_text("\n")


class FtdiChip(threading.Thread):
    """Joins a gadget to a simulator's port, and starts each packet as an FTDI chip does."""

    LINE_STATUS = b"\x01\x60"

    def __init__(self, gadget, port):
        super().__init__(daemon=True)
        self.usb, self.uart = (self.open(path) for path in (gadget.tty, port))

    @staticmethod
    def open(path):
        fd = os.open(path, os.O_RDWR | os.O_NOCTTY)
        tty.setraw(fd)
        line = termios.tcgetattr(fd)
        line[tty.ISPEED] = line[tty.OSPEED] = termios.B115200
        termios.tcsetattr(fd, termios.TCSANOW, line)
        return fd

    def run(self):
        routes = {self.usb: (self.uart, b""), self.uart: (self.usb, self.LINE_STATUS)}
        while data := os.read(source := select.select(routes, [], [])[0][0], 256):
            sink, head = routes[source]
            os.write(sink, head + data)
        for fd in routes:
            os.close(fd)
