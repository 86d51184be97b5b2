"""The package ftd has just been installed, and nothing else has been done."""

import os
import re
import signal
import stat
import subprocess
from pathlib import Path

import pytest

from machine import (
    CONFIG, FtdiChip, as_user, ask, assert_udev_rules_applied, configure, crash, devices, ftcli,
    journal, run, service, until, wait_detected, wait_state,
)

CRANE = "[device crane]\ndriver = txc\nport = auto\nmatch = Left\nperiod = 100ms\ntimeout = 5s\n"
BASE = "[device base]\ndriver = roboteq\nport = /dev/ttyUSB0\ntimeout = 5s\nwatchdog = 60s\n"


@pytest.fixture
def crane(fresh):
    """The TX Controller "left", online as crane. Left alone, it keeps its motors running."""
    configure(CRANE)
    fresh.left.plug(0)
    wait_state("crane", "online")
    return fresh


def start_motor(bench):
    ftcli("set", "crane", "M1=300", "--latch")
    bench.sim.wait_value("left", "M1", 300)


def unit_names(names):
    return {name: ask("describe", name)["info"]["name"] for name in names}


def test_the_service_runs_as_its_own_user_without_waiting_for_a_client():
    assert service("ActiveState") == "active"
    assert Path("/proc", service("MainPID")).owner() == "ftd"
    assert service("StatusText")
    assert run("stat", "--format=%G %a", "/run/ftd/ftd.sock") == "ftd 660\n"
    assert devices() == {}


def test_the_exposure_is_at_most_1_7(capsys):
    verdict = run("systemd-analyze", "security", "--threshold=17", "ftd").splitlines()[-1]
    with capsys.disabled():
        print(re.search(r"\d\.\d \w+", verdict)[0], end=" ")


def test_a_user_outside_the_group_is_told_how_to_join():
    assert "usermod -aG ftd" in run("ftcli", "list", user="outsider", status=3)
    assert "usermod -aG ftd" in run("ftcli", "doctor", user="outsider", status=3)


def test_a_tx_controller_is_detected_through_cdc_acm_and_drives_a_motor(fresh):
    fresh.left.plug(0)
    ((name, device),) = wait_detected(1).items()
    assert (name, device["port"]) == ("txc-1000000001", "/dev/ttyACM0")
    assert Path("/sys/class/tty/ttyACM0/device/driver").resolve().name == "cdc_acm"
    assert_udev_rules_applied("/dev/ttyACM0")

    with subprocess.Popen(as_user("member", "ftcli", "set", name, "M1=-200")) as holder:
        try:
            fresh.sim.wait_value("left", "M1", -200)
        finally:
            holder.kill()
    fresh.sim.wait_value("left", "M1", 0)


def test_the_udev_rule_binds_ftdi_sio_to_a_smart_controller_which_is_then_detected(fresh):
    fresh.smart.plug(2)
    until(Path("/dev/ttyUSB1").exists)
    assert Path("/sys/class/tty/ttyUSB1/device/driver").resolve().name == "ftdi_sio"
    FtdiChip(fresh.smart, fresh.sim.port("smart")).start()
    ((name, device),) = wait_detected(1).items()
    assert (name, device["port"]) == ("smart-FT4711", "/dev/ttyUSB1")
    assert_udev_rules_applied("/dev/ttyUSB1")
    ftcli("set", name, "M1=100", "--latch")
    fresh.sim.wait_value("smart", "M1", 100)


def test_detection_leaves_another_makers_adapter_alone(fresh):
    fresh.left.plug(0)
    wait_detected(1)
    assert fresh.sim.received("base") == []
    assert "ID_MM_DEVICE_IGNORE" not in run("udevadm", "info", "/dev/ttyUSB0")


