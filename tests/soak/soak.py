"""Runs ftd on 32 simulated devices while clients are killed, cables pulled and the file reloaded.

The run is cut into rounds. After each, all comes to rest, and ftd is measured in the same state.
"""

import argparse
import multiprocessing
import os
import random
import signal
import sys
import tempfile
import time
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import visitors
from harness import Daemon, Simulator, wait_for
from ledger import Claim, Ledger

# Each kind's count, and its speeds. An Intelligent Interface pulses its motors at all but the top.
KINDS = {
    "txc": (10, range(1, 513)),
    "roboif": (6, range(1, 9)),
    "intelligent": (4, [8]),
    "smart": (6, range(1, 128)),
    "roboteq": (6, range(1, 128)),
}
DEVICES = [f"{kind}{number}" for kind, (count, _) in KINDS.items() for number in range(count)]
MOTORS = ("M1", "M2")
ROUNDS = 12
TICK = 0.1
MOST_CLIENTS = 48
# Over all rounds but the first third, in which the heap finds its size.
MOST_GROWTH_KIB = 128
FORK = multiprocessing.get_context("fork")


@dataclass
class Client:
    process: multiprocessing.Process
    claim: Claim | None
    dies_at: float
    hangs_at: float | None


class Soak:
    def __init__(self, folder, seed):
        self.random = random.Random(seed)
        self.ledger = Ledger()
        self.clients = []
        self.counts = Counter()
        self.log_read = dict.fromkeys(DEVICES, 0)
        self.configured = DEVICES
        self.folder = folder
        self.sim = self.ftd = None

    def start(self):
        devices = [f"{name}={visitors.kind_of(name)},log_size=1000" for name in DEVICES]
        self.sim = Simulator(self.folder, devices)
        self.ftd = Daemon(self.folder, [], self.config_text())
        self.ftd.call("daemon.status")

    def config_text(self, changed=(), blocked=None):
        text = "[ftd]\nautodetect = no\n"
        for name in self.configured:
            text += f"[device {name}]\ndriver = {visitors.kind_of(name)}\n"
            text += f"port = {self.sim.port(name)}\ntimeout = 250ms\n"
            text += "period = 20ms\nM1.alias = changed\n" if name in changed else ""
        if blocked:
            text += f"[interlock guard]\nwhen = {blocked} I2 == 0\nblock = {blocked} M1 > 0\n"
        return text

    def load(self, text):
        self.ftd.write_config(text)
        self.ftd.process.send_signal(signal.SIGHUP)
        self.counts["reloads"] += 1

    def reload(self, now):
        """A device that cannot be reached stays, as nobody could stop it once it is removed."""
        online = [name for name in self.online() if self.ledger.in_reach(name, now)]
        removed = self.random.sample(online, min(len(online), 2))
        self.configured = [name for name in DEVICES if name not in removed]
        blocked = self.random.choice([name for name in self.configured if "txc" in name])
        self.load(self.config_text(self.random.sample(DEVICES, 3), blocked))

    def online(self):
        devices = self.ftd.call("device.list")["devices"]
        return [each["name"] for each in devices if each["state"] == "online"]

    def unplug(self, now):
        device = self.random.choice(self.configured)
        duration_ms = self.random.choice([1, 50, 500, 3000])
        self.sim.fault(device, "unplug", duration_ms=duration_ms)
        self.ledger.unplug(device, time.monotonic() + duration_ms / 1000)
        self.counts["unplugs"] += 1

    def estop(self, now):
        self.ftd.call("estop.engage", reason="soak")
        self.ftd.call("estop.clear")
        self.counts["emergency stops"] += 1

    def arrive(self, now):
        device = self.random.choice(DEVICES)
        act = self.random.choice(2 * visitors.DRIVERS + visitors.ONLOOKERS)
        claim = None
        if act in visitors.DRIVERS:
            speeds = KINDS[visitors.kind_of(device)][1]
            values = [self.random.choice(speeds) * self.random.choice([-1, 1]) for _ in range(4)]
            claim = self.ledger.claim(device, self.random.choice(MOTORS), values, now)
            if not claim:
                return
        arguments = self.ftd.socket_path, self.random.choice([40, 50, 60]), act, claim or device
        process = FORK.Process(target=visitors.visit, name=act.__name__, args=arguments)
        process.start()
        life = self.random.choice([0, 0.2, 1, 3, 8])
        hangs = act in visitors.WITH_TTL and life == 8
        self.clients.append(Client(process, claim, now + life, now + 2 if hangs else None))
        self.counts["clients"] += 1

    def tend(self, client, now):
        process, claim = client.process, client.claim
        if now >= client.dies_at and process.is_alive():
            process.kill()
            process.join()
            self.counts["killed"] += 1
        if not process.is_alive():
            refused = process.name == visitors.hold_with_ftcli.__name__ and process.exitcode == 1
            assert process.exitcode in (0, -signal.SIGKILL) or refused, f"{process} failed"
            if claim:
                claim.end = min(claim.end, time.monotonic())
            process.close()
            self.clients.remove(client)
        elif client.hangs_at and now >= client.hangs_at:
            os.kill(process.pid, signal.SIGSTOP)
            claim.end = time.monotonic() + visitors.TTL_MS / 1000
            client.hangs_at = None
            self.counts["hung"] += 1

    def judge(self):
        now = time.monotonic()
        calls = {
            name: self.sim.rpc.start("sim.log", device=name, only="changes", since=since)
            for name, since in self.log_read.items()
        }
        for name, call in calls.items():
            log = self.sim.rpc.finish(call)
            assert not log["truncated"], f"the log of {name} has overflowed"
            self.log_read[name] = log["seq"]
            for change in log["changes"]:
                if change["name"].startswith("M"):
                    at = change["time_us"] / 1e6
                    self.ledger.note_change(name, change["name"], change["value"], at)
        self.ledger.check(now)

    def play(self, seconds):
        end = time.monotonic() + seconds
        while (now := time.monotonic()) < end:
            assert self.ftd.process.poll() is None, "ftd has ended"
            for client in list(self.clients):
                self.tend(client, now)
            for _ in range(min(2, MOST_CLIENTS - len(self.clients))):
                self.arrive(now)
            for event, every in ((self.unplug, 2), (self.reload, 5), (self.estop, 30)):
                if self.random.random() < TICK / every:
                    event(now)
            self.judge()
            time.sleep(max(0, now + TICK - time.monotonic()))

    def is_at_rest(self):
        self.judge()
        clients = self.ftd.call("daemon.status")["clients"]
        return not self.ledger.running and len(clients) == 1 and len(self.online()) == len(DEVICES)

    def rest(self):
        for client in list(self.clients):
            self.tend(client, client.dies_at)
        self.configured = DEVICES
        self.load(self.config_text())
        time.sleep(1)  # for the threads that open and close ports to end
        wait_for(self.is_at_rest, True, "rest, with all devices online and no client")

    def measure(self):
        """The least of several looks, as a port may be reopening at any one."""
        process = Path(f"/proc/{self.ftd.process.pid}")
        looks = []
        for _ in range(5):
            status = dict(line.split(":", 1) for line in (process / "status").open())
            memory = sum(int(status[key].split()[0]) for key in ("RssAnon", "VmSwap"))
            looks.append((memory, len(os.listdir(process / "fd")), int(status["Threads"])))
            time.sleep(TICK)
        return [min(column) for column in zip(*looks)]

    def stop_in_full_swing(self):
        self.play(3)
        reachable = [name for name in self.online() if self.ledger.in_reach(name, time.monotonic())]
        for client in self.clients:
            os.kill(client.process.pid, signal.SIGSTOP)
        status = self.ftd.stop()
        assert status == 0, f"ftd exited with {status}"
        self.judge()
        left = [motor for motor in self.ledger.running if motor[0] in reachable]
        assert not left, f"ftd left these running as it stopped: {left}"

    def finish(self):
        for client in self.clients:
            client.process.kill()
        for server in filter(None, (self.ftd, self.sim)):
            server.kill()


