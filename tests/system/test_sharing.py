"""Leases, runs, interlocks and the emergency stop, as clients meet them."""

import json
import os
import socket

import pytest

from harness import RpcError, eventually

CLOSED = {"channel": "I1", "op": "==", "value": 1}

TWO_DEVICES = """
[ftd]
autodetect = no
[device crane]
driver = txc
port = {crane}
timeout = 20s
M1.alias = hoist
[device base]
driver = smart
port = {base}
timeout = 20s
"""


@pytest.fixture
def txc(bench):
    sim, ftd = bench("txc", sim="settle=off")
    ftd.wait_value("txc", "I1", 0)
    return sim, ftd


@pytest.fixture
def site(start_sim, start_ftd):
    """site(MORE_CONFIGURATION) gives two devices that are online."""
    sim = start_sim("crane=txc,settle=off,silence_timeout=60s,frame_timeout=60s", "base=smart")

    def start(more="", **options):
        config = TWO_DEVICES.format(crane=sim.port("crane"), base=sim.port("base"))
        ftd = start_ftd(config=config + more, **options)
        for device in ("crane", "base"):
            ftd.wait_value(device, "I2", lambda value: value is not None)
        return sim, ftd

    return start


def client(ftd, name, priority=50):
    rpc = ftd.connect()
    rpc.call("client.hello", name=name, priority=priority)
    return rpc


def put(rpc, device="txc", /, **values):
    rpc.call("io.set", device=device, values=values, confirm=True)


def failure(rpc, call):
    with pytest.raises(RpcError) as failed:
        rpc.finish(call)
    return failed.value


def test_an_owner_is_named_to_whoever_it_is_in_the_way_of(txc):
    _, ftd = txc
    put(client(ftd, "pilot"), M1=0)
    refusal = ftd.rpc.refusal("io.set", device="txc", values={"M1": 5})
    assert refusal.reason == "busy" and f"pilot (pid {os.getpid()}" in refusal.message
    motor = ftd.call("device.describe", device="txc")["channels"][0]
    assert motor["owner"] == refusal.data["owner"]
    (pilot,) = [each for each in ftd.call("daemon.status")["clients"] if each["leases"]]
    assert (pilot["name"], pilot["leases"]) == ("pilot", [{"device": "txc", "channels": ["M1"]}])
    assert ftd.call("io.release", device="txc") == {"kept": ["M1"]}


def test_a_takeover_ends_the_whole_lease_and_no_value_returns(txc):
    sim, ftd = txc
    low, high = client(ftd, "low"), client(ftd, "high", 51)
    put(low, M1=100, M2=100)
    put(high, M1=-7)
    assert low.notification("lease.ended") == {
        "device": "txc", "channels": ["M1", "M2"], "reason": "preempted"}
    high.call("io.release", device="txc")
    assert low.refusal("io.renew", device="txc").reason == "cancelled"
    assert (sim.changes("txc", "M1"), sim.changes("txc", "M2")) == ([100, -7, 0], [100, 0])


def test_outputs_set_in_one_call_are_released_together(txc):
    sim, ftd = txc
    put(ftd.rpc, M1=1, M2=2)
    put(ftd.rpc, M3=3)
    ftd.call("io.release", device="txc", channels=["M1"])
    assert [sim.get("txc", motor) for motor in ("M1", "M2", "M3")] == [0, 0, 3]


def test_a_lease_expires_and_cannot_be_renewed_afterwards(txc):
    sim, ftd = txc
    ftd.call("io.set", device="txc", values={"M1": 100}, ttl_ms=30)
    assert ftd.rpc.notification("lease.ended")["reason"] == "expired"
    assert ftd.rpc.refusal("io.renew", device="txc").reason == "cancelled"
    ftd.wait_value("txc", "M1", 0)
    assert sim.get("txc", "M1") == 0


def test_a_devices_ttl_is_the_default_and_the_ceiling_for_motors(bench):
    _, ftd = bench("txc", device="ttl=40ms,M4.mode=outputs")
    assert ftd.call("io.set", device="txc", values={"M1": 1}, ttl_ms=10**6) == {"ttl_ms": 40}
    ftd.call("io.set", device="txc", values={"M2": 1})
    assert [ftd.rpc.notification("lease.ended")["channels"] for _ in "12"] == [["M1"], ["M2"]]
    assert "ttl" in ftd.rpc.refusal("io.set", device="txc", values={"M1": 1}, latch=True).message
    assert ftd.call("io.set", device="txc", values={"O7": 1}, latch=True) == {}


