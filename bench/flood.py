"""The row on clients that ask for all that they may."""

from __future__ import annotations

import json
from statistics import mean
from typing import Iterator, NamedTuple

from .cycles import period_errors
from .report import Figure, alternate, at_least_percent, beside
from .stage import NINE_UNITS, PATIENCE, Failure, Process, Server, Stage, controllers
from .stage import await_full_trace, request
from .wire import Sample, Window, describe_cores, doubts, polling

FLOODERS = 3
LONGEST_LINE = 16 * 1024
LONGEST_BATCH = 128
MOST_SUBSCRIPTIONS = 256
# What a flooder has outstanding: well under the 1 MiB of unread replies that gets a client dropped.
BURST_REPLY_BYTES = 512 * 1024
BURST_REQUEST_BYTES = 64 * 1024
BIG = "big"  # the device with nine units


class Flood(NamedTuple):
    name: str
    lines: list[str]
    repeat: bool = True


def batch(line: str, count: int = LONGEST_BATCH) -> str:
    return f"[{','.join([line] * count)}]"


def reply_size(daemon: Server, line: str) -> int:
    """Also proves that the line is legal: no call in it may be refused."""
    with daemon.process.connect(daemon.path) as client, client.makefile("rb") as replies:
        client.settimeout(PATIENCE)
        client.sendall(f"{line}\n".encode())
        text = replies.readline()
    reply = json.loads(text)
    for one in reply if isinstance(reply, list) else [reply]:
        if "error" in one:
            raise Failure(f"{line[:80]} was refused: {one['error']['message']}")
    return len(text)


def long_get(channels: list[str], size: int) -> str:
    """An io.get of up to so many bytes, which names channels over and over."""
    room = size - len(request("io.get", device=BIG, channels=[]))
    names = []
    for name in channels * (size // len(channels)):
        if (room := room - len(f'"{name}",')) < 0:
            break
        names.append(name)
    return request("io.get", device=BIG, channels=names)


def candidates(daemon: Server) -> Iterator[Flood]:
    channels = list(daemon.call("io.get", device=BIG)["values"])[::-1]
    singles = {
        "io.get of nine units": request("io.get", device=BIG),
        "device.describe of nine units": request("device.describe", device=BIG),
        "device.trace of nine units": request("device.trace", device=BIG),
        "device.list": request("device.list"),
        "rpc.discover": request("rpc.discover"),
    }
    lines = dict(singles)
    lines["io.get of 16 KiB"] = long_get(channels, LONGEST_LINE)
    lines["batches of 128 calls and 16 KiB"] = batch(
        long_get(channels, LONGEST_LINE // LONGEST_BATCH - 2)
    )
    for name in "io.get of nine units", "device.describe of nine units":
        count = min(LONGEST_BATCH, BURST_REPLY_BYTES // (reply_size(daemon, singles[name]) + 16))
        lines[f"batches of {count} {name}"] = batch(singles[name], count)
    for name, line in lines.items():
        count = min(BURST_REPLY_BYTES // reply_size(daemon, line), BURST_REQUEST_BYTES // len(line))
        yield Flood(name, [line] * max(1, count))
    subscribe = request("io.subscribe", device=BIG, on="cycle")
    reply_size(daemon, subscribe)
    yield Flood("256 subscriptions to nine units", [subscribe] * MOST_SUBSCRIPTIONS, repeat=False)
    # With no id, because each reply would hold a whole trace.
    follow = request("device.trace", device=BIG, follow=True).replace('"id":1,', "")
    yield Flood("256 followers of their trace", [follow] * MOST_SUBSCRIPTIONS, repeat=False)


def start_flood(stage: Stage, daemon: Server, flood: Flood) -> Process:
    files = [stage.lines(*flood.lines)] * FLOODERS
    return stage.load("load", "repeat" if flood.repeat else "once", daemon.path, *files)


def flood(stage: Stage) -> Iterator[Figure | str]:
    """Cycles delivered to 64 TX Controllers while three clients flood ftd.

    A survey first floods with each kind of legal request that is likely to be costly, aimed at a
    further TX Controller with eight extensions. The kind that upsets the period most is then used
    for three rounds of 2 s each. A flooder sends as much at once as cannot get it dropped, and more
    when that is answered; if one is dropped even so, the row fails.

    For the same CPU load, the bare loop shares its core with an ftd that has only that further
    controller, and gets the same flood.
    """
    cycled = list(controllers(64))
    sim = stage.simulator({**controllers(64), BIG: f"{NINE_UNITS},log_size=1"})

    def watch(window: Window, host: Process, daemon: Server, kind: Flood, seconds: float) -> None:
        with start_flood(stage, daemon, kind) as load:
            window.watch(host, seconds, load)

    def survey() -> Iterator[tuple[Sample, Flood]]:
        with stage.daemon(sim) as daemon:
            await_full_trace(daemon)
            for kind in list(candidates(daemon)):
                window = Window(sim, cycled)
                watch(window, daemon.process, daemon, kind, 0.5)
                yield window.sample(), kind

    def floor() -> Sample:
        window = Window(sim, cycled)
        with stage.daemon(sim, [BIG]) as daemon, polling(stage, sim, cycled) as loop:
            await_full_trace(daemon)
            watch(window, loop, daemon, worst, 2)
        return window.sample()

    def ftd() -> Sample:
        window = Window(sim, cycled)
        with stage.daemon(sim) as daemon:
            await_full_trace(daemon)
            watch(window, daemon.process, daemon, worst, 2)
        return window.sample()

    ranking = sorted(survey(), key=lambda entry: -mean(entry[0].period_errors()))
    for sample, kind in ranking:
        error = mean(sample.period_errors())
        yield f"{kind.name:<46}{sample.rate():6.1f} /s, mean period error {error:.0f} us"
    worst = ranking[0][1]
    both = alternate(3, floor, ftd)
    if not all(sample.lines for side in both for sample in side):
        raise Failure("the flood got no answers")
    floors, ours = ([sample.rate() for sample in side] for side in both)
    yield at_least_percent(99, "cycles delivered under the first of these", "/s", floors, ours)
    yield beside("period error, 99th percentile", "us", *map(period_errors, both))
    yield f"ftd: {describe_cores(both[1])}"
    yield from doubts(both[0])
