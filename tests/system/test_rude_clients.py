"""Clients that flood, stall or die must cost the others nothing, and still be stopped."""

import contextlib
import fcntl
import json
import os
import resource
import subprocess
import threading

import pytest

from harness import eventually

CLOSED = {"channel": "I1", "op": "==", "value": 1}


def line(method, **params):
    return json.dumps({"jsonrpc": "2.0", "id": 0, "method": method, "params": params}) + "\n"


def driving(sim, ftd):
    rpc = ftd.connect()
    rpc.call("io.set", device="txc", values={"M1": 100}, confirm=True)
    assert sim.get("txc", "M1") == 100
    return rpc


def clients(ftd):
    return len(ftd.call("daemon.status")["clients"])


def wait_cycles(ftd, count):
    def cycles():
        return ftd.call("device.stats", device="txc")["cycles"]
    goal = cycles() + count
    eventually(lambda: cycles() >= goal)


def test_a_client_that_never_reads_is_dropped_and_its_motor_stopped(bench):
    sim, ftd = bench("txc")
    rpc = driving(sim, ftd)
    with contextlib.suppress(ConnectionError):
        rpc.socket.sendall(line("rpc.discover").encode() * 400)
    sim.wait_value("txc", "M1", 0)
    assert clients(ftd) == 1
    eventually(lambda: "1 MiB of replies unread" in ftd.log())


def test_the_largest_holder_is_dropped_when_all_hold_too_much(start_ftd):
    ftd = start_ftd()
    piece = line("upload.append", upload=1, data="A" * 16000).replace('"id": 0, ', "").encode()
    holders = [ftd.connect() for _ in range(9)]
    for number, rpc in enumerate(holders):
        rpc.call("upload.append", data="")
        rpc.socket.sendall(piece * (345 if number == 3 else 325))
    assert holders[3].read() is None
    for rpc in holders[:3] + holders[4:]:
        assert rpc.call("upload.append", upload=1, data="")["size"] == 325 * 12000


def test_a_death_behind_a_backlog_stops_the_motor_before_the_backlog_is_done(bench):
    sim, ftd = bench("txc")
    rpc = driving(sim, ftd)
    since = sim.mark("txc")
    with ftd.frozen():
        rpc.start("io.wait", device="txc", until=CLOSED)
        rpc.socket.sendall(line("io.set", device="txc", values={"M1": 200}).encode() * 200)
        rpc.start("io.set", device="txc", values={"M2": 1}, latch=True)
        rpc.close()
    sim.wait_value("txc", "M2", 1)
    assert sim.changes("txc", "M1", since) == [0]
    eventually(lambda: clients(ftd) == 1)


def test_a_stalled_subscriber_is_kept_and_ends_on_the_true_state(bench):
    sim, ftd = bench("txc", sim="settle=off")
    rpc = ftd.connect()
    for _ in range(200):
        rpc.start("io.subscribe", device="txc", on="cycle")
    wait_cycles(ftd, 60)
    sim.set("txc", I1=1)
    ftd.wait_value("txc", "I1", 1)
    update = rpc.take(lambda message: message.get("params", {}).get("skipped", 0) > 20)
    assert update["params"]["values"]["I1"] == 1
    assert "dropping" not in ftd.log()


def test_others_are_served_and_the_cycle_runs_during_a_flood(bench):
    sim, ftd = bench("txc")
    describe = {"jsonrpc": "2.0", "method": "device.describe", "params": {"device": "txc"}}
    batch = json.dumps([describe] * 128).encode() + b"\n"
    over = threading.Event()

    def flood(rpc):
        with contextlib.suppress(OSError):
            while not over.is_set():
                rpc.socket.sendall(batch)

    threads = [threading.Thread(target=flood, args=[ftd.connect()]) for _ in range(3)]
    for thread in threads:
        thread.start()
    try:
        wait_cycles(ftd, 20)
        driving(sim, ftd).close()
        sim.wait_value("txc", "M1", 0)
        assert all(thread.is_alive() for thread in threads)
    finally:
        over.set()
        for thread in threads:
            thread.join()


@pytest.fixture
def many_descriptors():
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if hard < 1200:
        pytest.skip("this needs 1200 descriptors")
    resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, 1200), hard))
    yield
    resource.setrlimit(resource.RLIMIT_NOFILE, (soft, hard))


def test_beyond_1024_clients_a_newcomer_still_gets_its_stop_through(many_descriptors, bench):
    sim, ftd = bench("txc")
    driving(sim, ftd)
    for _ in range(1022):
        ftd.connect().call("client.hello")
    for _ in range(20):
        ftd.connect()
    newcomer = ftd.connect()
    assert newcomer.call("estop.engage") == {"unconfirmed": []}
    assert sim.get("txc", "M1") == 0
    assert newcomer.read() is None
    ftd.cli("estop", "--clear")


def test_clients_cannot_take_the_descriptors_that_a_device_needs(bench):
    sim, ftd = bench("txc", preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (64, 64)))
    sim.fault("txc", "unplug")
    ftd.wait_state("txc", "offline")
    for _ in range(100):
        ftd.connect().call("client.hello")
    sim.fault("txc", "plug")
    ftd.wait_state("txc", "online")
    assert ftd.connect().call("estop.engage") == {"unconfirmed": []}


def test_with_no_descriptor_left_the_loop_sleeps_and_accepts_later(bench):
    _, ftd = bench("txc")
    limits = resource.prlimit(ftd.process.pid, resource.RLIMIT_NOFILE)
    resource.prlimit(ftd.process.pid, resource.RLIMIT_NOFILE, (3, limits[1]))
    try:
        waiting = ftd.connect()
        call = waiting.start("device.list")
        wait_cycles(ftd, 2)
        sleeps = int(ftd.status("voluntary_ctxt_switches"))
        eventually(lambda: int(ftd.status("voluntary_ctxt_switches")) > sleeps + 20)
    finally:
        resource.prlimit(ftd.process.pid, resource.RLIMIT_NOFILE, limits)
    assert waiting.finish(call)["devices"]


def test_a_blocked_log_loses_lines_and_says_so_but_stalls_nothing(bench):
    _, ftd = bench("txc", stderr=subprocess.PIPE)
    with ftd.process.stderr as log:
        fcntl.fcntl(log, fcntl.F_SETPIPE_SZ, 4096)
        for _ in range(400):
            ftd.call("estop.engage", reason="x" * 190)
            ftd.call("estop.clear")
        wait_cycles(ftd, 5)
        os.set_blocking(log.fileno(), False)

        def loss_reported():
            ftd.call("estop.engage")
            ftd.call("estop.clear")
            return b"lines are lost" in (log.read() or b"")

        eventually(loss_reported)
        assert ftd.stop() == 0
