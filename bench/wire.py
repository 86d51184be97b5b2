"""What a simulated TX Controller saw of its host, and the floor that drives it."""

from __future__ import annotations

import bisect
import contextlib
import re
import struct
from dataclasses import dataclass
from statistics import median
from typing import Iterator, Sequence

from .stage import MILLISECOND, PROGRAMS, SECOND, Failure, Process, Simulator, Stage
from .stage import now, request, sleep_until

PERIOD = 10 * MILLISECOND
WARM_UP = 200 * MILLISECOND
# A window begins just before a tick, when the last one's exchanges are over.
BEFORE_TICK = 200
LOGS_REPLIES = "txc,log_replies=1"

HOST, CONTROLLER = 2, 1
IO_REQUEST, IO_REPLY = 2, 102
BYTES_TO_CODE = 14  # after the two that start a frame
OUTPUTS_SIZE = 44


def io_frame() -> bytes:
    """An exchange with all outputs off, as long as ftd's."""
    body = struct.pack("<IIHHIII", HOST, CONTROLLER, 1, 0, IO_REQUEST, 1, 0) + bytes(OUTPUTS_SIZE)
    counted = struct.pack(">H", len(body)) + body
    return b"\x02\x55" + counted + struct.pack(">H", -sum(counted) & 0xFFFF) + b"\x03"


def frame_times(sim: Simulator, device: str, only: str, code: int, since: int) -> list[int]:
    """When ftsim read or wrote each frame with this code. One read may hold several."""
    header = re.compile(f"0255.{{{2 * BYTES_TO_CODE}}}{code:02x}000000")
    log = sim.log(device, only, since)
    return [record["sent_us"] for record in log for _ in header.findall(record["hex"])]


def reply_times(sim: Simulator, device: str, since: int = 0) -> list[int]:
    return frame_times(sim, device, "replies", IO_REPLY, since)


def last_before(times: Sequence[int], moment: float) -> int:
    place = bisect.bisect_right(times, moment)
    if place == 0:
        raise Failure("the simulator's log lacks a reply that must have come")
    return times[place - 1]


@dataclass
class Sample:
    """A window of whole periods."""

    seconds: float
    cpu: float  # that the host spent in it
    load_cpu: float  # that the simulator and the load spent
    requests: list[list[int]]  # for each device, when its exchanges began
    lines: int  # that the load received

    def exchanges(self) -> int:
        if not (count := sum(map(len, self.requests))):
            raise Failure("no exchange reached the simulator")
        return count

    def rate(self) -> float:
        """Exchanges a second for each device."""
        return self.exchanges() / self.seconds / len(self.requests)

    def cpu_per_exchange(self) -> float:
        return self.cpu / self.exchanges()

    def period_errors(self) -> list[int]:
        return [abs(b - a - PERIOD) for times in self.requests for a, b in zip(times, times[1:])]


def describe_cores(samples: Sequence[Sample]) -> str:
    """A load near 100% says that the simulator set the pace, and not what was to be measured."""
    host = median(100 * one.cpu / one.seconds / SECOND for one in samples)
    load = median(100 * one.load_cpu / one.seconds / SECOND for one in samples)
    return f"{host:.0f}% of its core; simulator and load {load:.0f}% of theirs"


def doubts(floors: Sequence[Sample]) -> Iterator[str]:
    if median(floor.rate() for floor in floors) < 0.95 * SECOND / PERIOD:
        yield "the floor itself lost over 5%: the machine is overloaded, and the ratio says little"


class Window:
    """Made before a host starts, to watch it later and then read the logs when it has gone."""

    def __init__(self, sim: Simulator, devices: Sequence[str]):
        self.sim = sim
        self.marks = {device: sim.mark(device) for device in devices}
        self.understood = {device: sim.value(device, "exchanges") for device in devices}
        self.start = self.end = self.lines = 0
        self.cpu = self.load_cpu = 0.0

    def watch(self, host: Process, seconds: float, load: Process | None = None) -> None:
        """`load` is the program of that name. The simulator is not disturbed meanwhile."""
        if load:
            load.read_line()
        self.start = (now() + WARM_UP) // PERIOD * PERIOD - BEFORE_TICK
        self.end = self.start + round(seconds * SECOND / PERIOD) * PERIOD
        if load:
            load.write_line(f"{self.start} {self.end}")
        sleep_until(self.start)
        processes = [host, self.sim.process, *([load] if load else [])]
        began, before = now(), [process.cpu() for process in processes]
        sleep_until(self.end)
        share = (self.end - self.start) / (now() - began)  # because we may have woken late
        spent = [(process.cpu() - cpu) * share for process, cpu in zip(processes, before)]
        self.cpu, self.load_cpu = spent[0], sum(spent[1:])
        if load:
            self.lines = int(load.read_line())

    def sample(self) -> Sample:
        requests = []
        for device, mark in self.marks.items():
            times = frame_times(self.sim, device, "received", IO_REQUEST, mark)
            requests.append([time for time in times if self.start <= time < self.end])
            if self.sim.value(device, "exchanges") - self.understood[device] < len(requests[-1]):
                raise Failure(f"{device} was sent frames that it did not understand")
        seconds = (self.end - self.start) / SECOND
        return Sample(seconds, self.cpu, self.load_cpu, requests, self.lines)


@contextlib.contextmanager
def polling(
    stage: Stage,
    sim: Simulator,
    devices: Sequence[str],
    program: Sequence[object] = (PROGRAMS / "bare-loop",),
) -> Iterator[Process]:
    """The bare loop on these devices, or another program that takes its arguments."""
    sim.await_closed(devices)
    ports = [sim.ports[device] for device in devices]
    with stage.measured(*program, PERIOD, stage.file(io_frame()), *ports) as loop:
        loop.read_line()
        yield loop
        loop.check_alive()


def sample_floor(stage: Stage, sim: Simulator, devices: Sequence[str], seconds: float) -> Sample:
    window = Window(sim, devices)
    with polling(stage, sim, devices) as loop:
        window.watch(loop, seconds)
    return window.sample()


def sample_ftd(
    stage: Stage, sim: Simulator, devices: Sequence[str], seconds: float, *subscribed: str
) -> Sample:
    """Each of `subscribed` gets a connection that is sent all its channels on every cycle."""
    window = Window(sim, devices)
    lines = {name: request("io.subscribe", device=name, on="cycle") for name in subscribed}
    files = {name: stage.lines(line) for name, line in lines.items()}
    with stage.daemon(sim, devices) as daemon:
        if subscribed:
            with stage.load("load", "once", daemon.path, *map(files.get, subscribed)) as load:
                window.watch(daemon.process, seconds, load)
        else:
            window.watch(daemon.process, seconds)
    return window.sample()
