"""Finds the daemon's socket, and explains why it cannot be reached."""

from __future__ import annotations

import grp
import os
import socket
import stat

from .errors import NoDaemon

SYSTEM_SOCKET = "/run/ftd/ftd.sock"


def open_socket(path: str | None) -> socket.socket:
    """Connects to `path`, else to $FTD_SOCKET, else to the user's daemon or the system's."""
    paths = _candidates(path)
    for candidate in paths:
        connection = socket.socket(socket.AF_UNIX)
        try:
            connection.connect(candidate)
            return connection
        except OSError as error:
            connection.close()
            failure = error
    if isinstance(failure, PermissionError):
        raise NoDaemon(_explain_denial(paths[-1]))
    if isinstance(failure, (FileNotFoundError, ConnectionRefusedError)):
        raise NoDaemon(
            f"no daemon listens at {' or '.join(paths)}: "
            'start one with "sudo systemctl start ftd", or try "ftd --demo"'
        )
    raise NoDaemon(f"cannot connect to {paths[-1]}: {failure.strerror or failure}")


def _candidates(path: str | None) -> list[str]:
    if path is not None:
        return [path]
    if chosen := os.environ.get("FTD_SOCKET"):
        return [chosen]
    folder = os.environ.get("XDG_RUNTIME_DIR")
    return [f"{folder}/ftd.sock", SYSTEM_SOCKET] if folder else [SYSTEM_SOCKET]


def _admitting_group(path: str) -> int | None:
    """The socket's group, or that of the folder that hides it; None if joining would not help."""
    for place, permission in (path, stat.S_IWGRP), (os.path.dirname(path), stat.S_IXGRP):
        try:
            status = os.stat(place)
        except OSError:
            continue
        return status.st_gid if status.st_mode & permission else None
    return None


def _explain_denial(path: str) -> str:
    group = _admitting_group(path)
    if group is None:
        return f"no permission to use {path}: only its owner may reach it"
    try:
        name = grp.getgrgid(group).gr_name
    except KeyError:
        name = str(group)
    return (
        f"no permission to use {path}, which is for the group {name}: "
        f'join it with "sudo usermod -aG {name} $USER", then log in again'
    )