def test_a_latch_outlasts_its_client_and_yields_to_anyone(txc):
    sim, ftd = txc
    ftd.cli("--priority", "100", "set", "txc", "M1=5", "M2=5", "--latch")
    eventually(lambda: len(ftd.call("daemon.status")["clients"]) == 1)
    put(client(ftd, "meek", 0), M1=6)
    assert (sim.get("txc", "M1"), sim.get("txc", "M2")) == (6, 5)
    ftd.call("io.release", device="txc", channels=["M2"])
    assert sim.changes("txc", "M2") == [5, 0]


def test_end_of_file_cancels_a_run_and_still_delivers_what_is_due(txc):
    sim, ftd = txc
    rpc = ftd.connect()
    run = rpc.start("io.run", device="txc", values={"M1": 100}, until=CLOSED, timeout_ms=10**6)
    wait = rpc.start("io.wait", device="txc", until=CLOSED)
    sim.wait_value("txc", "M1", 100)
    rpc.socket.shutdown(socket.SHUT_WR)
    assert failure(rpc, run).reason == "cancelled"
    assert sim.get("txc", "M1") == 0
    sim.set("txc", I1=1)
    assert rpc.finish(wait)["values"]["I1"] == 1
    assert rpc.read() is None


def test_a_departed_clients_calls_are_carried_out_but_take_no_lease(txc):
    sim, ftd = txc
    with ftd.frozen():
        rpc = ftd.connect()
        rpc.start("io.set", device="txc", values={"M1": 100})
        rpc.start("io.set", device="txc", values={"M2": 7}, latch=True)
        rpc.close()
    sim.wait_value("txc", "M2", 7)
    assert sim.changes("txc", "M1") == []


def test_a_run_stops_on_its_condition_with_no_help_from_its_client(txc):
    sim, ftd = txc
    run = ftd.rpc.start("io.run", device="txc", values={"M1": 100}, until=CLOSED, timeout_ms=10**6)
    sim.wait_value("txc", "M1", 100)
    other = ftd.connect()
    assert other.refusal("io.configure", device="txc",
                         channels={"I1": {"invert": True}}).reason == "busy"
    sim.set("txc", I1=1)
    sim.wait_value("txc", "M1", 0)
    assert ftd.rpc.finish(run)["values"]["I1"] == 1
    ftd.call("io.run", device="txc", values={"M1": 200}, until=CLOSED)
    assert sim.changes("txc", "M1") == [100, 0]


def test_a_counter_that_a_run_depends_on_is_not_reset(txc):
    _, ftd = txc
    ftd.rpc.start("io.run", device="txc", values={"M1": 1},
                  until={"channel": "C2", "op": ">=", "value": 5})
    assert "a run" in ftd.rpc.refusal("io.reset", device="txc", channels=["C2"]).message
    assert ftd.call("io.wait", device="txc", until={"channel": "C2", "op": "<=", "value": 0})


def test_runs_and_waits_time_out(txc):
    sim, ftd = txc
    for method, more in (("io.wait", {}), ("io.run", {"values": {"M1": 100}})):
        refusal = ftd.rpc.refusal(method, device="txc", until=CLOSED, timeout_ms=30, **more)
        assert refusal.reason == "timeout" and "txc I1 == 1" in refusal.message
    assert sim.get("txc", "M1") == 0


def test_a_condition_that_can_never_hold_is_refused(txc):
    _, ftd = txc
    until = {"channel": "I1", "op": ">", "value": 15}
    refusal = ftd.rpc.refusal("io.run", device="txc", values={"M1": 1}, until=until)
    assert "never true: in mode switch" in refusal.message


