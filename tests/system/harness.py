"""Starts the real programs for a test, and talks to them as any user's program would."""

import json
import os
import signal
import socket
import subprocess
import time
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("FTD_BUILD", SOURCE / "build"))

# How long a condition may take before the test fails. No test depends on less.
PATIENCE = 60


def eventually(check, what=None):
    """Polls until check() is true, and returns its value."""
    deadline = time.monotonic() + PATIENCE
    while not (value := check()):
        assert time.monotonic() < deadline, f"never happened: {what or check}"
        time.sleep(0.005)
    return value


class RpcError(Exception):
    def __init__(self, error):
        super().__init__(error["message"])
        self.code = error["code"]
        self.message = error["message"]
        self.data = error.get("data", {})
        self.reason = self.data.get("reason")


class Connection:
    """A JSON-RPC client that shares no code with the product's."""

    def __init__(self, path):
        self.socket = socket.socket(socket.AF_UNIX)
        self.socket.settimeout(PATIENCE)
        try:
            self.socket.connect(str(path))
        except OSError:
            self.socket.close()
            raise
        self.lines = self.socket.makefile("rb")
        self.unread = []
        self.last_id = 0

    def close(self):
        self.lines.close()
        self.socket.close()

    def read(self):
        """The next message, or None at the end of file."""
        line = self.lines.readline()
        return json.loads(line) if line else None

    def take(self, wanted):
        """The first message, past or to come, for which wanted() is true."""
        for at, message in enumerate(self.unread):
            if wanted(message):
                return self.unread.pop(at)
        while True:
            message = self.read()
            assert message is not None, "the server closed the connection"
            if wanted(message):
                return message
            self.unread.append(message)

    def start(self, method, /, **params):
        """Sends a request, and returns its id for finish()."""
        self.last_id += 1
        request = {"jsonrpc": "2.0", "id": self.last_id, "method": method, "params": params}
        self.socket.sendall(json.dumps(request).encode() + b"\n")
        return self.last_id

    def finish(self, call):
        reply = self.take(lambda message: message.get("id") == call)
        if "error" in reply:
            raise RpcError(reply["error"])
        return reply["result"]

    def call(self, method, /, **params):
        return self.finish(self.start(method, **params))

    def refusal(self, method, /, **params):
        """The error of a call that must fail."""
        try:
            result = self.call(method, **params)
        except RpcError as error:
            return error
        raise AssertionError(f"{method} succeeded: {result}")

    def notification(self, method):
        return self.take(lambda message: message.get("method") == method)["params"]


class Server:
    """A running ftd or ftsim, with its output in a file."""

    def __init__(self, command, socket_path, log_path, **options):
        self.socket_path = socket_path
        self.log_path = log_path
        self.connections = []
        with open(log_path, "wb") as log:
            options = {"stdout": log, "stderr": log, **options}
            self.process = subprocess.Popen([str(word) for word in command], **options)
        self.rpc = eventually(self.try_connect, f"{command[0]} listens")

    def try_connect(self):
        assert self.process.poll() is None, self.log()
        try:
            return self.connect()
        except (FileNotFoundError, ConnectionRefusedError):
            return None

    def connect(self):
        self.connections.append(Connection(self.socket_path))
        return self.connections[-1]

    def call(self, method, /, **params):
        return self.rpc.call(method, **params)

    def log(self):
        return self.log_path.read_text(errors="replace")

    def stop(self, how=signal.SIGTERM):
        """Ends it, and returns its exit status."""
        self.process.send_signal(how)
        self.process.send_signal(signal.SIGCONT)
        try:
            return self.process.wait(PATIENCE)
        finally:
            self.process.kill()
            for connection in self.connections:
                connection.close()
