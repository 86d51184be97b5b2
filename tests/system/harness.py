"""Starts the real programs for a test, and talks to them as any user's program would."""

import contextlib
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

# What a service manager above the tests may have set, and ftd would obey.
SERVICE_ENV = ("STATE_DIRECTORY", "NOTIFY_SOCKET", "WATCHDOG_USEC", "JOURNAL_STREAM", "LISTEN_FDS")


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
        self.stopped = False
        with open(log_path, "wb") as log:
            options = {"stdout": log, "stderr": log, **options}
            self.process = subprocess.Popen([str(word) for word in command], **options)
        try:
            self.rpc = eventually(self.try_connect, f"{command[0]} listens")
        except BaseException:
            self.process.kill()
            self.process.wait()
            raise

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
        self.stopped = True
        # A needless SIGCONT can cancel the stop that LeakSanitizer awaits at exit, and hang it.
        if self.process.poll() is None and self.status("State").startswith("T"):
            self.process.send_signal(signal.SIGCONT)
        self.process.send_signal(how)
        try:
            return self.process.wait(PATIENCE)
        finally:
            self.process.kill()
            for connection in self.connections:
                connection.close()

    @contextlib.contextmanager
    def frozen(self):
        """Holds it with SIGSTOP, so that several things have happened before it sees any."""
        self.process.send_signal(signal.SIGSTOP)
        try:
            eventually(lambda: self.status("State").startswith("T"))
            yield
        finally:
            self.process.send_signal(signal.SIGCONT)

    def status(self, field):
        """One field of /proc/PID/status."""
        lines = Path(f"/proc/{self.process.pid}/status").read_text().splitlines()
        return next(line for line in lines if line.startswith(field + ":")).split(":")[1].strip()

    def kill(self):
        self.stop(signal.SIGKILL)

    def finish(self):
        """Ends it, and returns a complaint unless it exited with 0 or the test killed it."""
        killed = self.stopped or self.process.poll() == -signal.SIGKILL
        status = self.stop()
        if status == 0 or (killed and status == -signal.SIGKILL):
            return None
        return f"{self.process.args[0]} exited with {status}:\n{self.log()}"


def wait_for(read, wanted, what):
    """Polls until read() equals `wanted`, or satisfies it if that is a function."""
    matches = wanted if callable(wanted) else lambda value: value == wanted
    deadline = time.monotonic() + PATIENCE
    while not matches(value := read()):
        assert time.monotonic() < deadline, f"{what} is {value!r}, and never became {wanted!r}"
        time.sleep(0.005)
    return value


class Simulator(Server):
    """ftsim, with devices given as "NAME=KIND[,KEY=VALUE...]"."""

    def __init__(self, folder, devices, args=(), **options):
        self.folder = folder
        command = [BUILD / "ftsim", "--control", folder / "sim.sock", *args]
        for device in devices:
            head, comma, settings = device.partition(",")
            command.append(f"{head}:{self.port(head.partition('=')[0])}{comma}{settings}")
        super().__init__(command, folder / "sim.sock", folder / "ftsim.log", **options)

    def port(self, device):
        return str(self.folder / device)

    def set(self, device, values=None, /, **more):
        """set("a", I1=1), or set("a", {"ext1.I1": 1})."""
        self.call("sim.set", device=device, values={**(values or {}), **more})

    def get(self, device, name=None):
        """One value, or a dict of them all."""
        if name is None:
            return self.call("sim.get", device=device)["values"]
        (value,) = self.call("sim.get", device=device, names=[name])["values"].values()
        return value

    def wait_value(self, device, name, wanted):
        return wait_for(lambda: self.get(device, name), wanted, f"the simulator's {name}")

    def configure(self, device, **options):
        return self.call("sim.configure", device=device, options=options)["options"]

    def fault(self, device, kind, **params):
        self.call("sim.fault", device=device, kind=kind, **params)

    def mark(self, device):
        """The present end of the log, for `since` below."""
        return self.call("sim.log", device=device, since=2**62)["seq"]

    def records(self, device, only, since=0):
        log = self.call("sim.log", device=device, only=only, since=since)
        assert not log["truncated"], "the log has overflowed: use mark(), or raise log_size"
        return log[only]

    def received(self, device, since=0):
        """The host's writes as the controller got them: a list of bytes objects."""
        return [bytes.fromhex(record["hex"]) for record in self.records(device, "received", since)]

    def changes(self, device, name=None, since=0):
        """The values that one output took, in order; or (name, value) pairs for all of them."""
        pairs = [(each["name"], each["value"]) for each in self.records(device, "changes", since)]
        return pairs if name is None else [value for each, value in pairs if each == name]


class Daemon(Server):
    """ftd, with devices as --device takes them, and `config` as the text or bytes of a file."""

    def __init__(self, folder, devices, config=None, args=(), env=None, wrapper=(), **options):
        self.folder = folder
        self.config_path = folder / "ftd.conf"
        self.children = []
        socket_path = folder / "ftd.sock"
        inherited = {name: value for name, value in os.environ.items() if name not in SERVICE_ENV}
        self.env = {**inherited, "FTD_SOCKET": str(socket_path)}
        command = [*wrapper, BUILD / "ftd", "--socket", socket_path, *args]
        for device in devices:
            command += ["--device", device]
        if config is None and not devices and "--demo" not in args:
            config = "[ftd]\nautodetect = no\n"  # or it would read this machine's own file
        if config is not None:
            self.write_config(config)
            command += ["--config", self.config_path]
        options["env"] = {**self.env, **(env or {})}
        super().__init__(command, socket_path, folder / "ftd.log", **options)

    def write_config(self, config):
        self.config_path.write_bytes(config if isinstance(config, bytes) else config.encode())

    def reload(self, config):
        """Replaces the file, and returns once the daemon has taken or refused it."""
        before = self.log().count("reloaded")
        self.write_config(config)
        self.process.send_signal(signal.SIGHUP)
        eventually(lambda: self.log().count("reloaded") > before)

    def device(self, name):
        """Its entry in device.list."""
        return next(each for each in self.call("device.list")["devices"] if each["name"] == name)

    def wait_state(self, name, state):
        """Returns the device's entry, with its reason."""
        return wait_for(lambda: self.device(name), lambda entry: entry["state"] == state, name)

    def get(self, device, channel):
        """A channel's value; None while it is unknown or the device is not online."""
        try:
            (value,) = self.call("io.get", device=device, channels=[channel])["values"].values()
        except RpcError as error:
            if error.reason != "offline":
                raise
            return None
        return value

    def wait_value(self, device, channel, wanted):
        return wait_for(lambda: self.get(device, channel), wanted, f"{channel} of {device}")

    def spawn(self, *command, **options):
        """Starts a client with $FTD_SOCKET set and its output piped, to be killed at teardown."""
        pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        options = {**pipes, "text": True, **options, "env": {**self.env, **options.get("env", {})}}
        self.children.append(subprocess.Popen([str(word) for word in command], **options))
        return self.children[-1]

    def spawn_cli(self, *words, **options):
        return self.spawn(BUILD / "ftcli", "--socket", self.socket_path, *words, **options)

    def cli(self, *words, status=0, input=None, **options):
        """Runs ftcli to its end, and checks its exit status unless `status` is None."""
        child = self.spawn_cli(*words, **{"stdin": subprocess.PIPE, **options})
        out, err = child.communicate(input, PATIENCE)
        assert status in (None, child.returncode), f"ftcli exited with {child.returncode}: {err}"
        return subprocess.CompletedProcess(child.args, child.returncode, out, err)

    def finish(self):
        for child in self.children:
            with child:
                child.kill()
        return super().finish()