def test_a_run_waits_for_another_devices_reading_and_ends_when_that_is_lost(site):
    sim, ftd = site()
    wait = ftd.rpc.start("io.wait", device="base", until=CLOSED)
    ftd.call("device.list")
    sim.fault("base", "unplug")
    assert failure(ftd.rpc, wait).reason == "offline"
    run = ftd.rpc.start("io.run", device="crane", values={"M1": 100},
                        until={**CLOSED, "device": "base"}, timeout_ms=10**6)
    put(ftd.rpc, "crane", M2=1)
    assert sim.changes("crane", "M1") == []
    sim.fault("base", "plug")
    sim.wait_value("crane", "M1", 100)
    sim.fault("base", "unplug")
    assert failure(ftd.rpc, run).reason == "cancelled"
    assert sim.get("crane", "M1") == 0


def test_an_interlock_blocks_one_direction_whoever_asks(site):
    sim, ftd = site("[interlock top]\nwhen = base I2 == 1\nblock = crane hoist > 0\n")
    boss = client(ftd, "boss", 100)
    put(boss, "crane", hoist=100)
    sim.set("base", I2=1)
    assert boss.notification("lease.ended")["reason"] == "interlock"
    refusal = boss.refusal("io.set", device="crane", values={"M1": 1})
    assert refusal.reason == "interlock" and "top" in refusal.message
    sim.wait_value("crane", "M1", 0)
    put(boss, "crane", hoist=-100)
    for device, channels in (("base", {"I2": {"invert": True}}),
                             ("crane", {"M1": {"mode": "outputs"}})):
        assert boss.refusal("io.configure", device=device, channels=channels).reason == "busy"
    side_door = boss.refusal("txc.program.run", device="crane", path="/flash/a.bin")
    assert side_door.reason == "interlock"
    assert sim.changes("crane", "M1") == [100, 0, -100]


def test_an_unknown_condition_blocks_but_only_a_true_one_engages_the_stop(site):
    sim, ftd = site("[interlock door]\nwhen = base I2 == 1\nblock = all\nestop = yes\n")
    ftd.call("io.set", device="crane", values={"M1": 100}, latch=True, confirm=True)
    sim.fault("base", "unplug")
    sim.wait_value("crane", "M1", 0)
    assert "unknown" in ftd.rpc.refusal("io.set", device="crane", values={"M1": 1}).message
    assert not ftd.call("daemon.status")["estop"]
    sim.set("base", I2=1)
    sim.fault("base", "plug")
    eventually(lambda: ftd.call("daemon.status")["estop"])
    assert ftd.rpc.refusal("estop.clear").reason == "interlock"
    sim.set("base", I2=0)
    ftd.wait_value("base", "I2", 0)
    assert ftd.call("estop.clear") == {}


def test_the_stop_ends_everything_and_clearing_it_starts_nothing(site):
    sim, ftd = site()
    pilot = client(ftd, "pilot", 100)
    pilot.call("events.subscribe")
    put(pilot, "crane", M1=100)
    pilot.call("io.set", device="base", values={"M1": 50}, latch=True, confirm=True)
    assert ftd.call("estop.engage", reason="smoke") == {"unconfirmed": []}
    assert (sim.get("crane", "M1"), sim.get("base", "M1")) == (0, 0)
    assert pilot.notification("lease.ended")["reason"] == "estop"
    assert pilot.notification("estop.changed") == {"estop": True, "reason": "smoke"}
    assert pilot.refusal("io.set", device="crane", values={"M1": 1}).reason == "estop"
    put(pilot, "crane", M2=0)
    sim.fault("base", "unplug")
    assert pilot.notification("device.changed")["state"] == "offline"
    assert ftd.call("estop.engage") == {"unconfirmed": ["base"]}
    ftd.call("estop.clear")
    put(pilot, "crane", M2=1)
    assert sim.changes("crane", "M1") == [100, 0]


@pytest.mark.parametrize("in_state_directory", [False, True])
def test_the_stop_outlasts_a_crash_until_it_is_cleared(start_ftd, new_folder, in_state_directory):
    state = new_folder()
    env = {"STATE_DIRECTORY": str(state)} if in_state_directory else {}
    ftd = start_ftd(env=env)
    ftd.call("estop.engage", reason="smoke")
    assert [each.name for each in state.iterdir()] == ["estop"] * in_state_directory
    for engaged in (True, False):
        ftd.kill()
        ftd = start_ftd(folder=ftd.folder, env=env)
        status = ftd.call("daemon.status")
        assert (status["estop"], status["estop_reason"]) == (engaged, "smoke" if engaged else None)
        ftd.call("estop.clear")


