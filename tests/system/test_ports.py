"""Why a port cannot be used, and the daemon's own start."""

import fcntl
import grp
import os
import shutil
import stat
import subprocess
import termios
import time

import pytest

from harness import BUILD, eventually, wait_for

DRIVERS = ["txc", "roboif", "intelligent", "smart", "roboteq"]
NOBODY = 65534


def wait_reason(ftd, device, words):
    entry = wait_for(lambda: ftd.device(device), lambda each: words in str(each["reason"]), device)
    assert entry["state"] == "offline"
    return entry["reason"]


def test_an_absent_device_says_so_once_and_comes_up_when_it_appears(start_sim, start_ftd,
                                                                    new_folder):
    folder = new_folder()
    ftd = start_ftd(f"a=smart:{folder}/a,timeout=20s")
    assert "plug the controller in" in wait_reason(ftd, "a", "no such port")
    assert "no such port" in ftd.rpc.refusal("io.get", device="a").message
    ftd.call("io.subscribe", device="a", channels=["M1"])
    start_sim("a=smart", folder=folder)
    assert ftd.rpc.notification("io.update")["values"] == {"M1": 0}
    assert ftd.log().count("no such port") == 1


def test_a_file_is_no_serial_port_and_is_left_alone(start_ftd, new_folder):
    path = new_folder() / "notes"
    path.write_text("mine")
    wait_reason(start_ftd(f"a=txc:{path}"), "a", "not a serial port")
    assert path.read_text() == "mine"


def test_no_permission_names_the_group(start_sim, start_ftd, new_folder):
    sim = start_sim("a=txc")
    terminal = os.path.realpath(sim.port("a"))
    options = {"folder": new_folder()}
    os.chmod(terminal, 0o060)
    if os.geteuid() == 0:
        os.chmod(options["folder"].parent, 0o755)
        os.chown(options["folder"], NOBODY, NOBODY)
        program = shutil.copy(BUILD / "ftd", options["folder"])
        options.update(user=NOBODY, group=NOBODY, extra_groups=[], executable=program)
    reason = wait_reason(start_ftd(f"a=txc:{terminal}", **options), "a", "no permission")
    assert f"usermod -aG {grp.getgrgid(os.stat(terminal).st_gid).gr_name} " in reason


def test_a_port_in_use_names_its_holder_and_is_taken_once_free(start_sim, start_ftd):
    sim = start_sim("a=smart")
    holder = os.open(sim.port("a"), os.O_RDWR | os.O_NOCTTY)
    fcntl.flock(holder, fcntl.LOCK_EX)
    ftd = start_ftd(f"a=smart:{sim.port('a')},timeout=20s")
    assert f"(pid {os.getpid()})" in wait_reason(ftd, "a", "in use")
    assert sim.received("a") == []
    os.close(holder)
    ftd.wait_state("a", "online")


def test_a_frame_that_the_port_cannot_take_is_sent_once_it_can(start_sim, start_ftd):
    sim = start_sim("a=smart")
    with open(os.open(sim.port("a"), os.O_RDONLY | os.O_NOCTTY)) as terminal:
        ftd = start_ftd(f"a=smart:{sim.port('a')},timeout=20s")
        ftd.wait_state("a", "online")
        stopped_at = time.monotonic_ns() // 1000
        ftd.call("device.list")  # so that no older frame is still on its way
        termios.tcflow(terminal, termios.TCOOFF)
        eventually(lambda: any(frame["direction"] == "out" and frame["time_us"] > stopped_at
                               for frame in ftd.call("device.trace", device="a")["frames"]))
        call = ftd.rpc.start("io.set", device="a", values={"M1": 5}, confirm=True)
        termios.tcflow(terminal, termios.TCOON)
    assert ftd.rpc.finish(call) == {}
    assert ftd.call("device.stats", device="a")["timeouts"] == 0


@pytest.mark.parametrize("fault, words", [("silence", "opens but is silent"),
                                          ("noise", "answers with noise")])
def test_silence_and_noise_are_told_apart_and_never_read(start_sim, start_ftd, fault, words):
    sim = start_sim(*[f"{driver}={driver}" for driver in DRIVERS])
    for driver in DRIVERS:
        sim.fault(driver, fault)
    ftd = start_ftd(*[f"{driver}={driver}:{sim.port(driver)}" for driver in DRIVERS])
    for driver in DRIVERS:
        assert "check" in wait_reason(ftd, driver, words)
    for driver in DRIVERS:
        assert ftd.call("device.stats", device=driver)["cycles"] == 0
        assert f"{driver}: online" not in ftd.log()


def test_retries_of_a_silent_device_are_not_logged(start_sim, start_ftd):
    sim = start_sim("a=smart")
    sim.fault("a", "silence")
    ftd = start_ftd(f"a=smart:{sim.port('a')},timeout=10ms")

    def attempts():
        frames = ftd.call("device.trace", device="a")["frames"]
        return sum(frame["note"] == "opened" for frame in frames)

    eventually(lambda: attempts() > 3)
    assert ftd.log().count("a: offline") == 1


def test_the_socket_is_for_its_owner_and_group_alone(start_ftd):
    assert stat.S_IMODE(start_ftd().socket_path.stat().st_mode) == 0o660


@pytest.mark.parametrize("words, status, message", [
    (["--socket", "{file}", "--device", "a=txc:/nonexistent"], 1, "is no socket"),
    (["--socket", "/nonexistent/s", "--device", "a=txc:/nonexistent"], 1, "cannot listen"),
    (["--socket", "/" + "x" * 200, "--device", "a=txc:/nonexistent"], 2, "too long"),
    (["--check", "--config", "/nonexistent.conf"], 2, "/nonexistent.conf: cannot read"),
    (["--check", "--device", "a"], 2, "NAME=DRIVER:PORT"),
    (["--check", "--device", "a=txc:/p,ttl"], 2, '--device a: "ttl" after a comma'),
    (["--check", "--device", "a=txc:/p,ttl=5"], 2, '--device a: "5" has no unit'),
    (["--frobnicate"], 2, "no option --frobnicate"),
    (["--config"], 2, "missing after --config"),
])
def test_a_start_that_cannot_work_says_why(new_folder, words, status, message):
    file = new_folder() / "file"
    file.write_text("mine")
    command = [BUILD / "ftd", *[word.format(file=file) for word in words]]
    result = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert result.returncode == status and message in result.stderr
    assert file.read_text() == "mine"


def test_the_demo_runs_one_of_each_kind_and_leaves_nothing_behind(start_ftd):
    ftd = start_ftd(args=["--demo"])
    names = [each["name"] for each in ftd.call("device.list")["devices"]]
    assert names == ["txc", "roboif", "smart", "roboteq"]
    for name in names:
        ftd.wait_state(name, "online")
    assert ftd.stop() == 0
    assert [each.name for each in ftd.folder.iterdir()] == ["ftd.log"]


def test_an_emptied_file_detects_nothing(new_folder):
    path = new_folder() / "ftd.conf"
    path.touch()
    command = [BUILD / "ftd", "--check", "--config", path]
    assert "autodetect = no" in subprocess.check_output(command, text=True)


def test_a_signal_during_the_start_is_kept_for_the_loop(start_ftd):
    """The demo listens some milliseconds before its loop runs."""
    assert start_ftd(args=["--demo"]).stop() == 0
