"""ftcli top, in a terminal of tmux's on a socket of its own."""

import os
import re
import shlex
import shutil
import signal
import subprocess

import pytest

from clients import PATIENT, scripted_daemon
from harness import BUILD, eventually, wait_for

pytestmark = pytest.mark.skipif(not shutil.which("tmux"), reason="needs tmux")


class Panel:
    def __init__(self, folder):
        self.folder = folder

    def tmux(self, *words):
        command = ["tmux", "-u", "-f", "/dev/null", "-S", self.folder / "tmux", *words]
        env = {**os.environ, "SHELL": "/bin/sh"}
        return subprocess.check_output(command, encoding="utf-8", env=env)

    def start(self, socket_path, *words, env="LC_ALL=C.UTF-8"):
        top = shlex.join([str(BUILD / "ftcli"), "--socket", str(socket_path), "top", *words])
        script = f'trap : INT; env {env} {top}; echo "exit status $?"; exec cat'
        self.tmux("new-session", "-d", "-x", "80", "-y", "24", script)
        self.expect("SPACE stop all")
        return self

    def press(self, *keys):
        self.tmux("send-keys", *keys)

    def expect(self, pattern):
        def shows(screen):
            return re.search(pattern, screen, re.MULTILINE)

        return wait_for(lambda: self.tmux("capture-pane", "-p"), shows, f"{pattern}: the screen")


@pytest.fixture
def panel(new_folder, servers):
    panel = Panel(new_folder())
    yield panel
    panel.tmux("kill-server")


def pid_of_top(ftd):
    (pid,) = (c["pid"] for c in ftd.call("daemon.status")["clients"] if c["name"] == "ftcli top")
    return pid


def test_it_shows_devices_units_history_and_owners(bench, panel):
    sim, ftd = bench("txc", device="I1.mode=distance,M2.alias=hoist")
    sim.set("txc", I1=30)
    ftd.call("client.hello", name="crane.py")
    ftd.call("io.set", device="txc", values={"M2": -512})
    panel.start(ftd.socket_path)
    panel.expect(r"txc +txc +online +\d+ Hz")
    panel.expect(r"M2 hoist +-512 +motor +\[█+\| +\] crane\.py \(pid")
    panel.expect(r"I1 +30 cm +distance +▁")
    sim.set("txc", I1=90)
    panel.expect(r"I1 +90 cm +distance +▁+█")
    sim.fault("txc", "unplug")
    panel.expect(r"txc +txc +(offline|connecting)")
    panel.expect(r"I1 +unknown")


@pytest.mark.parametrize("leave", ["q", "C-c"])
def test_keys_drive_an_output_which_stops_at_the_exit(bench, panel, leave):
    sim, ftd = bench("txc")
    panel.start(ftd.socket_path, *PATIENT).press("Right", "Right")
    sim.wait_value("txc", "M1", 128)
    panel.expect(r"M1 +128 .*ftcli top")
    panel.press("0")
    sim.wait_value("txc", "M1", 0)
    panel.press("Down", "Left")
    sim.wait_value("txc", "M2", -64)
    panel.press(leave)
    panel.expect("exit status 0")
    assert sim.get("txc", "M2") == 0


def test_steps_end_at_the_limit_and_come_back_to_zero(bench, panel):
    sim, ftd = bench("txc", device="M1.limit=100")
    panel.start(ftd.socket_path, *PATIENT).press(*["Right"] * 12)
    sim.wait_value("txc", "M1", 100)
    panel.press(*["Left"] * 8)
    sim.wait_value("txc", "M1", 0)


def test_the_space_bar_stops_everything_and_refused_keys_do_not_add_up(bench, panel):
    sim, ftd = bench("txc")
    ftd.call("io.set", device="txc", values={"M4": 100}, confirm=True)
    panel.start(ftd.socket_path, *PATIENT).press("Space")
    panel.expect("EMERGENCY STOP")
    sim.wait_value("txc", "M4", 0)
    panel.press("Right", "Right", "Right")
    panel.expect("(?-i:emergency stop)")
    panel.press("C")
    panel.expect("ftcli top +device")
    panel.press("Right")
    assert eventually(lambda: sim.changes("txc", "M1")) == [64]


def test_keys_change_a_mode_and_reset_a_counter(bench, panel):
    sim, ftd = bench("txc")
    sim.set("txc", C1=77)
    panel.start(ftd.socket_path, *PATIENT).press(*["Down"] * 4, "m")
    panel.expect(r"> I1 .* level")
    sim.wait_value("txc", "I1_mode", "level")
    panel.press(*["Down"] * 8)
    panel.expect(r"> C1 +77")
    panel.press("r")
    panel.expect(r"> C1 +0")
    assert sim.get("txc", "C1") == 0


def test_its_outputs_stop_when_it_hangs_and_stay_off(bench, panel):
    sim, ftd = bench("txc")
    panel.start(ftd.socket_path)
    # On a stalled machine top rightly ignores the key, so press it until it counts.
    eventually(lambda: sim.changes("txc", "M1") or panel.press("Right"))
    pid = pid_of_top(ftd)
    os.kill(pid, signal.SIGSTOP)
    sim.wait_value("txc", "M1", 0)
    os.kill(pid, signal.SIGCONT)
    panel.expect("expired|ignored")
    panel.press("q")
    panel.expect("exit status 0")
    assert sim.get("txc", "M1") == 0


def test_going_to_another_device_stops_the_first(start_sim, start_ftd, panel):
    names = "abcdef"
    sim = start_sim(*(f"{name}=smart" for name in names))
    ftd = start_ftd(*(f"{name}=smart:{sim.port(name)},timeout=20s" for name in names))
    ftd.wait_state("f", "online")
    panel.start(ftd.socket_path, "F", *PATIENT).expect(r"^\* f ")
    panel.press("Right")
    sim.wait_value("f", "M1", 16)
    panel.press("Tab")
    panel.expect(r"^\* a ")
    sim.wait_value("f", "M1", 0)


def test_it_works_in_the_c_locale_without_colour_and_at_any_size(bench, panel):
    _, ftd = bench("roboteq")
    ftd.call("io.set", device="roboteq", values={"M1": 127})
    panel.start(ftd.socket_path, env="LC_ALL=C TERM=vt100")
    assert panel.expect(r"M1 +127 .*\|#+\]").isascii()
    sizes = (30, 3, "too small"), (120, 50, r"temp1 +\d+ +C"), (40, 8, "> M1")
    for width, height, wanted in sizes:
        panel.tmux("resize-window", "-x", str(width), "-y", str(height))
        panel.expect(wanted)


def test_it_exits_when_the_daemon_dies(start_ftd, panel):
    ftd = start_ftd()
    panel.start(ftd.socket_path).expect("No devices")
    ftd.kill()
    assert "closed the connection" in panel.expect("exit status 3")


def test_text_from_the_daemon_stays_text(new_folder, panel):
    device = {"name": "a\x1b[2Jb", "state": "offline", "reason": "\x9b31m"}
    methods = "events.subscribe daemon.status device.list device.stats device.describe io.subscribe"
    script = {method: [{"result": {"devices": [device]}}] for method in methods.split()}
    path = new_folder() / "socket"
    with scripted_daemon(path, script):
        panel.start(path).expect(r"a\\x1b\[2Jb +offline +\\xc2\\x9b31m")