def check_flat(rests, with_memory):
    memory, descriptors, threads = zip(*rests)
    third = len(rests) // 3
    for name, counts in (("descriptors", descriptors), ("threads", threads)):
        assert min(counts[-2:]) <= max(counts[:2]), f"ftd's {name} grew: {counts}"
    growth = min(memory[-2:]) - max(memory[:third])
    assert growth <= MOST_GROWTH_KIB or not with_memory, f"ftd's memory grew by {growth} KiB"


def run(soak, minutes, sanitized):
    soak.start()
    soak.rest()
    rests = []
    print("round  private KiB  descriptors  threads  clients so far", flush=True)
    for number in range(1, ROUNDS + 1):
        soak.play(60 * minutes / ROUNDS)
        soak.rest()
        rests.append(soak.measure())
        print("{:5}{:13}{:13}{:9}{:16}".format(number, *rests[-1], soak.counts["clients"]))
        sys.stdout.flush()
    soak.stop_in_full_swing()
    check_flat(rests, with_memory=not sanitized)
    starts = soak.ledger.starts
    assert all(starts[name] for name in DEVICES), f"a device never ran a motor: {dict(starts)}"
    soak.counts["motor starts"] = sum(starts.values())
    soak.counts["twitches of a ROBO Interface after an unplug"] = soak.ledger.twitches


def main():
    parser = argparse.ArgumentParser(prog="./run soak", description=__doc__)
    parser.add_argument("minutes", type=float, nargs="?", default=20, help="20 by default")
    sanitizer = parser.add_mutually_exclusive_group()
    for flag in ("--asan", "--tsan"):
        sanitizer.add_argument(flag, dest="sanitized", action="store_true")
    options = parser.parse_args()
    if not 1 <= options.minutes < 1e6:
        parser.error("a soak takes one minute or more")
    seed = int(os.environ.get("FTD_SEED", 1))
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    print(f"{options.minutes:g} minutes, {len(DEVICES)} devices, FTD_SEED={seed}")
    with tempfile.TemporaryDirectory(prefix="ftd-", dir="/tmp") as folder:
        soak = Soak(Path(folder), seed)
        try:
            run(soak, options.minutes, options.sanitized)
        except Exception:
            for server in filter(None, (soak.sim, soak.ftd)):
                print(*server.log().splitlines()[-100:], sep="\n", flush=True)
            raise
        finally:
            soak.finish()
    print("soak: passed with", ", ".join(f"{count} {what}" for what, count in soak.counts.items()))


if __name__ == "__main__":
    main()
