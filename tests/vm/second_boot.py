"""After a reboot, with all the packages installed, a device configured and the stop engaged."""

from pathlib import Path

from machine import (
    CONFIG, assert_udev_rules_applied, ftcli, run, service, until, wait_detected, wait_state,
)


def find_module():
    """Where Python finds ftd, provided that the library loads too."""
    program = "import ctypes, ftd; ctypes.CDLL('libftd.so.1').ftd_new; print(ftd.__file__)"
    return run("python3", "-Ic", program, user="member")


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
    assert find_module().startswith("/usr/lib/python3/")


def test_purging_stops_the_motor_and_leaves_no_state(bench):
    assert bench.sim.get("left", "M1") == 300
    run("dpkg", "--purge", "ftd")
    assert bench.sim.get("left", "M1") == 0
    assert not any(Path(path).exists() for path in (CONFIG, "/var/lib/ftd", "/run/ftd/ftd.sock"))


def test_installing_gives_a_tty_to_a_smart_controller_that_is_plugged_in_already(bench):
    port = Path("/dev/ttyUSB1")
    run("udevadm", "control", "--reload")
    bench.smart.plug(2)
    until(Path("/sys/class/udc/dummy_udc.2/state").read_text, lambda state: state == "configured\n")
    run("udevadm", "settle")
    assert not port.exists()
    run("dpkg", "--install", *Path("/mnt").glob("ftd_*.deb"))
    until(port.exists)


def test_the_service_can_be_set_up_from_make_install_instead(bench):
    """By the steps of docs/install.md."""
    bench.left.unplug()
    bench.smart.unplug()
    run("dpkg", "--purge", "ftd", "python3-ftd", "libftd-dev", "libftd1")
    run("userdel", "ftd")
    run("groupdel", "ftd", status=None)

    run("cp", "--recursive", "/mnt/staged/usr", "/")
    run("ldconfig")
    run("systemd-sysusers")
    run("udevadm", "control", "--reload")
    run("systemctl", "daemon-reload")
    run("systemctl", "enable", "--now", "ftd")
    run("usermod", "-aG", "ftd", "member")

    bench.left.plug(0)
    ((name, device),) = wait_detected(1).items()
    assert_udev_rules_applied(device["port"])
    ftcli("set", name, "M1=200", "--latch")
    bench.sim.wait_value("left", "M1", 200)
    assert Path("/proc", service("MainPID"), "exe").readlink() == Path("/usr/local/bin/ftd")
    assert find_module().startswith("/usr/local/lib/")
