"""For each driver: what its controller is told when an owner, a cable or the daemon fails."""

import signal

import pytest

from harness import eventually

SPEEDS = {"txc": 300, "roboif": 8, "intelligent": 8, "smart": 90, "roboteq": 90}


class Motor:
    """M1 of one simulated controller, and the daemon that has it."""

    def __init__(self, bench, driver):
        self.bench, self.driver, self.speed = bench, driver, SPEEDS[driver]

    def connect(self, device=""):
        self.sim, self.ftd = self.bench(self.driver, device=device)

    def start(self):
        """Drives it from the test's own connection. Under a short timeout that may take tries."""
        def running():
            if self.ftd.get(self.driver, "M1") == 0:
                self.ftd.rpc.start("io.set", device=self.driver, values={"M1": self.speed})
            return self.told() == self.speed
        eventually(running)
        self.since = self.sim.mark(self.driver)

    def told(self):
        return self.sim.get(self.driver, "M1")

    def assert_stopped_for_good(self, ftd=None):
        """It has been told to stop, and the value did not return with further exchanges."""
        ftd = ftd or self.ftd
        ftd.wait_value(self.driver, "M1", 0)
        cycles = self.cycles(ftd)
        eventually(lambda: self.cycles(ftd) > cycles + 10)
        assert self.sim.changes(self.driver, "M1", self.since) == [0]

    def cycles(self, ftd):
        return ftd.call("device.stats", device=self.driver)["cycles"]

    def fault(self, kind):
        self.sim.fault(self.driver, kind)


@pytest.fixture(params=SPEEDS)
def motor(request, bench):
    return Motor(bench, request.param)


@pytest.mark.parametrize("blow", [signal.SIGKILL, signal.SIGSTOP])
def test_the_owner_dies_or_hangs(motor, blow):
    motor.connect()

    def hold():
        """A stalled machine can make ftcli miss its own ttl, and then it exits."""
        owner = motor.ftd.spawn_cli("set", motor.driver, f"M1={motor.speed}")
        eventually(lambda: motor.told() == motor.speed or owner.poll() is not None)
        motor.since = motor.sim.mark(motor.driver)
        return owner if motor.told() == motor.speed else None

    eventually(hold).send_signal(blow)
    motor.assert_stopped_for_good()


def test_the_cable_is_pulled_and_put_back(motor):
    motor.connect()
    motor.start()
    motor.fault("unplug")
    assert motor.ftd.rpc.notification("lease.ended")["reason"] == "offline"
    motor.fault("plug")
    motor.assert_stopped_for_good()
    assert motor.ftd.call("device.stats", device=motor.driver)["reconnects"] == 1


def test_the_controller_falls_silent(motor):
    motor.connect("timeout=200ms")
    motor.start()
    motor.fault("silence")
    motor.ftd.wait_state(motor.driver, "offline")
    assert motor.ftd.rpc.notification("lease.ended")["reason"] == "offline"
    motor.fault("clear")
    motor.assert_stopped_for_good()


def test_the_controller_resets(motor):
    if motor.driver == "intelligent":
        pytest.skip("this protocol has no state, so a reset cannot be seen")
    # A Smart Controller shows a reset only by forgetting a mode.
    motor.connect("timeout=200ms" + ",I1.mode=voltage" * (motor.driver == "smart"))
    motor.start()
    motor.fault("reset")
    assert motor.ftd.rpc.notification("lease.ended")["reason"] == "offline"
    motor.ftd.wait_value(motor.driver, "M1", 0)
    assert motor.told() == 0


@pytest.mark.parametrize("driver", ["roboif", "smart", "roboteq"])
def test_the_controller_keeps_resetting(bench, driver):
    sim, ftd = bench(driver, device="timeout=200ms" + ",I1.mode=voltage" * (driver == "smart"))

    def cycles():
        return ftd.call("device.stats", device=driver)["cycles"]

    def is_called_a_loop():
        """Resets it once more, as soon as it has answered for a while."""
        before = cycles()
        eventually(lambda: cycles() > before + 50)
        sim.fault(driver, "reset")
        return "keeps resetting" in ftd.wait_state(driver, "offline")["reason"]

    eventually(is_called_a_loop)
    eventually(lambda: "expected" in ftd.log().partition("keeps resetting")[2])
    ftd.wait_state(driver, "online")


def test_the_daemon_is_told_to_stop(motor):
    motor.connect()
    motor.start()
    motor.ftd.process.terminate()
    assert motor.ftd.rpc.notification("lease.ended")["reason"] == "shutdown"
    assert motor.ftd.stop() == 0
    motor.sim.wait_value(motor.driver, "M1", 0)
    assert motor.sim.changes(motor.driver, "M1", motor.since) == [0]
    assert not motor.ftd.socket_path.exists()


def test_the_daemon_is_killed_and_restarted(motor, start_ftd):
    motor.connect()
    motor.start()
    motor.ftd.kill()
    assert motor.told() == motor.speed
    device = motor.ftd.process.args[-1]
    motor.assert_stopped_for_good(start_ftd(device, folder=motor.ftd.folder))


def test_no_stray_signal_leaves_a_motor_running(bench):
    sim, ftd = bench("txc")
    for stray in (signal.SIGTSTP, signal.SIGUSR1, signal.SIGUSR2, signal.SIGALRM):
        ftd.process.send_signal(stray)
    ftd.call("io.set", device="txc", values={"M1": 99}, confirm=True)
    assert ftd.stop(signal.SIGQUIT) == 0
    assert sim.get("txc", "M1") == 0


def test_a_controller_that_does_not_confirm_at_exit_is_logged(bench):
    sim, ftd = bench("txc")
    ftd.call("io.set", device="txc", values={"M1": 1}, confirm=True)
    sim.fault("txc", "silence")
    assert ftd.stop() == 0
    assert "txc: did not confirm safe values" in ftd.log()
