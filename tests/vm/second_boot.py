"""After a reboot, with all the packages installed, a device configured and the stop engaged."""

from pathlib import Path

from machine import CONFIG, ftcli, run, service, wait_state


def test_the_service_starts_at_boot_without_a_client():
    assert service("ActiveState") == "active"


def test_the_device_returns_and_the_emergency_stop_has_outlasted_the_reboot(bench):
    bench.left.plug(0)
    wait_state("crane", "online")
    assert "before the reboot" in ftcli("status")
    ftcli("set", "crane", "M1=300", "--latch", status=1)
    ftcli("estop", "--clear")
    ftcli("set", "crane", "M1=300", "--latch")
    bench.sim.wait_value("left", "M1", 300)


def test_the_python_module_and_the_library_are_found():
    program = "import ctypes, ftd; ctypes.CDLL('libftd.so.1').ftd_new; print(ftd.__file__)"
    assert run("python3", "-Ic", program, user="member").startswith("/usr/lib/python3/")


def test_purging_stops_the_motor_and_leaves_no_state(bench):
    assert bench.sim.get("left", "M1") == 300
    run("dpkg", "--purge", "ftd")
    assert bench.sim.get("left", "M1") == 0
    assert not any(Path(path).exists() for path in (CONFIG, "/var/lib/ftd", "/run/ftd/ftd.sock"))
