"""The client: a connection whose outputs stop when it ends."""

from __future__ import annotations

import contextlib
import os
import sys
from types import TracebackType
from typing import Any, Iterator

from .address import open_socket
from .connection import Connection, Event
from .device import Device, given
from .errors import Error, NoMethod

LONGEST_NAME = 31
CLOSE_TIMEOUT = 30.0  # for a daemon that hangs; one that works gives up on a device far sooner


def connect(
    path: str | os.PathLike[str] | None = None,
    *,
    name: str | None = None,
    priority: int | None = None,
) -> Client:
    """Connects to `path`, else to $FTD_SOCKET, else to the user's daemon or the system's.

    Others see `name`, by default the script's. A higher `priority` (0 to 100, default 50) takes
    outputs over from a lower one.
    """
    connection = Connection(open_socket(None if path is None else os.fspath(path)))
    try:
        hello = connection.call("client.hello", given(name=name or _own_name(), priority=priority))
    except BaseException:
        connection.close("the connection was not accepted")
        raise
    return Client(connection, hello["client"])


def _own_name() -> str:
    script = os.path.basename(sys.argv[0]) if sys.argv else ""
    plain = "".join(c if c.isascii() and c.isprintable() else "?" for c in script)
    return plain[:LONGEST_NAME] if plain and not plain.startswith("-") else "python"


class Client:
    """Made by connect(). `client["crane"]` is a Device."""

    def __init__(self, connection: Connection, client_id: int):
        self._connection = connection
        self._id = client_id
        self._hears_events = False

    def __enter__(self) -> Client:
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        # A failure to confirm must not hide the exception that ended the block.
        with contextlib.suppress(Error) if error else contextlib.nullcontext():
            self.close()

    def __getitem__(self, name: str) -> Device:
        if not isinstance(name, str):
            raise TypeError("a device goes by its name; devices() lists them")
        return Device(self._connection, name)

    def close(self) -> None:
        """Stops this client's outputs, and raises unless the controllers confirm it.

        Latched outputs stay on. The connection ends in any case, which stops the others too.
        """
        try:
            if not self._connection.why_closed:
                with contextlib.suppress(NoMethod):  # the simulator's control socket has no leases
                    self._release_leases()
        finally:
            self._connection.close("the client has been closed")

    def _release_leases(self) -> None:
        # By name, because a release of a whole device would clear latched outputs as well.
        clients = self._connection.call("daemon.status", {}, CLOSE_TIMEOUT)["clients"]
        leases = [lease for one in clients if one["client"] == self._id for lease in one["leases"]]
        wanted = [given(device=lease["device"], channels=lease["channels"]) for lease in leases]
        for params in wanted[1:]:  # so that no device runs on while another is awaited
            self._connection.send("io.release", params)
        for params in wanted:
            self._connection.call("io.release", params, CLOSE_TIMEOUT)

    def call(self, method: str, /, **params: Any) -> Any:
        """Calls any method, and returns its result."""
        return self._connection.call(method, params)

    def devices(self) -> list[Device]:
        return [self[device["name"]] for device in self.call("device.list")["devices"]]

    def estop(self, reason: str | None = None) -> list[str]:
        """Engages the emergency stop, and returns the devices that did not confirm it."""
        return list(self.call("estop.engage", **given(reason=reason))["unconfirmed"])

    def clear_estop(self) -> None:
        self.call("estop.clear")

    def sleep(self, seconds: float) -> None:
        """As time.sleep(), but raises Disconnected as soon as the daemon goes."""
        self._connection.wait_for(lambda: False, seconds)

    def events(self, timeout: float | None = None) -> Iterator[Event]:
        """Turns events on, and yields notifications until none has come for `timeout`."""
        if not self._hears_events:
            self.call("events.subscribe")
            self._hears_events = True
        return self._take_events(timeout)

    def _take_events(self, timeout: float | None) -> Iterator[Event]:
        events = self._connection.events
        while self._connection.wait_for(lambda: bool(events), timeout):
            yield events.popleft()
