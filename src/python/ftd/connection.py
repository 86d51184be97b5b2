"""JSON-RPC on the socket: one call at a time, with notifications kept until they are asked for."""

from __future__ import annotations

import json
import select
import socket
import time
from collections import deque
from typing import Any, Callable, NamedTuple, NoReturn

from .errors import Disconnected, Limit, Timeout, from_reply

LONGEST_REQUEST = 16 * 1024  # the daemon's limit; its refusal would carry no id
KEPT_UPDATES = 1024  # a subscription; later ones are merged
KEPT_EVENTS = 4096  # the oldest are dropped
GONE = "the daemon closed the connection: it has stopped or is restarting"

Json = dict[str, Any]


class Event(NamedTuple):
    """A notification, such as lease.ended."""

    method: str
    params: Json


class Connection:
    def __init__(self, connected: socket.socket):
        self.events: deque[Event] = deque(maxlen=KEPT_EVENTS)
        self.updates: dict[int, deque[Json]] = {}  # by subscription
        self.why_closed: str | None = None
        self._socket = connected
        self._poller = select.poll()
        self._poller.register(connected, select.POLLIN)
        self._input = bytearray()
        self._last_id = 0
        self._reply: Json | None = None

    def close(self, why: str) -> None:
        self._socket.close()
        self.why_closed = self.why_closed or why

    def send(self, method: str, params: Json, *, call: int | None = None) -> None:
        """Without `call`, the daemon sends no reply."""
        request: Json = {"jsonrpc": "2.0", "method": method, "params": params}
        if call is not None:
            request["id"] = call
        text = json.dumps(request, separators=(",", ":"), ensure_ascii=False, allow_nan=False)
        line = text.encode() + b"\n"
        if len(line) > LONGEST_REQUEST:
            raise Limit(f"the request has {len(line)} bytes, and may have {LONGEST_REQUEST}")
        try:
            self._socket.sendall(line, socket.MSG_NOSIGNAL)
        except OSError:
            self._lose(GONE)

    def call(self, method: str, params: Json, timeout: float | None = None) -> Any:
        """Returns with any later messages unread, so a subscriber can be in place for them."""
        self._last_id += 1
        self._reply = None
        self.send(method, params, call=self._last_id)
        self.wait_for(lambda: self._reply is not None, timeout)
        return self._take_result(method)

    def _take_result(self, method: str) -> Any:
        if self._reply is None:
            raise Timeout(f"the daemon did not answer {method}")
        if "result" not in self._reply:
            raise from_reply(self._reply.get("error") or {})
        return self._reply["result"]

    def wait_for(self, done: Callable[[], bool], timeout: float | None) -> bool:
        """Takes in messages until done(); false if the time runs out first."""
        deadline = None if timeout is None else time.monotonic() + timeout
        expired = False
        while not done():
            if self.why_closed:
                self._lose(self.why_closed)
            end = self._input.find(b"\n")
            if end >= 0:
                line = self._input[:end]
                del self._input[:end + 1]
                self._accept(line)
            elif expired:
                return False
            else:
                self._read(None if deadline is None else max(0, deadline - time.monotonic()))
                expired = deadline is not None and time.monotonic() >= deadline
        return True

    def _lose(self, why: str) -> NoReturn:
        self.close(why)
        raise Disconnected(self.why_closed or why) from None

    def _read(self, timeout: float | None) -> None:
        if not self._poller.poll(None if timeout is None else timeout * 1000):
            return
        try:
            received = self._socket.recv(65536)
        except OSError:
            self._lose(GONE)
        if not received:
            self._lose(GONE)
        self._input += received

    def _accept(self, line: bytearray) -> None:
        try:
            message = json.loads(line)
        except ValueError:
            message = None
        if not isinstance(message, dict):
            self._lose("disconnected: what answers on the socket does not speak JSON-RPC")
        if "method" in message:
            self._accept_notification(Event(message["method"], message.get("params", {})))
        elif message.get("id") is None:
            # Nobody can tell which call this answers, and that one would wait for ever.
            self._lose(f"disconnected: {from_reply(message.get('error') or {})}")
        elif message["id"] == self._last_id:
            self._reply = message

    def _accept_notification(self, event: Event) -> None:
        update = event.params
        queue = self.updates.get(update["subscription"]) if event.method == "io.update" else None
        if queue is None:
            self.events.append(event)
            return
        if len(queue) >= KEPT_UPDATES:
            older = queue.pop()
            update["values"] = {**older["values"], **update["values"]}
            update["skipped"] = older.get("skipped", 0) + update.get("skipped", 0) + 1
        queue.append(update)
