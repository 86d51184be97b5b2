"""An exception class for each reason that the daemon gives, and two for losing it."""

from __future__ import annotations

from typing import Any, ClassVar


class Error(Exception):
    """Its text is a sentence for a person. `code` and `data` are the daemon's, if it answered."""

    reason: ClassVar[str] = "unknown"

    def __init__(self, message: str, code: int | None = None, data: dict[str, Any] | None = None):
        # A traceback prints this text, so it must not be able to steer a terminal.
        super().__init__("".join(c if c.isprintable() else ascii(c)[1:-1] for c in message))
        self.code = code
        self.data = data or {}


class NoDaemon(Error):
    """Nothing listens on the socket, or it may not be used."""

    reason = "no_daemon"


class Disconnected(Error):
    """The connection has ended, and its leases with it."""

    reason = "disconnected"


class NoDevice(Error):
    """No device has that name."""

    reason = "no_device"


class Offline(Error):
    """The device is not online."""

    reason = "offline"


class Busy(Error):
    """Another client is in the way; data["owner"] says which, where that is known."""

    reason = "busy"


class EmergencyStop(Error):
    """The emergency stop is engaged."""

    reason = "estop"


class Interlock(Error):
    """An interlock blocks the output."""

    reason = "interlock"


class Timeout(Error):
    """The condition did not come to hold in time."""

    reason = "timeout"


class DeviceError(Error):
    """The controller refused or failed."""

    reason = "device_error"


class Unsupported(Error):
    """This controller cannot do that."""

    reason = "unsupported"


class NeedsForce(Error):
    """The call can do damage, and needs force=True."""

    reason = "needs_force"


class Limit(Error):
    """The request is beyond one of the daemon's limits."""

    reason = "limit"


class Cancelled(Error):
    """The lease has ended."""

    reason = "cancelled"


class ParseError(Error):
    """The daemon could not read the request."""

    reason = "parse"


class InvalidRequest(Error):
    """The request is not JSON-RPC."""

    reason = "invalid_request"


class NoMethod(Error):
    """No method has that name."""

    reason = "no_method"


class InvalidParams(Error):
    """A parameter, channel, mode or value is wrong."""

    reason = "invalid_params"


_BY_REASON = {kind.reason: kind for kind in Error.__subclasses__()}
_STANDARD = {
    -32700: "parse",
    -32600: "invalid_request",
    -32601: "no_method",
    -32602: "invalid_params",
}


def from_reply(error: dict[str, Any]) -> Error:
    """The exception for a reply's error object; a plain Error for a reason newer than we are."""
    data = error.get("data") or {}
    kind = _BY_REASON.get(_STANDARD.get(error.get("code", 0), data.get("reason", "")), Error)
    return kind(str(error.get("message", "the daemon gave no reason")), error.get("code"), data)
