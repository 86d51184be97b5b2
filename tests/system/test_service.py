"""ftd as a service manager sees it: a passed socket, notices, exit statuses and the unit."""

import contextlib
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
from pathlib import Path

import pytest

from harness import BUILD, PATIENCE, SOURCE, Connection, eventually

EMPTY = "[ftd]\nautodetect = no\n"
ACTIVATE = """import os, sys
os.dup2(int(sys.argv[1]), 3)
os.environ.update(LISTEN_FDS="1", LISTEN_PID=str(os.getpid()))
os.execv(sys.argv[2], sys.argv[2:])"""


class Manager:
    """The receiving end of $NOTIFY_SOCKET."""

    def __init__(self, path):
        self.socket = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
        self.socket.bind(str(path))
        self.socket.settimeout(PATIENCE)
        self.env = {"NOTIFY_SOCKET": str(path)}

    def expect(self, text):
        """Reads up to the next notice that holds the text, and returns its lines."""
        while text not in (notice := self.socket.recv(4096).decode()):
            pass
        return notice.splitlines()

    def fill(self):
        """Leaves no room for another notice."""
        while True:
            with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as sender:
                sender.setblocking(False)
                sent = 0
                with contextlib.suppress(BlockingIOError):
                    while True:
                        sent += sender.sendto(b"X=1", self.env["NOTIFY_SOCKET"])
                if not sent:
                    return


@pytest.fixture
def manager(new_folder):
    made = Manager(new_folder() / "notify")
    with made.socket:
        yield made


def run_ftd(*words):
    return subprocess.run([BUILD / "ftd", *words], capture_output=True, text=True, timeout=PATIENCE)


@contextlib.contextmanager
def activated(passed, config):
    """ftd on a socket of ours, and with no other place for one."""
    command = [sys.executable, "-c", ACTIVATE, str(passed.fileno())]
    command += [BUILD / "ftd", "--config", config]
    env = {name: value for name, value in os.environ.items() if "SAN_OPTIONS" in name}
    options = {"pass_fds": [passed.fileno()], "stderr": subprocess.PIPE, "text": True, "env": env}
    with subprocess.Popen(command, **options) as process:
        try:
            yield process
        finally:
            process.kill()


def test_a_passed_socket_serves_a_client_that_came_first_and_outlasts_ftd(new_folder):
    folder = new_folder()
    (folder / "ftd.conf").write_text(EMPTY)
    with socket.socket(socket.AF_UNIX) as passed:
        passed.bind(str(folder / "passed.sock"))
        passed.listen()
        for engaged_before in (False, True):
            with contextlib.closing(Connection(folder / "passed.sock")) as client:
                call = client.start("daemon.status")
                with activated(passed, folder / "ftd.conf") as ftd:
                    assert client.finish(call)["estop"] == engaged_before
                    client.call("estop.engage")
                    ftd.terminate()
                    assert ftd.wait(PATIENCE) == 0


def test_a_passed_socket_of_the_wrong_kind_is_a_faulty_configuration():
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as passed:
        with activated(passed, "/dev/null") as ftd:
            assert "ListenStream" in ftd.communicate(timeout=PATIENCE)[1]
            assert ftd.returncode == 2


def test_the_status_line_follows_devices_and_the_emergency_stop(manager, bench):
    sim, ftd = bench("smart", env=manager.env)
    manager.expect("READY=1")
    manager.expect("STATUS=1 of 1 devices online")
    ftd.call("estop.engage")
    manager.expect("STATUS=EMERGENCY STOP; 1 of 1")
    sim.stop()
    manager.expect("0 of 1 devices online; smart is offline")
    ftd.stop()
    manager.expect("STOPPING=1")


def test_every_reload_ends_ready_and_a_failed_one_shows(manager, start_ftd):
    ftd = start_ftd(env=manager.env)
    manager.expect("READY=1")
    for config, failed in (("[ftd]\nautodetect = maybe\n", True), (EMPTY, False)):
        ftd.write_config(config)
        ftd.process.send_signal(signal.SIGHUP)
        assert "READY=1" not in manager.expect("RELOADING=1")
        assert ("reload failed" in manager.expect("READY=1")[-1]) == failed


def test_an_idle_loop_feeds_the_watchdog(manager, start_ftd):
    start_ftd(env={**manager.env, "WATCHDOG_USEC": "30000"})
    for _ in range(5):
        assert "WATCHDOG=1" in manager.expect("WATCHDOG")


