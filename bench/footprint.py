"""The rows on memory, and on what a device costs that is not there."""

from __future__ import annotations

import contextlib
import sys
import time
from pathlib import Path
from typing import Iterator

from .report import Figure, at_most, show, under
from .stage import DEMO, DRIVERS, NINE_UNITS, PROGRAMS, RUNNING, SECOND, Failure, Stage
from .stage import await_full_trace, controllers, now, sleep_until
from .wire import polling


def memory(stage: Stage) -> Iterator[Figure]:
    """Resident memory with 4 devices, one of each of the demo's kinds, and with 64 TX Controllers.

    The resident set, shared libraries and all, once every device has filled its trace. The floor is
    the bare loop on as many TX Controllers.
    """
    many = controllers(64)
    sim = stage.simulator({**many, **DEMO})
    for limit, devices in (5, list(DEMO)), (8, list(many)):
        with polling(stage, sim, list(many)[: len(devices)]) as loop:
            time.sleep(0.1)
            floor = loop.resident_mib()
        with stage.daemon(sim, devices) as daemon:
            await_full_trace(daemon)
            resident = daemon.process.resident_mib()
        figure = at_most(limit, f"resident memory, {len(devices)} devices", "MiB", resident)
        figure.floor = show(floor, "MiB")
        yield figure


def read_counter(path: Path) -> int:
    return int.from_bytes(path.read_bytes(), sys.byteorder)


def allocations(stage: Stage) -> Iterator[Figure]:
    """Heap allocations in a steady cycle with no subscriber, for each driver.

    Each has an ftd of its own, with a preloaded library that counts calls of malloc() and its kin.
    A motor runs, so that readings change. The count is of 3 s, which begin half a second after the
    last call. The counter must have seen ftd start, or the row fails.
    """
    library = str(PROGRAMS / ".libs" / "allocations.so")
    sim = stage.simulator({**{driver: driver for driver in DRIVERS}, "nine-units": NINE_UNITS})
    counters = {name: stage.file(bytes(8)) for name in sim.ports}
    with contextlib.ExitStack() as running:
        daemons = {}
        for name, counter in counters.items():
            env = {"LD_PRELOAD": library, "FTD_ALLOCATIONS": str(counter)}
            daemons[name] = running.enter_context(stage.daemon(sim, [name], ",ttl=off", **env))
            daemons[name].call("io.set", device=name, values=RUNNING, confirm=True)
        cycles = {name: daemon.cycles(name) for name, daemon in daemons.items()}
        time.sleep(0.5)
        before = {name: read_counter(counter) for name, counter in counters.items()}
        time.sleep(3)
        counts = {name: read_counter(counter) - before[name] for name, counter in counters.items()}
        for name, count in counts.items():
            if not before[name] or daemons[name].cycles(name) == cycles[name]:
                raise Failure(f"the counter or the cycle of {name} did not run")
            yield Figure(f"heap allocations in 3 s, {name}", str(count), "", "", "none", count == 0)


def idle(stage: Stage) -> Iterator[Figure]:
    """CPU of an unplugged and of a silent device, for each driver.

    Each has an ftd of its own, and is online before the fault. The share of one core is taken over
    5 s, from when all are offline.
    """
    faults = {"unplug": "unplugged", "silence": "silent"}
    cases = {f"{driver}-{fault}": (driver, fault) for fault in faults for driver in DRIVERS}
    sim = stage.simulator({name: driver for name, (driver, _) in cases.items()})
    with contextlib.ExitStack() as running:
        daemons = {name: running.enter_context(stage.daemon(sim, [name])) for name in cases}
        for name, (_, fault) in cases.items():
            sim.call("sim.fault", device=name, kind=fault)
        for daemon in daemons.values():
            daemon.await_state("offline")
        began, before = now(), {name: daemon.process.cpu() for name, daemon in daemons.items()}
        sleep_until(began + 5 * SECOND)
        for name, (driver, fault) in cases.items():
            share = 100 * (daemons[name].process.cpu() - before[name]) / (now() - began)
            yield under(1, f"CPU, {faults[fault]} {driver}", "%", share)
