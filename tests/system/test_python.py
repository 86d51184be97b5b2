"""The Python module against the daemon, and against a scripted one."""

import contextlib
import grp
import os
import re
import subprocess
import sys

import pytest

from clients import INSTALLED, documented, finish, scripted_daemon
from harness import PATIENCE, SOURCE

sys.path.insert(0, INSTALLED["PYTHONPATH"])
import ftd  # noqa: E402

HELLO = {"client.hello": [{"result": {"client": 1}}]}


@pytest.fixture
def path(new_folder):
    return new_folder() / "ftd.sock"


@pytest.fixture
def txc(bench):
    """The simulator, the daemon, and a client."""
    sim, daemon = bench("txc", sim="extensions=1", device="I3.alias=sensor")
    with ftd.connect(daemon.socket_path) as client:
        yield sim, daemon, client


def test_the_manuals_sample_runs(bench):
    sim, daemon = bench("txc")
    process = daemon.spawn(sys.executable, "-c", documented("python"), env=INSTALLED)
    assert finish(process) == (0, "")
    assert sim.changes("txc", "M1") == [512, 0, -256, 0]


@pytest.mark.parametrize("failure", [None, KeyboardInterrupt])
def test_leaving_the_block_stops_its_outputs_on_every_device_but_not_latched_ones(
        start_sim, start_ftd, failure):
    sim = start_sim("a=txc", "b=txc")
    daemon = start_ftd(*(f"{name}=txc:{sim.port(name)},timeout=20s" for name in "ab"))
    with contextlib.suppress(KeyboardInterrupt), ftd.connect(daemon.socket_path) as c:
        for device in c.devices():
            daemon.wait_state(device.name, "online")
            device.set(M2=True, latch=True)
            device.set(M1="50%", confirm=True)
        if failure:
            raise failure
    for name in "ab":
        assert sim.changes(name, "M1") == [256, 0] and sim.changes(name, "M2") == [512]


def test_channels_are_read_by_alias_and_set_by_mapping(txc):
    sim, daemon, c = txc
    sim.set("txc", I3=2500)
    c["TXC"].mode(sensor="voltage")
    assert c["txc"].get("sensor") == c["txc"].snapshot()["i3"] == 2500
    daemon.wait_value("txc", "ext1.M1", 0)
    c["txc"].set({"ext1.M1": 9}, M1=8, confirm=True)
    assert (sim.get("txc", "ext1.M1"), sim.get("txc", "M1")) == (9, 8)
    c["txc"].set(M2=7, confirm=True)
    assert c["txc"].release("M2") == []
    assert (sim.get("txc", "M2"), sim.get("txc", "M1")) == (0, 8)


def test_run_and_wait_end_on_their_condition_or_time_out(txc):
    sim, _, c = txc
    assert c["txc"].run(M1=512, until="txc C1 >= 5", timeout=PATIENCE)["C1"] >= 5
    assert sim.get("txc", "M1") == 0
    c["txc"].reset("C1")
    assert c["txc"].wait("C1==0")["C1"] == 0
    with pytest.raises(ftd.Timeout):
        c["txc"].wait("C1>0", timeout=0.0001)
    with pytest.raises(ftd.InvalidParams, match="not a condition"):
        c["txc"].run(M1=512, until="I1=1")


def test_an_expired_lease_is_reported_and_cannot_be_renewed(txc):
    _, _, c = txc
    c["txc"].set(M1=1, ttl=600)
    c["txc"].renew()
    c["txc"].set(M1=1, ttl=0.01)
    method, params = next(c.events(PATIENCE))
    assert (method, params["reason"]) == ("lease.ended", "expired")
    with pytest.raises(ftd.Cancelled):
        c["txc"].renew()


def test_refusals_have_their_own_classes(txc):
    _, daemon, c = txc
    with ftd.connect(daemon.socket_path, name="first", priority=70) as first:
        first["txc"].set(M1=1)
        with pytest.raises(ftd.Busy) as busy:
            c["txc"].set(M1=2)
    assert (busy.value.code, busy.value.data["owner"]["name"]) == (-32003, "first")
    with pytest.raises(ftd.NoDevice, match="did you mean txc"):
        c["tcx"].get("I1")
    with pytest.raises(ftd.Limit):
        c["txc"].get("I" * 20000)
    assert c.estop("test") == []
    with pytest.raises(ftd.EmergencyStop):
        c["txc"].set(M1=2)
    c.clear_estop()
    c["txc"].set(M1=2)


def test_watch_gives_whole_snapshots_while_other_calls_go_on(txc):
    sim, _, c = txc
    c["txc"].wait("I1==0")
    updates = c["txc"].watch("I1", "I2")
    assert next(updates).values == {"I1": 0, "I2": 0}
    sim.set("txc", I2=1)
    c["txc"].wait("I2==1")
    update = next(updates)
    assert (update.values, update.changed) == ({"I1": 0, "I2": 1}, {"I2": 1})


