"""Runs the rows. The exit status is 1 if one could not be measured; a missed target is a result."""

from __future__ import annotations

import argparse
import inspect
import os
import platform
import resource
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import ftd

from . import cycles, flood, footprint, latency, rates, stops
from .report import HEADING, Figure, Row
from .stage import Failure, Stage

ROWS: dict[str, Row] = {
    "get": latency.get,
    "cycle": cycles.cycle,
    "crowd": cycles.crowd,
    "flood": flood.flood,
    "relay": latency.relay,
    "stop": stops.stop,
    "set": latency.set_,
    "memory": footprint.memory,
    "allocations": footprint.allocations,
    "devices": cycles.devices,
    "subscribers": cycles.subscribers,
    "pyserial": cycles.pyserial,
    "rates": rates.rates,
    "roboteq": rates.roboteq,
    "kill": stops.kill,
    "idle": footprint.idle,
    "cli": latency.cli,
}


def method(name: str) -> str:
    return f"{name}: {inspect.getdoc(ROWS[name])}"


def choose_rows() -> list[str]:
    parser = argparse.ArgumentParser(
        prog="./run bench",
        description="Measures ftd beside its floors. It needs two cores with nothing else to do.",
        epilog="\n\n".join(map(method, ROWS)),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("rows", nargs="*", metavar="ROW", help="of those below; by default all")
    names: list[str] = parser.parse_args().rows
    for name in names:
        if name not in ROWS:
            parser.error(f"there is no row {name!r}: the rows are {', '.join(ROWS)}")
    return names or list(ROWS)


def describe_machine() -> str:
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    facts = {key.strip(): value.strip() for key, _, value in (one.partition(":") for one in lines)}
    model = facts.get("model name") or facts.get("Model") or "unknown CPU"
    return (
        f"{model} ({platform.machine()}), {os.cpu_count()} cores, Linux {platform.release()},"
        f" load {os.getloadavg()[0]:.2f}"
    )


def run_row(name: str, measured_core: int, load_core: int) -> list[Figure] | None:
    """Prints as it goes. None if the row failed."""
    print(f"\n{method(name).splitlines()[0]}")
    figures = []
    with tempfile.TemporaryDirectory(prefix="ftd-bench-") as folder:
        stage = Stage(Path(folder), measured_core, load_core)
        try:
            with stage.cleanup:
                for item in ROWS[name](stage):
                    if isinstance(item, Figure):
                        figures.append(item)
                    print(item if isinstance(item, Figure) else f"    {item}")
        except (Failure, ftd.Error, OSError, subprocess.TimeoutExpired) as error:
            print(f"  NOT MEASURED: {error}")
            return None
    return figures


def main() -> int:
    names = choose_rows()
    cores = sorted(os.sched_getaffinity(0))
    if len(cores) < 2:
        sys.exit("The benchmark needs two cores: one for ftd, and one for its simulators and load")
    load_core, measured_core = cores[0], cores[-1]
    os.sched_setaffinity(0, {load_core})
    most_descriptors = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    resource.setrlimit(resource.RLIMIT_NOFILE, (most_descriptors, most_descriptors))
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that the children are ended

    print(describe_machine())
    print(f"Measured on core {measured_core}; simulators and load on core {load_core}\n\n{HEADING}")
    began = time.monotonic()
    results = [run_row(name, measured_core, load_core) for name in names]
    verdicts = [figure.met for figures in results for figure in figures or []]
    print(
        f"\nTargets met: {verdicts.count(True)}; not met: {verdicts.count(False)};"
        f" rows not measured: {results.count(None)}; {time.monotonic() - began:.0f} s"
    )
    return 1 if None in results else 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(128 + signal.SIGINT)
