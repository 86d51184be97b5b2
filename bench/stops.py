"""The rows on how soon a motor is stopped."""

from __future__ import annotations

import bisect
import os
import random
import signal
import time
from statistics import median
from typing import Any, Callable, Iterator

from .report import Figure, at_most, under
from .stage import DRIVERS, MILLISECOND, RUNNING, SECOND, Failure, Server, Simulator, Stage
from .stage import eventually, now, request, sleep_until
from .wire import LOGS_REPLIES, PERIOD, last_before, reply_times

# After a tick: a TX Controller's exchange is over, and the next is too far off to carry the stop.
IDLE_PHASES = (2 * MILLISECOND, 7 * MILLISECOND)
# Longer than any driver's exchange, and than the least time between two commands to a Roboteq.
SETTLING = 30 * MILLISECOND


def await_stop(sim: Simulator, device: str, mark: int) -> dict[str, Any]:
    """The log's record of the request that stopped M1."""

    def find() -> dict[str, Any] | None:
        changes = sim.log(device, "changes", mark)
        return next((one for one in changes if (one["name"], one["value"]) == ("M1", 0)), None)

    stop = eventually(find, f"the motor of {device} stops")
    if stop["sent_us"] is None:
        raise Failure(f"{device} stopped its motor by itself")
    return stop


def kill_owner(
    stage: Stage, sim: Simulator, daemon: Server, device: str, choose_moment: Callable[[], float]
) -> tuple[int, dict[str, Any]]:
    """Returns the time just before the kill, and the record of the stop."""
    line = stage.lines(request("io.set", device=device, values=RUNNING))
    mark = sim.mark(device)
    with stage.load("listen", daemon.path, line, 2) as owner:  # no second answer will come
        eventually(lambda: sim.power(device) != 0, f"the motor of {device} runs")
        sleep_until(choose_moment())
        killed_at = now()
        os.kill(owner.child.pid, signal.SIGKILL)
        time.sleep(PERIOD / SECOND)  # out of the way of the owner and the simulator
        stop = await_stop(sim, device, mark)
    if stop["sent_us"] < killed_at:
        raise Failure(f"the motor of {device} stopped before its owner was killed")
    return killed_at, stop


def end_of_run(sim: Simulator, daemon: Server) -> int:
    mark = sim.mark("tx")
    goal = daemon.call("io.get", device="tx", channels=["C1"])["values"]["C1"] + 3
    until = {"channel": "C1", "op": ">=", "value": goal}
    snapshot = daemon.call("io.run", device="tx", values={"M1": 512}, until=until)
    replied_at = last_before(reply_times(sim, "tx", mark), snapshot["time_us"])
    return int(await_stop(sim, "tx", mark)["sent_us"]) - replied_at


def stop(stage: Stage) -> Iterator[Figure]:
    """From the reply that ends an io.run, and from an owner's death, to the stop on an idle wire.

    A TX Controller's motor runs until its counter has risen; the time is from just before ftsim
    writes that reply until it reads the stop. An owner, a small C program, gets SIGKILL 2 to 7 ms
    after a tick; the time is from just before the kill until ftsim reads the stop. 50 of each.
    """
    sim = stage.simulator({"tx": LOGS_REPLIES})
    chance = random.Random(0)

    def idle_moment() -> float:
        return (now() // PERIOD + 1) * PERIOD + chance.uniform(*IDLE_PHASES)

    with stage.daemon(sim) as daemon:
        runs = [end_of_run(sim, daemon) for _ in range(50)]
        kills = [kill_owner(stage, sim, daemon, "tx", idle_moment) for _ in range(50)]
    deaths = [record["sent_us"] - killed_at for killed_at, record in kills]
    yield under(MILLISECOND, "end of io.run to stop, median", "us", median(runs))
    yield under(MILLISECOND, "owner's death to stop, idle wire, median", "us", median(deaths))


def exchange_time(sim: Simulator, device: str, mark: int) -> float:
    """The median time from a request until the last byte that ftsim wrote before the next."""
    asked = [record["sent_us"] for record in sim.log(device, "received", mark)]
    answered = {}
    for reply in sim.log(device, "replies", mark):
        if place := bisect.bisect_right(asked, reply["sent_us"]):
            answered[asked[place - 1]] = reply["sent_us"]
    return float(median(end - start for start, end in answered.items()))


def kill(stage: Stage) -> Iterator[Figure]:
    """From SIGKILL of the owner to the stop on the wire, for each driver.

    25 kills each, at random phases, timed until the stop has crossed the wire and the simulated
    motor is off. The target for all but the TX Controller is one exchange plus the stop's own time
    on the wire: both are medians from the simulator's log of the same run.
    """
    chance = random.Random(0)

    def any_moment() -> float:
        return now() + SETTLING + chance.uniform(0, 2 * PERIOD)

    for driver in DRIVERS:
        sim = stage.simulator({driver: f"{driver},log_replies=1,log_size=100000"})
        with stage.daemon(sim) as daemon:
            mark = sim.mark(driver)
            kills = [kill_owner(stage, sim, daemon, driver, any_moment) for _ in range(25)]
        own_time = median(record["time_us"] - record["sent_us"] for _, record in kills)
        limit = 2 * MILLISECOND if driver == "txc" else exchange_time(sim, driver, mark) + own_time
        delay = median(record["time_us"] - killed_at for killed_at, record in kills)
        yield at_most(round(limit), f"SIGKILL to stop, {driver}, median", "us", delay)
