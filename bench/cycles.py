"""The rows on what cycles cost, and how steady they are, as devices and subscribers are added."""

from __future__ import annotations

import sys
from pathlib import Path
from statistics import median
from typing import Iterator, Sequence

from .report import Figure, alternate, at_least_percent, at_most_times, beside, median_ratio
from .report import percentile, show
from .stage import Failure, Simulator, Stage, controllers
from .wire import Sample, Window, describe_cores, doubts, polling, sample_floor, sample_ftd

MOST_DEVICES = 256


def compare(
    stage: Stage, sim: Simulator, count: int, rounds: int, seconds: float, *subscribed: str
) -> tuple[list[Sample], list[Sample]]:
    devices = list(sim.ports)[:count]
    return alternate(
        rounds,
        lambda: sample_floor(stage, sim, devices, seconds),
        lambda: sample_ftd(stage, sim, devices, seconds, *subscribed),
    )


def costs(samples: Sequence[Sample]) -> list[float]:
    return [sample.cpu_per_exchange() for sample in samples]


def period_errors(samples: Sequence[Sample]) -> list[float]:
    return [percentile(sample.period_errors(), 99) for sample in samples]


def cycle(stage: Stage) -> Iterator[Figure]:
    """CPU per exchange and period error, with 64 TX Controllers at 10 ms.

    The bare loop and ftd take turns on the same simulators, for five rounds of 2 s each. CPU is the
    process's own clock, user and system, over the I/O requests that the simulators read. A period
    error is how far the time between two such requests to one device is from 10 ms, either way.
    """
    floors, ours = compare(stage, stage.simulator(controllers(64)), 64, rounds=5, seconds=2)
    yield at_most_times(1.5, "CPU per exchange, 64 devices", "us", costs(floors), costs(ours))
    floor_errors, our_errors = period_errors(floors), period_errors(ours)
    figure = beside("period error, 99th percentile", "us", floor_errors, our_errors)
    figure.target = "at most 1.25 x + 100 us"
    figure.met = median_ratio([1.25 * error + 100 for error in floor_errors], our_errors) <= 1
    yield figure


def crowd(stage: Stage) -> Iterator[Figure | str]:
    """Cycles delivered with 256 TX Controllers and 256 subscribers.

    Each device has one subscriber, on a connection of its own, to all channels on every cycle. A
    cycle of ftd counts only if it is also delivered: the figure is the lesser of the requests that
    the simulators read and the updates that the subscribers read. The bare loop has no subscribers.
    Three rounds of 2 s each.
    """
    sim = stage.simulator(controllers(MOST_DEVICES))
    floors, ours = compare(stage, sim, MOST_DEVICES, 3, 2, *sim.ports)
    on_wire = [sample.rate() for sample in ours]
    updates = [sample.lines / sample.seconds / MOST_DEVICES for sample in ours]
    name = "cycles delivered, 256 devices and subscribers"
    delivered = [min(pair) for pair in zip(on_wire, updates)]
    yield at_least_percent(99.5, name, "/s", [sample.rate() for sample in floors], delivered)
    yield f"ftd: {median(on_wire):.1f} /s on the wire, {median(updates):.1f} /s to subscribers"
    yield f"ftd: {describe_cores(ours)}"
    yield f"floor: {describe_cores(floors)}"
    yield from doubts(floors)


def does_not_rise(name: str, few: Sequence[float], many: Sequence[float]) -> Figure:
    growth = median_ratio(few, many)
    return Figure(name, f"{growth:.3f} x", target="does not rise", met=growth <= 1)


def devices(stage: Stage) -> Iterator[Figure]:
    """CPU per exchange from 8 to 256 TX Controllers.

    As in the row "cycle", for three rounds of 1 s at each size. The target compares ftd with
    itself; the bare loop's growth stands beside it.
    """
    sim = stage.simulator(controllers(MOST_DEVICES))
    floors, ours = {}, {}
    for count in (8, MOST_DEVICES):
        floors[count], ours[count] = map(costs, compare(stage, sim, count, rounds=3, seconds=1))
        yield beside(f"CPU per exchange, {count} devices", "us", floors[count], ours[count])
    figure = does_not_rise("CPU per exchange, from 8 to 256 devices", ours[8], ours[MOST_DEVICES])
    figure.floor = f"{median_ratio(floors[8], floors[MOST_DEVICES]):.3f} x"
    yield figure


def subscribers(stage: Stage) -> Iterator[Figure]:
    """CPU per update from 10 to 1000 subscribers.

    Each is a connection that gets all channels of one TX Controller on every cycle. The CPU that
    ftd takes with no subscriber is subtracted first, or sharing out the cycle's own cost would hide
    a rise. The rest is divided by the updates that were read. Three rounds of 1 s at each size.
    """
    sim = stage.simulator({"tx": "txc"})
    cost: dict[int, list[float]] = {10: [], 100: [], 1000: []}
    for _ in range(3):
        alone = sample_ftd(stage, sim, ["tx"], 1).cpu
        for count, values in cost.items():
            sample = sample_ftd(stage, sim, ["tx"], 1, *["tx"] * count)
            if not sample.lines:
                raise Failure("no update reached a subscriber")
            values.append((sample.cpu - alone) / sample.lines)
    for count, values in cost.items():
        yield Figure(f"CPU per update, {count} subscribers", show(median(values), "us"))
    yield does_not_rise("CPU per update, from 10 to 1000 subscribers", cost[10], cost[1000])


def pyserial(stage: Stage) -> Iterator[Figure | str]:
    """A plain pyserial polling loop, as what a user would write instead.

    It sleeps until the tick, writes the bare loop's frame to every port, and then reads every reply
    without decoding it. It stands in the floor's column, for three rounds of 1 s at each size.
    """
    sim = stage.simulator(controllers(64))
    program = (sys.executable, Path(__file__).with_name("pyserial_loop.py"))

    def sample_pyserial(names: Sequence[str]) -> Sample:
        window = Window(sim, names)
        with polling(stage, sim, names, program) as loop:
            window.watch(loop, 1)
        return window.sample()

    yield "the floor's column is pyserial"
    for label, names in ("1 device", ["tx0"]), ("64 devices", list(sim.ports)):
        both = alternate(
            3, lambda: sample_pyserial(names), lambda: sample_ftd(stage, sim, names, 1)
        )
        yield beside(f"cycles, {label}", "/s", *([one.rate() for one in side] for side in both))
        yield beside(f"CPU per exchange, {label}", "us", *map(costs, both))
        yield beside(f"period error, 99th percentile, {label}", "us", *map(period_errors, both))
