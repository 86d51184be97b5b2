"""A client of ftd, the daemon for robot controllers.

    import ftd

    with ftd.connect() as c:
        c["crane"].run(M1=256, until="I1==1")

Times are in seconds. A client is for one thread at a time, and never reconnects or resends.
"""

from .client import Client, connect
from .connection import Event
from .device import Device, Snapshot, Value
from .errors import (
    Busy,
    Cancelled,
    DeviceError,
    Disconnected,
    EmergencyStop,
    Error,
    Interlock,
    InvalidParams,
    InvalidRequest,
    Limit,
    NeedsForce,
    NoDaemon,
    NoDevice,
    NoMethod,
    Offline,
    ParseError,
    Timeout,
    Unsupported,
)

__all__ = [
    "Busy",
    "Cancelled",
    "Client",
    "Device",
    "DeviceError",
    "Disconnected",
    "EmergencyStop",
    "Error",
    "Event",
    "Interlock",
    "InvalidParams",
    "InvalidRequest",
    "Limit",
    "NeedsForce",
    "NoDaemon",
    "NoDevice",
    "NoMethod",
    "Offline",
    "ParseError",
    "Snapshot",
    "Timeout",
    "Unsupported",
    "Value",
    "connect",
]
