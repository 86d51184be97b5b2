"""The rows on how long a call, a reading or a command takes to get through."""

from __future__ import annotations

import json
import os
import shutil
from statistics import median
from typing import Iterator

from .report import Figure, alternate, at_most, at_most_times, percentile, show, under
from .stage import BUILD, MILLISECOND, PROGRAMS, Failure, Stage, eventually, now, request
from .wire import LOGS_REPLIES, PERIOD, io_frame, last_before, reply_times

FULL_DUTY = 512


def get(stage: Stage) -> Iterator[Figure]:
    """The round trip of an io.get of four channels.

    A C client sends the same line 3000 times, one call at a time, to the echo server and to ftd in
    turn, for nine rounds. ftd cycles one TX Controller, also during the echo's turns.
    """
    line = stage.lines(request("io.get", device="tx", channels=["I1", "I2", "C1", "M1"]))
    echo_path = stage.path("sock")
    stage.measured(PROGRAMS / "echo", echo_path).connect(echo_path).close()

    def round_trip(path: object) -> float:
        trips = stage.load("ping", path, line, 3000, 0, 0).table()
        return median(int(answered) - int(sent) for sent, answered in trips) / 1000

    with stage.daemon(stage.simulator({"tx": "txc"})) as daemon:
        both = alternate(9, lambda: round_trip(echo_path), lambda: round_trip(daemon.path))
    yield at_most_times(1.25, "io.get of four channels, median", "us", *both)


def relay(stage: Stage) -> Iterator[Figure]:
    """A changed input, from the controller's reply to a subscriber.

    From just before ftsim writes a reply to the terminal, until a C client's read returns. With ftd
    the client subscribes to a counter that a running motor changes in every cycle. With socat, it
    sends the bare loop's frame every 10 ms and gets the reply as it is. Five rounds of 100 each.
    """
    count = 100
    sim = stage.simulator({"tx": LOGS_REPLIES})

    def through_socat() -> float:
        sim.await_closed(["tx"])
        path, mark = stage.path("sock"), sim.mark("tx")
        with stage.measured("socat", f"OPEN:{sim.ports['tx']},noctty", f"UNIX-LISTEN:{path}"):
            eventually(lambda: f" {path}\n" in listening_sockets(), "socat listens")
            table = stage.load("listen", path, stage.file(io_frame()), count, PERIOD).table()
        replies = reply_times(sim, "tx", mark)
        arrivals = [int(time) / 1000 for time, _ in table]
        return median(arrival - last_before(replies, arrival) for arrival in arrivals)

    def through_ftd() -> float:
        mark = sim.mark("tx")
        line = stage.lines(request("io.subscribe", device="tx", channels=["C1"]))
        with stage.daemon(sim) as daemon:
            daemon.call("io.set", device="tx", values={"M1": FULL_DUTY}, confirm=True)
            table = stage.load("listen", daemon.path, line, 1 + count).table()[1:]
        replies = reply_times(sim, "tx", mark)
        # An update says when ftd read its reply, so even one that is a cycle late finds it.
        return median(
            int(time) / 1000 - last_before(replies, update_time(text)) for time, text in table
        )

    both = alternate(5, through_socat, through_ftd)
    yield at_most_times(1.5, "reply to subscriber, median (floor: socat)", "us", *both)


def listening_sockets() -> str:
    """A trial connection would use up socat's only one."""
    accepts_connections = " 00010000 "
    with open("/proc/net/unix", errors="replace") as sockets:
        return "".join(line for line in sockets if accepts_connections in line)


def update_time(digits: str) -> int:
    return int(json.loads(bytes.fromhex(digits).splitlines()[0])["params"]["time_us"])


def set_(stage: Stage) -> Iterator[Figure]:
    """From io.set to the wire.

    A C client sets a TX Controller's motor to 1, 2 and so on up to 512, with 10 to 20 ms at random
    between two calls. Each is timed from before the client's write until ftsim reads a frame with
    that value or a newer one.
    """
    values = range(1, FULL_DUTY + 1)
    calls = [request("io.set", device="tx", values={"M1": value}, latch=True) for value in values]
    sim = stage.simulator({"tx": "txc"})
    with stage.daemon(sim) as daemon:
        lines = stage.lines(*calls)
        trips = stage.load("ping", daemon.path, lines, len(calls), PERIOD, 2 * PERIOD).table()
        eventually(lambda: sim.power("tx") == FULL_DUTY, "the last value arrives")
    changes = [change for change in sim.log("tx", "changes") if change["name"] == "M1"]
    delays = [
        next(change["sent_us"] for change in changes if change["value"] >= value) - int(sent) / 1000
        for value, (sent, _) in zip(values, trips)
    ]
    yield at_most(PERIOD + MILLISECOND, "io.set to the wire, 99th percentile", "us",
                  percentile(delays, 99))


def run_time(*command: str) -> float:
    """The median of 40 runs."""
    quiet = [(os.POSIX_SPAWN_OPEN, 1, os.devnull, os.O_WRONLY, 0)]
    env = dict(os.environ)
    times = []
    for _ in range(40):
        began = now()
        _, status = os.waitpid(os.posix_spawn(command[0], command, env, file_actions=quiet), 0)
        times.append(now() - began)
        if status != 0:
            raise Failure(f"{command[0]} failed")
    return median(times)


def cli(stage: Stage) -> Iterator[Figure]:
    """ftcli get, as a whole process.

    From before it is spawned until it has been waited for, on the load's core. The floor is the
    program `true`. Five rounds of 40 each.
    """
    nothing = shutil.which("true") or "/bin/true"
    with stage.daemon(stage.simulator({"tx": "txc"})) as daemon:
        command = (str(BUILD / "ftcli"), "--socket", str(daemon.path), "get", "tx")
        floors, ours = alternate(5, lambda: run_time(nothing), lambda: run_time(*command))
    figure = under(5 * MILLISECOND, "ftcli get, median", "us", median(ours))
    figure.floor = show(median(floors), "us")
    yield figure