def test_a_replug_under_another_tty_number_reconnects_and_stops_the_motor(crane):
    start_motor(crane)
    # While a descriptor is open, the kernel keeps the number taken.
    held = os.open("/dev/ttyACM0", os.O_RDONLY | os.O_NOCTTY | os.O_NONBLOCK)
    try:
        crane.left.unplug()
        wait_state("crane", "offline")
        assert crane.sim.get("left", "M1") == 300
        crane.left.plug(1)
        assert wait_state("crane", "online")["port"] == "/dev/ttyACM1"
    finally:
        os.close(held)
    assert crane.sim.get("left", "M1") == 0
    start_motor(crane)


@pytest.mark.parametrize("config", ["", CRANE], ids=["detected", "matched"])
def test_two_tx_controllers_that_swap_ports_keep_their_names(fresh, config):
    configure("[ftd]\nautodetect = yes\n" + config)

    def plug_in(first, second):
        first.plug(0)
        wait_detected(1)
        second.plug(1)
        found = wait_detected(2)
        return unit_names(found), {name: device["port"] for name, device in found.items()}

    units, ports = plug_in(fresh.left, fresh.right)
    assert sorted(units.values()) == ["Left", "Right"]
    fresh.left.unplug()
    fresh.right.unplug()
    wait_detected(0)
    until(lambda: not list(Path("/dev").glob("ttyACM*")))
    units_after, ports_after = plug_in(fresh.right, fresh.left)
    assert units_after == units
    assert all(ports_after[name] != port for name, port in ports.items())


def test_a_roboteq_gets_7e1_on_the_ftdi_adapter(fresh):
    configure(BASE + "ttl = off\n")
    wait_state("base", "online")
    line = run("stty", "--all", "--file=/dev/ttyUSB0").split()
    assert {"9600", "cs7", "parenb", "-parodd", "-cstopb"} <= set(line)
    ftcli("set", "base", "M1=50", "--latch")
    fresh.sim.wait_value("base", "M1", 50)


def test_a_reload_keeps_the_process_and_holds_a_running_motor_to_a_new_limit(crane):
    pid = service("MainPID")
    start_motor(crane)
    configure(CRANE + "M1.limit = 100\nM1.alias = hoist\n")
    crane.sim.wait_value("left", "M1", lambda value: value <= 100)
    wait_state("crane", "online")
    ftcli("set", "crane", "hoist=50%", "--latch")
    crane.sim.wait_value("left", "M1", 50)
    assert service("MainPID") == pid


def test_a_reload_of_a_faulty_file_fails_and_changes_nothing(crane):
    start_motor(crane)
    CONFIG.write_text(CRANE + "colour = red\n")
    run("systemctl", "reload", "ftd", status=1)
    assert f"{CONFIG}:7: " in journal()
    assert ask("get", "crane", "M1")["values"] == {"M1": 300}


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGSTOP], ids=lambda how: how.name)
def test_a_signal_is_followed_by_a_restart_that_stops_the_motor(crane, how):
    start_motor(crane)
    crash(how)
    crane.sim.wait_value("left", "M1", 0)
    wait_state("crane", "online")
    start_motor(crane)


def test_stopping_the_service_stops_the_motor(crane):
    start_motor(crane)
    run("systemctl", "stop", "ftd")
    assert service("Result") == "success"
    assert crane.sim.get("left", "M1") == 0


def test_the_emergency_stop_outlasts_a_reload_sigkill_and_sigstop(crane):
    def assert_stopped():
        wait_state("crane", "online")
        assert "emergency stop" in ftcli("set", "crane", "M1=300", "--latch", status=1)
        assert crane.sim.get("left", "M1") == 0

    start_motor(crane)
    ftcli("estop")
    configure(CRANE)
    assert_stopped()
    for how in (signal.SIGKILL, signal.SIGSTOP):
        crash(how)
        assert_stopped()
    ftcli("estop", "--clear")
    start_motor(crane)


