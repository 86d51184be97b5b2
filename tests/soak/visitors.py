"""What the soak's clients do. Each is a process of its own, and few live to finish."""

import base64
import itertools
import os
import time

from harness import BUILD, Connection, RpcError

TTL_MS = 500

# Methods that move nothing, by kind of device.
CHORES = {
    "txc": [("txc.file.list", {}), ("txc.display", {"text": "soak"}), ("txc.bt.scan", {})],
    "roboif": [("roboif.program.list", {}), ("roboif.memory", {})],
    "intelligent": [("device.trace", {"follow": True})],
    "smart": [("smart.search", {})],
    "roboteq": [("roboteq.parameter.list", {})],
}


def kind_of(device):
    return device.rstrip("0123456789")


def hold(rpc, claim, **lease):
    """Ends with its lease, so a value that came back after a lost link would have no owner."""
    rpc.call("io.set", device=claim.device, values={claim.motor: claim.value}, **lease)
    while not rpc.unread:
        time.sleep(TTL_MS / 4000)
        rpc.call("io.renew", device=claim.device)


def hold_with_ttl(rpc, claim):
    hold(rpc, claim, ttl_ms=TTL_MS)


def hold_with_ftcli(rpc, claim):
    quiet = os.open(os.devnull, os.O_RDWR)
    for descriptor in range(3):
        os.dup2(quiet, descriptor)
    words = ["--socket", rpc.socket.getpeername(), "set", claim.device]
    os.execl(BUILD / "ftcli", "ftcli", *words, f"{claim.motor}={claim.value}")


def pulse(rpc, claim):
    for value in itertools.cycle([claim.value, 0]):
        rpc.call("io.set", device=claim.device, values={claim.motor: value}, confirm=True)
        time.sleep(0.05)


def run(rpc, claim):
    values = {claim.motor: claim.value}
    if kind_of(claim.device) == "txc" and claim.value % 2:
        rpc.call("txc.move", device=claim.device, motors=values, distance=200)
    else:
        switch = "in_f" if kind_of(claim.device) == "roboteq" else "I1"
        never = {"channel": switch, "op": "==", "value": 1}
        rpc.call("io.run", device=claim.device, values=values, until=never)


def watch(rpc, device):
    rpc.call("events.subscribe")
    rpc.call("io.subscribe", device=device, interval_ms=50)
    while rpc.read():
        pass


def never_read(rpc, device):
    rpc.start("io.subscribe", device=device, on="cycle")
    rpc.start("io.wait", device=device, until={"channel": "M1", "op": "==", "value": 1})
    time.sleep(3600)


def look_around(rpc, device):
    rpc.call("daemon.status")
    rpc.call("rpc.discover")
    for method in ("device.describe", "device.stats", "device.trace", "io.get"):
        rpc.call(method, device=device)


def do_chores(rpc, device):
    for call in [rpc.start(name, device=device, **rest) for name, rest in CHORES[kind_of(device)]]:
        rpc.finish(call)


def leave_a_mess(rpc, device):
    rpc.call("upload.append", data=base64.b64encode(bytes(9000)).decode())
    rpc.socket.sendall(b"\xff nonsense\n" + b"x" * 20000 + b'\n[{"jsonrpc": "2.0", "id": 1, "meth')
    time.sleep(3600)


DRIVERS = (hold, hold_with_ttl, hold_with_ftcli, pulse, run)
ONLOOKERS = (watch, never_read, look_around, do_chores, leave_a_mess)
# Their motors must stop even if they only hang.
WITH_TTL = (hold_with_ttl, hold_with_ftcli)


def visit(socket_path, priority, act, subject):
    """Being turned away is part of a soak; being misunderstood is a failure."""
    rpc = Connection(socket_path)
    try:
        rpc.call("client.hello", name=act.__name__, priority=priority)
        act(rpc, subject)
    except RpcError as error:
        if not -32099 <= error.code <= -32000:
            raise