def test_a_manager_that_never_reads_stalls_nothing(manager, bench):
    manager.fill()
    sim, ftd = bench("smart", env={**manager.env, "WATCHDOG_USEC": "30000"})
    ftd.call("io.set", device="smart", values={"M1": 50}, confirm=True)
    assert ftd.stop() == 0
    assert sim.get("smart", "M1") == 0


def test_a_faulty_file_exits_with_2_and_the_journal_gets_its_priority(new_folder):
    folder = new_folder()
    (folder / "ftd.conf").write_text("[device base]\ndriver = roboteq\nport = auto\n")
    with open(folder / "journal", "w+") as journal:
        status = os.fstat(journal.fileno())
        env = {**os.environ, "JOURNAL_STREAM": f"{status.st_dev}:{status.st_ino}"}
        command = [BUILD / "ftd", "--socket", folder / "s", "--config", folder / "ftd.conf"]
        assert subprocess.run(command, stderr=journal, env=env, timeout=PATIENCE).returncode == 2
        journal.seek(0)
        assert re.match(rf"<3>{folder}/ftd.conf:3: .* no USB id", journal.read())


def test_realtime_that_is_refused_is_a_warning(start_ftd):
    wrapper = ["prlimit", "--rtprio=0:0", "--memlock=65536:65536"]
    if os.geteuid() == 0:
        wrapper += ["setpriv", "--bounding-set=-sys_nice,-ipc_lock"]
    if subprocess.run([*wrapper, "true"]).returncode:
        pytest.skip("cannot give up the privilege")
    ftd = start_ftd(config=EMPTY + "realtime = 20\n", wrapper=wrapper)
    eventually(lambda: "warning: realtime = 20 is not allowed" in ftd.log())
    assert ftd.call("device.list") == {"devices": []}
    assert os.sched_getparam(ftd.process.pid).sched_priority == 0


def test_realtime_raises_the_loop_alone_until_a_reload_ends_it(manager, start_ftd):
    if subprocess.run(["chrt", "--fifo", "1", "true"], capture_output=True).returncode:
        pytest.skip("real-time scheduling is not allowed here")
    manager.fill()  # so that an errand's thread stays to be looked at
    ftd = start_ftd(config=EMPTY + "realtime = 1\n", env=manager.env)
    ftd.call("daemon.status")
    pid = ftd.process.pid
    threads = [int(each.name) for each in Path(f"/proc/{pid}/task").iterdir()]
    assert len(threads) >= 3
    assert [each for each in threads if os.sched_getparam(each).sched_priority] == [pid]
    ftd.write_config(EMPTY)
    ftd.process.send_signal(signal.SIGHUP)
    eventually(lambda: os.sched_getparam(pid).sched_priority == 0)


def test_a_second_daemon_on_the_socket_names_the_first(start_ftd):
    first = start_ftd()
    second = run_ftd("--socket", first.socket_path, "--config", first.config_path)
    assert second.returncode == 1
    assert f"in use by ftd (pid {first.process.pid})" in second.stderr
    assert first.connect().call("device.list") == {"devices": []}


def test_a_second_daemon_on_the_port_names_the_first_and_waits_for_it(bench, start_ftd):
    sim, first = bench("smart")
    second = start_ftd(f"smart=smart:{sim.port('smart')},timeout=20s")
    reason = second.wait_state("smart", "offline")["reason"]
    assert f"in use by ftd (pid {first.process.pid})" in reason
    first.stop()
    second.wait_state("smart", "online")


def test_the_shipped_file_detects_and_its_examples_are_valid(tmp_path):
    shipped = SOURCE / "etc/ftd.conf"
    effective = run_ftd("--check", "--config", shipped).stdout
    assert effective == "[ftd]\nautodetect = yes\nrealtime = off\n"
    (tmp_path / "all.conf").write_text(re.sub(r"(?m)^#(?=\S)", "", shipped.read_text()))
    assert "[interlock crane-top]" in run_ftd("--check", "--config", tmp_path / "all.conf").stdout


@pytest.mark.skipif(not shutil.which("systemd-analyze"), reason="needs systemd-analyze")
def test_the_unit_is_sandboxed():
    command = ["systemd-analyze", "security", "--offline=true", BUILD / "systemd/ftd.service"]
    done = subprocess.run(command, capture_output=True, text=True)
    if "--offline" in done.stderr:
        pytest.skip("needs systemd 250")
    assert float(re.search(r"exposure level for ftd.service: ([0-9.]+)", done.stdout)[1]) <= 1.7