def test_a_faulty_configuration_gives_file_and_line_and_no_restart_loop(fresh):
    CONFIG.write_text("[ftd]\n\nautodetect = perhaps\n")
    run("systemctl", "restart", "ftd", status=1)
    assert f"{CONFIG}:3: " in journal("--priority=err")
    attempt = service("InvocationID")
    until(lambda: service("ActiveState", "ftd.socket"), lambda state: state != "active")
    ftcli("list", status=3)
    assert f"{CONFIG}:3: " in ftcli("doctor", status=3)
    assert (service("ActiveState"), service("InvocationID")) == ("failed", attempt)
    assert journal().count(f"{CONFIG}:3: ") == 1


def test_a_second_daemon_is_told_who_has_the_socket_or_the_port(crane, tmp_path):
    assert re.search(r"/run/ftd/ftd.sock.*\(pid \d+\)", run("ftd", status=1))
    second = ["ftd", "--socket=/run/second.sock", "--device=x=txc:/dev/ttyACM0"]
    complaint = f"in use by ftd (pid {service('MainPID')})"
    log = tmp_path / "log"
    with log.open("w") as file, subprocess.Popen(second, stderr=file) as daemon:
        try:
            until(log.read_text, lambda text: complaint in text)
        finally:
            daemon.terminate()


def test_the_sandbox_denies_a_device_that_is_no_serial_port_until_it_is_allowed(fresh):
    def wait_reason(text):
        until(devices, lambda now: text in now.get("odd", {}).get("reason", ""))

    os.mknod("/dev/odd", stat.S_IFCHR, os.stat("/dev/vcs").st_rdev)
    os.chmod("/dev/odd", 0o666)
    configure("[device odd]\ndriver = txc\nport = /dev/odd\n")
    wait_reason("add a DeviceAllow= line")
    run("systemctl", "set-property", "--runtime", "ftd", "DeviceAllow=/dev/odd rw")
    wait_reason("is not a serial port")
    run("systemctl", "revert", "ftd")


def test_the_sandbox_lets_a_bluetooth_socket_through(fresh):
    configure("[device radio]\ndriver = txc\nport = bluetooth:00:13:7B:53:10:E7\n")
    # With no adapter, that is as far as connect() gets.
    until(devices, lambda now: "No route to host" in now.get("radio", {}).get("reason", ""))


def test_the_sandbox_allows_realtime(fresh):
    CONFIG.write_text("[ftd]\nrealtime = 20\n")
    run("systemctl", "restart", "ftd")
    pid = int(service("MainPID"))
    assert os.sched_getscheduler(pid) & ~os.SCHED_RESET_ON_FORK == os.SCHED_FIFO
    assert re.search(r"VmLck:\s+[1-9]", Path(f"/proc/{pid}/status").read_text())


def test_doctor_passes_a_sound_machine_and_finds_a_missing_port(crane):
    assert "crane" in ftcli("doctor")
    configure(CRANE + BASE.replace("ttyUSB0", "ttyUSB7"))
    wait_state("base", "offline")
    assert "/dev/ttyUSB7" in ftcli("doctor", status=1)


def test_the_demo_runs_from_the_package_alone():
    socket = ["--socket", "/tmp/demo.sock"]
    with subprocess.Popen(as_user("outsider", "ftd", "--demo", *socket)) as demo:
        try:
            until(
                lambda: run("ftcli", *socket, "list", user="outsider", status=None),
                lambda listing: listing.count('"online"') == 4,
            )
        finally:
            demo.terminate()
    assert demo.returncode == 0


def test_an_upgrade_keeps_the_configuration_and_the_emergency_stop(bench):
    """The second boot looks for both as well."""
    configure(CRANE)
    bench.left.plug(0)
    wait_state("crane", "online")
    ftcli("estop", "before the reboot")
    pid = service("MainPID")
    run("dpkg", "--install", *Path("/mnt").glob("*.deb"))
    assert service("MainPID") not in (pid, "0")
    assert CONFIG.read_text() == CRANE
    assert "before the reboot" in ftcli("status")
