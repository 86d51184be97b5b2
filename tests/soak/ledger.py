"""Judges motors by the simulator's log alone: each must have an owner for the value it runs at."""

import math
from collections import defaultdict
from dataclasses import dataclass

# Seconds, and generous, because a machine that is busy must not fail the run.
TIME_TO_STOP = 2
TIME_TO_RECONNECT = 5
LONGEST_TWITCH = 0.5


@dataclass
class Claim:
    """One client's right to run one motor at one value."""

    device: str
    motor: str
    value: int
    start: float
    end: float = math.inf

    def covers(self, value, time):
        return value == self.value and self.start <= time <= self.end + TIME_TO_STOP


class Ledger:
    def __init__(self):
        self.claims = defaultdict(list)
        self.running = {}
        self.cut_off = {}
        self.twitching = {}
        self.twitches = 0
        self.starts = defaultdict(int)

    def claim(self, device, motor, values, now):
        """Takes a value that no recent owner had, so that none can hide another's; or None."""
        claims = self.claims[device, motor]
        claims[:] = [each for each in claims if now < each.end + 2 * TIME_TO_STOP]
        taken = {each.value for each in claims}
        value = next((each for each in values if each not in taken), None)
        if value is None:
            return None
        claims.append(Claim(device, motor, value, now))
        return claims[-1]

    def unplug(self, device, until):
        self.cut_off[device] = max(until + TIME_TO_RECONNECT, self.cut_off.get(device, 0))

    def in_reach(self, device, now):
        return now > self.cut_off.get(device, 0)

    def is_owned(self, device, motor, value, time):
        return any(each.covers(value, time) for each in self.claims[device, motor])

    def may_twitch(self, device, time):
        """A ROBO Interface keeps a request that the cable cut short; any next bytes complete it."""
        return device.startswith("roboif") and not self.in_reach(device, time)

    def check_twitch(self, device, motor, time):
        began = self.twitching.get((device, motor), time)
        assert time - began <= LONGEST_TWITCH, f"{motor} of {device} came back on at {began:.3f}"

    def note_change(self, device, motor, value, time):
        """A pulled cable excuses a motor that runs on, and not one that starts."""
        self.check_twitch(device, motor, time)
        if value == 0:
            self.running.pop((device, motor), None)
            self.twitching.pop((device, motor), None)
            return
        if self.may_twitch(device, time) and not self.is_owned(device, motor, value, time):
            self.twitching.setdefault((device, motor), time)
            self.twitches += 1
            return
        assert self.is_owned(device, motor, value, time), (
            f"{motor} of {device} went to {value} at {time:.3f}, which no live client asked for: "
            f"{self.claims[device, motor]}"
        )
        self.running[device, motor] = value
        self.starts[device] += 1

    def check(self, now):
        """Every change up to `now` has been noted."""
        for device, motor in self.twitching:
            self.check_twitch(device, motor, now)
        for (device, motor), value in self.running.items():
            assert self.is_owned(device, motor, value, now) or not self.in_reach(device, now), (
                f"{motor} of {device} still runs at {value} with no owner at {now:.3f}: "
                f"{self.claims[device, motor]}"
            )
