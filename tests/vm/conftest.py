"""Simulated controllers behind the kernel's real USB and serial drivers."""

from types import SimpleNamespace

import pytest

from harness import Simulator
from machine import CONFIG, Gadget, journal, run

# Real units are thought to share this one, so it must not be what tells them apart.
TX_USB_SERIAL = "0123456789AF"


@pytest.fixture(scope="session")
def bench(tmp_path_factory):
    """Two TX Controllers and a Smart Controller, unplugged, and a Roboteq on the FTDI adapter."""
    run("modprobe", "dummy_hcd", "num=3")
    run("modprobe", "libcomposite")
    left, right = (Gadget(name, "acm", "0x1000", TX_USB_SERIAL) for name in ("left", "right"))
    smart = Gadget("smart", "gser", "0x0005", "FT4711")
    terminals = [
        f"--tty=left=txc:{left.tty},name=Left,serial=1000000001,silence_timeout=60s",
        f"--tty=right=txc:{right.tty},name=Right,serial=1000000002,silence_timeout=60s",
        "--tty=base=roboteq:/dev/ttyS1,watchdog=60s",
    ]
    sim = Simulator(tmp_path_factory.mktemp("sim"), ["smart=smart"], terminals)
    yield SimpleNamespace(sim=sim, left=left, right=right, smart=smart)
    sim.stop()


@pytest.fixture
def fresh(bench):
    """The bench. Afterwards all is unplugged, and the service starts again as it was installed."""
    installed = CONFIG.read_text()
    yield bench
    print(journal("--lines=30"))
    CONFIG.write_text(installed)
    run("systemctl", "stop", "ftd.socket", "ftd.service")
    for gadget in (bench.left, bench.right, bench.smart):
        gadget.unplug()
    run("udevadm", "settle")
    run("systemctl", "start", "ftd")
    run("ftcli", "estop", "--clear")