@pytest.mark.parametrize("stored, reason", [(b"ftd-estop 1\nsmoke\n", "smoke"), (b"", "cannot be"),
                                            (b"\xff\x00junk", "cannot be")])
def test_a_stored_stop_counts_however_damaged(start_ftd, new_folder, stored, reason):
    state = new_folder()
    (state / "estop").write_bytes(stored)
    status = start_ftd(env={"STATE_DIRECTORY": str(state)}).call("daemon.status")
    assert status["estop"] and reason in status["estop_reason"]


def test_a_stop_that_cannot_be_stored_still_holds_and_says_so(start_ftd):
    ftd = start_ftd(env={"STATE_DIRECTORY": "/nonexistent/state"})
    assert "forgotten" in ftd.call("estop.engage")["warning"]
    assert ftd.call("daemon.status")["estop"]


def test_a_reason_cannot_forge_a_log_line(start_ftd):
    ftd = start_ftd()
    ftd.call("estop.engage", reason="x\nemergency stop cleared\x1b[2J\u2028" + "y" * 5000)
    eventually(lambda: "engaged" in ftd.log())
    assert "x\\x0aemergency stop cleared\\x1b[2J\\xe2" in ftd.log()
    assert "\\u001b" not in json.dumps(ftd.call("daemon.status"))


def test_a_reload_leaves_an_unchanged_device_alone(site):
    sim, ftd = site()
    put(ftd.rpc, "crane", M1=100)
    put(ftd.rpc, "base", M1=100)
    ftd.call("io.subscribe", device="base", channels=["M1"])
    ftd.reload(ftd.config_path.read_text() + "M1.limit = 50  # the last section is base's\n")
    assert ftd.rpc.notification("lease.ended") == {
        "device": "base", "channels": ["M1"], "reason": "reload"}
    ftd.rpc.take(lambda message: message.get("params", {}).get("values") == {"M1": 0})
    assert "limit" in ftd.rpc.refusal("io.set", device="base", values={"M1": 51}).message
    ftd.call("io.renew", device="crane")
    assert (sim.changes("crane", "M1"), sim.changes("base", "M1")) == ([100], [100, 0])
    assert ftd.call("device.stats", device="crane")["reconnects"] == 0


def test_a_reload_stops_a_removed_device_and_ends_its_subscriptions(site):
    sim, ftd = site()
    ftd.call("io.set", device="base", values={"M1": 9}, latch=True, confirm=True)
    ftd.call("io.subscribe", device="base", channels=["I1"])
    ftd.call("events.subscribe")
    ftd.reload(ftd.config_path.read_text().split("[device base]")[0])
    update = ftd.rpc.notification("io.update")
    assert update["ended"] and update["values"] == {"I1": None}
    assert ftd.rpc.notification("device.changed")["state"] == "removed"
    sim.wait_value("base", "M1", 0)
    assert ftd.rpc.refusal("io.get", device="base").reason == "no_device"


def test_a_reload_holds_live_values_and_settings_to_a_new_interlock(site):
    sim, ftd = site()
    ftd.call("io.configure", device="base", channels={"I2": {"invert": True}})
    sim.set("base", I2=1)
    ftd.wait_value("base", "I2", 0)
    put(ftd.rpc, "crane", M1=100)
    put(ftd.rpc, "crane", M2=100)
    ftd.reload(ftd.config_path.read_text() + "[interlock a]\nwhen = base I2==1\nblock = crane M1\n")
    assert ftd.rpc.notification("lease.ended")["reason"] == "interlock"
    ftd.wait_value("base", "I2", 1)
    sim.wait_value("crane", "M1", 0)
    assert sim.get("crane", "M2") == 100


def test_a_faulty_file_leaves_the_running_configuration_in_force(site):
    sim, ftd = site()
    put(ftd.rpc, "base", M1=100)
    ftd.reload(ftd.config_path.read_text() + "M1.limt = 5\n")
    assert f"{ftd.config_path}:13: " in ftd.log()
    put(ftd.rpc, "base", M1=101)
    assert sim.changes("base", "M1") == [100, 101]
