"""Starts, pins and ends the programs of one row. Times are microseconds of CLOCK_MONOTONIC."""

from __future__ import annotations

import contextlib
import ctypes
import json
import os
import select
import socket
import subprocess
import time
from pathlib import Path
from typing import Any, Callable, Iterator, Mapping, Sequence, TypeVar

from ftd.connection import Connection

BUILD = Path(os.environ.get("FTD_BUILD", "build")).resolve()
PROGRAMS = BUILD / "bench"
PATIENCE = 30  # seconds, for anything that should take far less
MILLISECOND = 1000
SECOND = 1000 * MILLISECOND
DRIVERS = ("txc", "roboif", "intelligent", "smart", "roboteq")
DEMO = {kind: kind for kind in ("txc", "roboif", "smart", "roboteq")}
TRACED_EXCHANGES = 128
NINE_UNITS = "txc,extensions=8"
# Every motor's range holds it, and it keeps an Intelligent Interface's output on without a break.
RUNNING = {"M1": 8}
# What a service manager above us may have set, and ftd would obey.
SERVICE_ENV = ("STATE_DIRECTORY", "NOTIFY_SOCKET", "WATCHDOG_USEC", "JOURNAL_STREAM", "LISTEN_FDS")

T = TypeVar("T")


class Failure(Exception):
    """The measurement could not be made, or would not mean what it should."""


def now() -> int:
    return time.monotonic_ns() // 1000


def sleep_until(moment: float) -> None:
    time.sleep(max(0, moment - now()) / SECOND)


def eventually(check: Callable[[], T | None], what: str) -> T:
    deadline = time.monotonic() + PATIENCE
    while not (value := check()):
        if time.monotonic() > deadline:
            raise Failure(f"waited in vain until {what}")
        time.sleep(0.01)
    return value


def request(method: str, /, **params: Any) -> str:
    message = {"jsonrpc": "2.0", "id": 1, "method": method, "params": params}
    return json.dumps(message, separators=(",", ":"))


def controllers(count: int) -> dict[str, str]:
    """So many TX Controllers, for Stage.simulator()."""
    return {f"tx{number}": "txc" for number in range(count)}


class Process:
    """A pinned child. It has pipes for lines each way, and its complaints go to a file."""

    def __init__(self, command: Sequence[object], core: int, log: Path, env: Mapping[str, str]):
        self.name = Path(str(command[0])).name
        self.log = log
        inherited = {name: value for name, value in os.environ.items() if name not in SERVICE_ENV}
        with log.open("wb") as errors:
            self.child = subprocess.Popen(
                [str(word) for word in command],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=errors,
                bufsize=0,
                env={**inherited, **env},
                preexec_fn=lambda: os.sched_setaffinity(0, {core}),
            )

    def __enter__(self) -> Process:
        return self

    def __exit__(self, *exception: object) -> None:
        self.stop()

    def stop(self) -> None:
        with self.child:
            self.child.terminate()
            with contextlib.suppress(subprocess.TimeoutExpired):
                self.child.wait(PATIENCE)
            self.child.kill()

    def failure(self, what: str) -> Failure:
        return Failure(f"{self.name} {what}: {self.log.read_text(errors='replace')[-500:].strip()}")

    def check_alive(self) -> None:
        if self.child.poll() is not None:
            raise self.failure("has ended")

    def write_line(self, line: str) -> None:
        assert self.child.stdin
        self.child.stdin.write(f"{line}\n".encode())

    def read_line(self) -> str:
        output = self.child.stdout
        assert output
        if not select.select([output], [], [], PATIENCE)[0] or not (line := output.readline()):
            raise self.failure("printed nothing")
        return line.decode()

    def table(self) -> list[list[str]]:
        """Awaits its end, and returns the words of each line that it printed."""
        output, _ = self.child.communicate(timeout=2 * PATIENCE)
        if self.child.returncode != 0:
            raise self.failure("failed")
        return [line.split() for line in output.decode().splitlines()]

    def connect(self, path: Path) -> socket.socket:
        """Waits until it listens there."""

        def attempt() -> socket.socket | None:
            self.check_alive()
            client = socket.socket(socket.AF_UNIX)
            if client.connect_ex(str(path)) == 0:
                return client
            client.close()
            return None

        return eventually(attempt, f"{self.name} listens")

    def cpu(self) -> float:
        """The time that all its threads have run, in the kernel too, by the scheduler's count."""
        self.check_alive()
        clock = ctypes.c_int()
        if ctypes.CDLL(None).clock_getcpuclockid(self.child.pid, ctypes.byref(clock)) != 0:
            raise self.failure("has no CPU clock")
        return time.clock_gettime_ns(clock.value) / 1000

    def resident_mib(self) -> float:
        self.check_alive()
        words = Path(f"/proc/{self.child.pid}/smaps_rollup").read_text().split()
        return int(words[words.index("Rss:") + 1]) / 1024


