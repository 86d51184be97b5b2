"""ftcli doctor, with and without a daemon."""

import json
import os
import subprocess

import pytest

from harness import BUILD, PATIENCE, eventually
from usb_bus import SMART, TXC, UsbBus


def doctor(socket, *words, usb=None):
    """Its exit status, and its findings as lines like "problem crane: text"."""
    command = [*(usb.wrapper if usb else []), BUILD / "ftcli", "--socket", socket, "doctor", *words]
    env = {**os.environ, **(usb.env if usb else {})}
    done = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE, env=env)
    findings = json.loads(done.stdout)["findings"]
    return done.returncode, ["{verdict} {subject}: {text}".format(**each) for each in findings]


def line(findings, start):
    (found,) = [each for each in findings if each.startswith(start)]
    return found


@pytest.fixture
def without_daemon(new_folder):
    def examine(config, usb=None):
        folder = new_folder()
        (folder / "my ftd.conf").write_text(config)
        return doctor(folder / "none.sock", folder / "my ftd.conf", usb=usb)

    return examine


@pytest.fixture
def hold():
    """hold(PORT) is the pid of a program that has it open."""
    holders = []

    def start(port):
        descriptor = os.open(port, os.O_RDWR | os.O_NOCTTY)
        holders.append(subprocess.Popen(["sleep", "600"], pass_fds=[descriptor]))
        os.close(descriptor)
        return holders[-1].pid

    yield start
    for holder in holders:
        holder.kill()
        holder.wait()


def test_a_sound_daemon_has_no_problem(start_ftd, new_folder):
    ftd = start_ftd()
    status, findings = doctor(ftd.socket_path, usb=UsbBus(new_folder()))
    assert status == 0
    assert line(findings, "ok daemon").endswith("answers")


def test_without_a_daemon_it_checks_the_ports_of_the_file(start_sim, without_daemon, hold):
    sim = start_sim("a=txc")
    pid = hold(sim.port("a"))
    ports = {"held": sim.port("a"), "gone": '"/dev/no #such"', "file": __file__, "usb1": "auto"}
    status, findings = without_daemon(
        "".join(f"[device {name}]\ndriver = txc\nport = {port}\n" for name, port in ports.items())
    )
    assert status == 3
    assert "systemctl start ftd" in line(findings, "problem daemon")
    assert f"(pid {pid}) has {sim.port('a')} open" in line(findings, "problem held: sleep")
    assert "/dev/no #such: No such file" in line(findings, "problem gone")
    assert "Not a serial port" in line(findings, "problem file")
    assert not any("usb1" in each or "ftsim" in each for each in findings)
    assert sim.received("a") == []


def test_it_names_the_faulty_line(without_daemon):
    _, findings = without_daemon("[ftd]\n\nautodetect = maybe\n")
    assert "my ftd.conf:3: " in line(findings, "problem configuration")


def test_it_passes_on_reasons_and_the_emergency_stop(start_ftd):
    ftd = start_ftd("crane=txc:/dev/no-such-port")
    ftd.wait_state("crane", "offline")
    ftd.call("estop.engage")
    status, findings = doctor(ftd.socket_path)
    assert status == 1
    assert "no such port" in line(findings, "problem crane")
    assert "estop --clear" in line(findings, "problem daemon")


def test_a_wire_slower_than_the_period_is_told_from_a_busy_machine(bench):
    _, ftd = bench("roboif", device="period=2ms")
    eventually(lambda: any("set a longer one" in each for each in doctor(ftd.socket_path)[1]))
    assert not any(" open" in each for each in doctor(ftd.socket_path)[1]), "ftd may hold its port"


def test_it_finds_a_slow_adapter_and_an_id_with_no_tty(bench, start_sim, new_folder):
    sim, ftd = bench("smart")
    usb = UsbBus(new_folder())
    usb.plug("1-1", SMART, sim.port("smart"), latency=16)
    usb.plug("1-2", SMART)
    usb.plug("1-3", TXC, start_sim("spare=txc").port("spare"))
    _, findings = doctor(ftd.socket_path, usb=usb)
    assert "latency_timer" in line(findings, "problem smart: its FTDI adapter")
    assert "new_id" in line(findings, "problem usb")
    assert "no device has the txc controller" in line(findings, "note usb")
