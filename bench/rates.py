"""The rows on how much each driver gets through its wire."""

from __future__ import annotations

import time
from statistics import median
from typing import Iterator, Sequence

from .report import Figure, at_least, show
from .stage import DEMO, MILLISECOND, NINE_UNITS, SECOND, Failure, Stage, now, request, sleep_until

ROBOTEQ_FULL_POWER = 127


def rates(stage: Stage) -> Iterator[Figure]:
    """Exchanges a second of each demo device, and of a TX Controller with eight extensions.

    One ftd runs all five. The figure is the median of three readings of rate_hz in device.stats, a
    second apart.
    """
    targets = {"txc": 100, "roboif": 95, "smart": 100, "nine-units": 100}
    sim = stage.simulator({**DEMO, "nine-units": NINE_UNITS})
    readings: dict[str, list[float]] = {name: [] for name in sim.ports}
    with stage.daemon(sim) as daemon:
        time.sleep(1)
        for _ in range(3):
            time.sleep(1)
            for name, values in readings.items():
                values.append(daemon.call("device.stats", device=name)["rate_hz"])
    for name, values in readings.items():
        label, rate = f"exchanges, {name}", median(values)
        if name in targets:
            yield at_least(targets[name], label, "/s", rate)
        else:
            yield Figure(label, show(rate, "/s"))


def drive(stage: Stage, motors: Sequence[str]) -> tuple[float, float]:
    """Commands a second to the motor that got fewest, and the least gap in milliseconds."""
    powers = range(1, ROBOTEQ_FULL_POWER + 1)
    calls = [request("io.set", device="ax", values=dict.fromkeys(motors, one)) for one in powers]
    sim = stage.simulator({"ax": "roboteq"})
    with stage.daemon(sim) as daemon:
        pause = 2 * MILLISECOND
        with stage.load("ping", daemon.path, stage.lines(*calls), 100000, pause, pause) as client:
            start = now() + SECOND // 2
            end = start + 3 * SECOND
            sleep_until(end)
            client.check_alive()
    changes = [one["name"] for one in sim.log("ax", "changes") if start <= one["time_us"] < end]
    gaps = [milliseconds(sim.value("ax", f"{motor}_min_gap")) for motor in motors]
    return min(map(changes.count, motors)) * SECOND / (end - start), min(gaps)


def milliseconds(duration: str) -> float:
    for unit, size in ("us", 0.001), ("ms", 1), ("s", 1000):
        if duration.endswith(unit):
            return float(duration.removesuffix(unit)) * size
    raise Failure(f'"{duration}" is not a duration')


def roboteq(stage: Stage) -> Iterator[Figure]:
    """Commands a second to one Roboteq motor that is changed continuously, and pairs to both.

    A C client sets a new value every 2 ms, and the simulator's changes are counted over 3 s. The
    gap is the least that the simulator saw between two commands to one motor, stops included. It
    shrinks by whatever ftsim was late in reading the first of them.
    """
    rate, gap = drive(stage, ["M1"])
    yield at_least(55, "commands to one motor", "/s", rate)
    pairs, pair_gap = drive(stage, ["M1", "M2"])
    yield at_least(50, "pairs of commands to both motors", "/s", pairs)
    yield at_least(16 * MILLISECOND, "smallest gap between commands to one motor", "us",
                   round(min(gap, pair_gap) * MILLISECOND))