class Server:
    """A running ftd or ftsim, and a connection to it."""

    def __init__(self, process: Process, path: Path):
        self.process = process
        self.path = path
        self.connection = Connection(process.connect(path))

    def call(self, method: str, /, **params: Any) -> Any:
        return self.connection.call(method, params, PATIENCE)

    def each_device(self, method: str, field: str) -> dict[str, Any]:
        return {device["name"]: device[field] for device in self.call(method)["devices"]}

    def cycles(self, device: str) -> int:
        return int(self.call("device.stats", device=device)["cycles"])

    def await_state(self, state: str) -> None:
        eventually(
            lambda: set(self.each_device("device.list", "state").values()) == {state},
            f"every device is {state}",
        )


def await_full_trace(daemon: Server) -> None:
    """Until each device has filled the ring of its trace, which takes memory and makes replies."""
    for name in daemon.each_device("device.list", "state"):
        eventually(lambda: daemon.cycles(name) >= TRACED_EXCHANGES, f"{name} has a full trace")


class Simulator(Server):
    """ftsim, with `devices` from each name to "KIND[,KEY=VALUE...]"."""

    def __init__(self, process: Process, path: Path, devices: Mapping[str, str]):
        super().__init__(process, path)
        self.kinds = {name: text.partition(",")[0] for name, text in devices.items()}
        self.ports: dict[str, str] = self.each_device("sim.list", "port")

    def value(self, device: str, name: str) -> Any:
        return self.call("sim.get", device=device, names=[name])["values"][name]

    def power(self, device: str) -> int:
        """Of its first motor."""
        return int(self.value(device, "M1"))

    def mark(self, device: str) -> int:
        """The present end of its log."""
        return int(self.call("sim.log", device=device, since=2**62)["seq"])

    def log(self, device: str, only: str, since: int = 0) -> list[dict[str, Any]]:
        log = self.call("sim.log", device=device, only=only, since=since)
        if log["truncated"]:
            raise Failure(f"the log of {device} has overflowed")
        return list(log[only])

    def await_closed(self, devices: Sequence[str]) -> None:
        """So that the next host of these ports finds nothing of the last one's."""

        def closed() -> bool:
            is_open = self.each_device("sim.list", "open")
            return not any(is_open[device] for device in devices)

        eventually(closed, "the ports are closed")


class Stage:
    """What is measured runs on one core; the simulator, the load and this program on another."""

    def __init__(self, folder: Path, measured_core: int, load_core: int):
        self.folder = folder
        self.measured_core = measured_core
        self.load_core = load_core
        self.cleanup = contextlib.ExitStack()
        self.last_number = 0

    def path(self, name: str) -> Path:
        """One that has not been used."""
        self.last_number += 1
        return self.folder / f"{self.last_number}.{name}"

    def file(self, content: bytes) -> Path:
        path = self.path("data")
        path.write_bytes(content)
        return path

    def lines(self, *lines: str) -> Path:
        return self.file("".join(f"{line}\n" for line in lines).encode())

    def start(self, core: int, command: Sequence[object], env: Mapping[str, str]) -> Process:
        return self.cleanup.enter_context(Process(command, core, self.path("log"), env))

    def measured(self, *command: object) -> Process:
        return self.start(self.measured_core, command, {})

    def load(self, program: str, *arguments: object) -> Process:
        """Starts one of the benchmark's own clients."""
        return self.start(self.load_core, [PROGRAMS / program, *arguments], {})

    def simulator(self, devices: Mapping[str, str]) -> Simulator:
        path = self.path("sock")
        command: list[object] = [BUILD / "ftsim", "--control", path]
        for name, text in devices.items():
            kind, comma, settings = text.partition(",")
            command.append(f"{name}={kind}:{self.path(name)}{comma}{settings}")
        simulator = Simulator(self.start(self.load_core, command, {}), path, devices)
        self.cleanup.callback(simulator.connection.close, "the row is over")
        return simulator

    @contextlib.contextmanager
    def daemon(
        self, sim: Simulator, devices: Sequence[str] = (), settings: str = "", **env: str
    ) -> Iterator[Server]:
        """ftd with these devices online, by default all. `settings` is "[,KEY=VALUE...]"."""
        devices = devices or list(sim.ports)
        path = self.path("sock")
        command: list[object] = [BUILD / "ftd", "--socket", path]
        for name in devices:
            command += ["--device", f"{name}={sim.kinds[name]}:{sim.ports[name]}{settings}"]
        sim.await_closed(devices)
        with self.start(self.measured_core, command, env) as process:
            daemon = Server(process, path)
            try:
                daemon.await_state("online")
                yield daemon
                process.check_alive()
            finally:
                daemon.connection.close("the measurement is over")
