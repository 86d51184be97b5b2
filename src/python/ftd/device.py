"""One device's channels."""

from __future__ import annotations

import contextlib
import math
import re
from collections import deque
from dataclasses import dataclass
from typing import Any, Generator, Mapping, Union

from .connection import Connection, Json
from .errors import Disconnected, InvalidParams, NoDevice

Value = Union[int, str]  # a number, True or False, or a share such as "-50%"

_CONDITION = re.compile(
    r"\s*(?:(?P<device>[^\s=!<>]+)\s+)?(?P<channel>[^\s=!<>]+)"
    r"\s*(?P<op>[=!<>]=|[<>])\s*(?P<value>[-+]?[0-9]+)\s*"
)


def given(**params: Any) -> Json:
    return {key: value for key, value in params.items() if value is not None}


def _milliseconds(seconds: float | None) -> int | None:
    # Upwards, so that a short time never becomes none; round() first takes off the float's noise.
    return None if seconds is None else math.ceil(round(seconds * 1000, 6))


def _condition(text: str) -> Json:
    match = _CONDITION.fullmatch(text)
    if not match:
        raise InvalidParams(
            f"{text!r} is not a condition: write a channel, one of == != < <= > >= "
            'and a whole number, such as "I1==1"'
        )
    return {**given(**match.groupdict()), "value": int(match["value"])}


@dataclass(frozen=True)
class Snapshot:
    """Channels by their own names, with None for unknown. `snapshot["I1"]` is one of them."""

    device: str
    seq: int  # counts the device's exchanges
    time_us: int  # of the last reply, on the clock of time.monotonic()
    values: dict[str, int | None]
    changed: dict[str, int | None]  # in a watch, what this update brought; otherwise all
    skipped: int  # updates merged into this one because the program fell behind

    def __getitem__(self, channel: str) -> int | None:
        for name, value in self.values.items():
            if name.lower() == channel.lower():
                return value
        raise KeyError(f"{channel} is not among {', '.join(self.values)}")


def _snapshot(result: Json, earlier: Mapping[str, int | None] | None = None) -> Snapshot:
    changed = result["values"]
    values = {**(earlier or {}), **changed}
    skipped = result.get("skipped", 0)
    return Snapshot(result["device"], result["seq"], result["time_us"], values, changed, skipped)


class Device:
    """Channels go by keyword, or in a mapping where the name is no identifier: {"ext1.M1": 64}."""

    def __init__(self, connection: Connection, name: str):
        self._connection = connection
        self.name = name

    def __repr__(self) -> str:
        return f"<ftd.Device {self.name!r}>"

    def call(self, method: str, /, **params: Any) -> Any:
        """Calls any method that takes `device`, such as txc.move."""
        return self._connection.call(method, {"device": self.name, **params})

    def describe(self) -> Json:
        return dict(self.call("device.describe"))

    def get(self, channel: str) -> int | None:
        """One channel's value, or None if it is unknown."""
        (value,) = self.snapshot(channel).values.values()
        return value

    def snapshot(self, *channels: str) -> Snapshot:
        """Several channels at one moment, by default all."""
        return _snapshot(self.call("io.get", **given(channels=channels or None)))

    def set(
        self,
        values: Mapping[str, Value] | None = None,
        /,
        *,
        ttl: float | None = None,
        latch: bool = False,
        confirm: bool = False,
        **channels: Value,
    ) -> None:
        """Sets all of the outputs or none, and holds them until released or the client ends.

        With `ttl` they stop unless renewed or set again in time. With `latch` they have no owner
        and stay on. With `confirm` this returns only once the controller has the values.
        """
        options = given(ttl_ms=_milliseconds(ttl), latch=latch or None, confirm=confirm or None)
        self.call("io.set", values={**(values or {}), **channels}, **options)

    def renew(self) -> None:
        """Restarts the ttl of this client's outputs here; raises Cancelled if it has none."""
        self.call("io.renew")

    def release(self, *channels: str) -> list[str]:
        """Stops outputs, by default all that are ours or latched. Returns those others keep."""
        return list(self.call("io.release", **given(channels=channels or None))["kept"])

    def run(
        self,
        values: Mapping[str, Value] | None = None,
        /,
        *,
        until: str,
        timeout: float | None = None,
        **channels: Value,
    ) -> Snapshot:
        """Drives outputs until a condition such as "I1==1" or "other I1==1" holds.

        The daemon stops them then, or after `timeout` (30 s), which raises Timeout.
        """
        params = given(until=_condition(until), timeout_ms=_milliseconds(timeout))
        return _snapshot(self.call("io.run", values={**(values or {}), **channels}, **params))

    def wait(self, until: str, *, timeout: float | None = None) -> Snapshot:
        """Returns once the condition holds; raises Timeout if it does not in time."""
        params = given(until=_condition(until), timeout_ms=_milliseconds(timeout))
        return _snapshot(self.call("io.wait", **params))

    def mode(self, modes: Mapping[str, str] | None = None, /, **channels: str) -> None:
        """Sets modes, such as I1="distance" or M1="outputs", and waits until they have settled."""
        chosen = {**(modes or {}), **channels}
        self.call("io.configure", channels={name: {"mode": mode} for name, mode in chosen.items()})

    def reset(self, *counters: str) -> None:
        """Returns once the counters read zero."""
        self.call("io.reset", channels=counters)

    def watch(
        self, *channels: str, every_cycle: bool = False, interval: float | None = None
    ) -> Generator[Snapshot, None, None]:
        """Yields the present values, then again on each change, at most once in `interval`."""
        on = "cycle" if every_cycle else "change"
        params = given(channels=channels or None, on=on, interval_ms=_milliseconds(interval))
        first = self.call("io.subscribe", **params)
        subscription = first["subscription"]
        queue = self._connection.updates[subscription] = deque([first])
        try:
            yield from self._take_updates(queue)
        finally:
            # With no reply to wait for: the garbage collector may run this amid another call.
            del self._connection.updates[subscription]
            with contextlib.suppress(Disconnected):
                self._connection.send("io.unsubscribe", {"subscription": subscription})

    def _take_updates(self, queue: deque[Json]) -> Generator[Snapshot, None, None]:
        known: dict[str, int | None] = {}
        while self._connection.wait_for(lambda: bool(queue), None):
            update = queue.popleft()
            snapshot = _snapshot(update, known)
            known = dict(snapshot.values)
            yield snapshot
            if update.get("ended"):
                raise NoDevice(f"{self.name} was removed from the daemon")
