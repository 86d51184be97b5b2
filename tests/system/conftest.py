"""Fixtures that start ftsim and ftd, and see to it that both end cleanly."""

import tempfile
from pathlib import Path

import pytest

from harness import Daemon, Simulator

# Settings under which a stalled machine cannot fail a test, by driver.
PATIENT_SIM = {name: "watchdog=60s" for name in ("roboif", "intelligent", "roboteq")}
PATIENT_DEVICE = {**PATIENT_SIM, "roboteq": "watchdog=60s,ttl=off"}
PATIENT_SIM["txc"] = "silence_timeout=60s,frame_timeout=60s"


@pytest.fixture
def new_folder():
    """Makes folders whose paths are short enough for sockets, as tmp_path may not be."""
    with tempfile.TemporaryDirectory(prefix="ftd-", dir="/tmp") as top:
        yield lambda: Path(tempfile.mkdtemp(dir=top))


@pytest.fixture
def servers(new_folder):
    """What is running. Daemons end first, so that they can still reach their controllers."""
    started = []
    yield started
    complaints = []
    for server in sorted(started, key=lambda each: isinstance(each, Simulator)):
        try:
            complaints.append(server.finish())
            print(server.log())
        except Exception as error:  # the others must still be ended
            complaints.append(repr(error))
    assert not any(complaints), "\n".join(filter(None, complaints))


@pytest.fixture
def start_sim(servers, new_folder):
    """start_sim("a=txc", "b=roboif,extensions=1"). An earlier one's `folder` gives its ports."""

    def start(*devices, folder=None, **options):
        servers.append(Simulator(folder or new_folder(), devices, **options))
        return servers[-1]

    return start


@pytest.fixture
def start_ftd(servers, new_folder):
    """start_ftd("a=txc:PORT", config=TEXT, args=[...], env={...}).

    With an earlier one's `folder` it is a restart, on the same socket and the same state.
    """

    def start(*devices, folder=None, **options):
        servers.append(Daemon(folder or new_folder(), devices, **options))
        return servers[-1]

    return start


def with_settings(head, *lists):
    """Appends lists of KEY=VALUE to `head`. Where a key comes twice, the later one counts."""
    items = [item for each in lists if each for item in each.split(",")]
    return ",".join([head, *{item.partition("=")[0]: item for item in items}.values()])


@pytest.fixture
def bench(start_sim, start_ftd):
    """sim, ftd = bench("txc"): one device that is online, named after its driver."""

    def start(driver, sim="", device="", **options):
        simulator = start_sim(with_settings(f"{driver}={driver}", PATIENT_SIM.get(driver), sim))
        head = f"{driver}={driver}:{simulator.port(driver)}"
        keys = with_settings(head, "timeout=20s", PATIENT_DEVICE.get(driver), device)
        ftd = start_ftd(keys, **options)
        ftd.wait_state(driver, "online")
        return simulator, ftd

    return start