def test_abandoned_watches_do_not_use_up_subscriptions(txc):
    _, _, c = txc
    for _ in range(300):
        assert "I1" in next(c["txc"].watch("I1")).values


@pytest.mark.parametrize("wait", [
    lambda c: c.sleep(600), lambda c: list(c.events()), lambda c: c["txc"].wait("I1==1"),
])
def test_a_lost_daemon_raises_and_its_successor_is_left_alone(txc, start_ftd, wait):
    _, daemon, c = txc
    daemon.kill()
    start_ftd(folder=daemon.folder)
    with pytest.raises(ftd.Disconnected, match="closed the connection"):
        wait(c)
    with pytest.raises(ftd.Disconnected):
        c.devices()


def test_the_simulators_control_socket_takes_a_client_too(start_sim):
    sim = start_sim("a=txc")
    with ftd.connect(sim.socket_path) as c:
        c["a"].call("sim.set", values={"I1": 7})
        with pytest.raises(ftd.InvalidParams):
            c["a"].call("sim.set")
    assert sim.get("a", "I1") == 7


def test_a_watcher_that_falls_behind_ends_on_the_true_state_and_hears_of_removal(path):
    def snapshot(count, **more):
        values = {"C1": count}
        return {"device": "a", "seq": 0, "time_us": 0, "subscription": 1, "values": values, **more}

    backlog = [snapshot(count) for count in range(1, 3000)] + [snapshot(3000, ended=True)]
    script = {**HELLO, "io.subscribe": [{"result": snapshot(0)}]}
    script["slow"] = [*({"method": "io.update", "params": each} for each in backlog), {"result": 0}]
    seen = []
    with scripted_daemon(path, script), ftd.connect(path) as c, pytest.raises(ftd.NoDevice):
        for update in c["a"].watch():
            if not seen:
                c.call("slow")
            seen.append(update)
    assert len(seen) < 2000 and seen[-1]["C1"] == 3000
    assert sum(1 + update.skipped for update in seen) == 3001


def test_every_reason_that_libftd_knows_has_a_class_with_plain_text(path):
    table = (SOURCE / "src/client/status.c").read_text()
    reasons = set(re.findall(r'{FTD_ERROR_\w+, "(\w+)"}', table)) - {"internal", "system"}
    assert len(reasons) >= 17
    script = {
        reason: [{"error": {"message": "a\x1bb", "data": {"reason": reason}}}]
        for reason in [*reasons, "new"]
    }
    with scripted_daemon(path, {**script, **HELLO}), ftd.connect(path) as c:
        for reason in script:
            with pytest.raises(ftd.Error) as caught:
                c.call(reason)
            assert caught.value.reason == (reason if reason in reasons else "unknown")
            assert getattr(ftd, caught.type.__name__) and str(caught.value) == r"a\x1bb"


def test_the_socket_is_the_variables_else_the_users_else_the_systems(path, monkeypatch):
    monkeypatch.setattr(ftd.address, "SYSTEM_SOCKET", str(path.with_name("system")))
    monkeypatch.setenv("XDG_RUNTIME_DIR", str(path.parent))
    monkeypatch.delenv("FTD_SOCKET", raising=False)
    with pytest.raises(ftd.NoDaemon, match=f"{path} or .*system"):
        ftd.connect()
    with scripted_daemon(path.with_name("system"), HELLO) as to_system:
        with scripted_daemon(path, HELLO) as to_user:
            ftd.connect().close()
        assert to_user and not to_system
        ftd.connect().close()
        assert to_system
        monkeypatch.setenv("FTD_SOCKET", str(path))
        with pytest.raises(ftd.NoDaemon):
            ftd.connect()


def test_a_user_who_is_refused_learns_the_group_and_how_to_join_it(new_folder):
    path = new_folder() / "socket"
    path.parent.parent.chmod(0o755)
    path.parent.chmod(0o755)
    as_nobody = "os.setgroups([]); os.setgid(65534); os.setuid(65534)" if os.getuid() == 0 else ""
    program = f"import os, ftd\n{as_nobody}\nftd.connect({str(path)!r})"
    with scripted_daemon(path, HELLO):
        path.chmod(0o060)
        result = subprocess.run([sys.executable, "-c", program], env=INSTALLED, capture_output=True)
    assert f"usermod -aG {grp.getgrgid(path.stat().st_gid).gr_name}" in result.stderr.decode()


@pytest.mark.skipif(not os.path.exists("/etc/debian_version"), reason="needs Debian's Python")
@pytest.mark.parametrize("prefix", ["/usr", "/usr/local", "/usr/local/"])
def test_the_module_is_installed_where_the_systems_python_looks(prefix):
    def python(*words):
        return subprocess.check_output(["/usr/bin/python3", *words], text=True).strip()

    folder = os.path.join(prefix, python(SOURCE / "src/python/install_folder.py", prefix))
    assert folder in python("-c", "import site; print(*site.getsitepackages())").split()
    assert ("/local/" in folder) == ("local" in prefix)
