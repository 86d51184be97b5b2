"""Runs each example against the simulator, and looks at what the controller did."""

import signal
import subprocess
import sys

from clients import INSTALLED, finish
from harness import BUILD, PATIENCE, SOURCE, wait_for


def start(ftd, name, *words, **options):
    script = SOURCE / "examples" / name
    runner = {".py": [sys.executable, script], ".sh": ["sh", script]}
    command = runner.get(script.suffix, [BUILD / "examples" / name])
    return ftd.spawn(*command, *words, env=INSTALLED, **options)


def output_of(ftd, name):
    process = start(ftd, name)
    out, complaint = process.communicate(timeout=PATIENCE)
    assert (process.returncode, complaint) == (0, "")
    return out


def lamp_changes(sim, count):
    def lamps():
        return [change for change in sim.changes("txc") if change[0].startswith("O")]

    return wait_for(lamps, lambda changes: len(changes) >= count, "the lamps")[:count]


def test_every_example_is_listed_and_tested():
    folder = SOURCE / "examples"
    index, tests = (folder / "README.md").read_text(), open(__file__).read()
    for example in folder.iterdir():
        if example.suffix in (".c", ".py", ".sh"):
            assert f"`{example.name}`" in index and f'"{example.name.removesuffix(".c")}"' in tests


def test_running_light(bench):
    sim, ftd = bench("txc")
    process = start(ftd, "running-light.sh")
    turns = [(f"O{lamp}", duty) for lamp in [*range(1, 9), 1] for duty in (512, 0)]
    assert lamp_changes(sim, len(turns)) == turns
    process.terminate()


def test_traffic_light(bench):
    sim, ftd = bench("txc")
    process = start(ftd, "traffic_light.py")
    red, amber, green = "O1", "O2", "O3"
    assert lamp_changes(sim, 7) == [
        (red, 512), (amber, 512), (red, 0), (amber, 0), (green, 512), (amber, 512), (green, 0),
    ]
    process.send_signal(signal.SIGTERM)
    wait_for(lambda: [sim.get("txc", lamp) for lamp in (red, amber, green)], [0, 0, 0], "the lamps")


def test_stop_and_go(bench):
    sim, ftd = bench("txc", sim="pulse_rate=0")
    process = start(ftd, "stop-and-go")
    for closed in 1, 0, 1:
        sim.set("txc", I1=closed)
        sim.wait_value("txc", "M1", 512 * closed)
    sim.configure("txc", pulse_rate=2000)
    assert finish(process) == (0, "")
    sim.wait_value("txc", "M1", 0)
    assert sim.changes("txc", "M1") == [512, 0, 512, 0] and sim.get("txc", "C1") >= 1000


def test_stop_at_obstacle(bench):
    sim, ftd = bench("txc", sim="I1=15")
    process = start(ftd, "stop-at-obstacle")
    sim.wait_value("txc", "M2", 400)
    sim.set("txc", I1=14)
    assert finish(process) == (0, "")
    assert sim.changes("txc", "M1") == sim.changes("txc", "M2") == [400, 0]


def test_parking_lamp(bench):
    def shortest_flash(count):
        since = sim.mark("txc")
        wait_for(lambda: len(sim.changes("txc", "O1", since)), lambda n: n >= count, "the lamp")
        times = [r["time_us"] for r in sim.records("txc", "changes", since) if r["name"] == "O1"]
        return min(later - earlier for earlier, later in zip(times, times[1:]))

    sim, ftd = bench("txc", sim="I1=50")
    start(ftd, "parking_lamp.py")
    far = shortest_flash(3)
    sim.set("txc", I1=3)
    wait_for(lambda: shortest_flash(3), lambda near: near < far / 2, "the time between changes")


def test_motors_in_step(bench):
    sim, ftd = bench("txc")
    output_of(ftd, "motors-in-step.sh")
    assert [speed for speed in sim.changes("txc", "M1") if speed] == [512, 384]
    assert [speed for speed in sim.changes("txc", "M2") if speed] == [512, -384]
    assert sim.get("txc", "M1") == sim.get("txc", "M2") == 0
    assert ftd.get("txc", "C1") == ftd.get("txc", "C2") == 75


def test_extension_motor(bench):
    sim, ftd = bench("txc", sim="extensions=1")
    process = start(ftd, "extension-motor.sh")
    sim.wait_value("txc", "ext1.M1", 256)
    sim.set("txc", I1=1)
    assert finish(process) == (0, "")
    assert sim.changes("txc", "ext1.M1") == [256, 0] and sim.changes("txc", "M1") == []


def test_bluetooth_remote(start_sim, start_ftd):
    names = "remote", "robot"
    sim = start_sim(*(f"{name}=txc,bt_connect_delay=10ms,bt_min_gap=0ms" for name in names))
    ftd = start_ftd(*(f"{name}=txc:{sim.port(name)},timeout=20s" for name in names))
    for name in names:
        ftd.wait_state(name, "online")
    process = start(ftd, "bluetooth_remote.py", *names)
    for pressed in 1, 0, 1:
        sim.set("remote", I1=pressed)
        sim.wait_value("robot", "M1", 512 * pressed)
    assert sim.get("remote", "bt_messages") >= 3 and sim.changes("remote", "M1") == []
    process.terminate()
    sim.wait_value("robot", "M1", 0)


def test_ds1631(bench):
    _, ftd = bench("txc", sim="ds1631_temperature=-10250")
    assert output_of(ftd, "ds1631.py") == "-10.25 C\n"


def test_tpa81(bench):
    sim, ftd = bench("txc")
    sim.set("txc", tpa81_ambient=19, tpa81_pixel1=30, tpa81_pixel8=36)
    assert output_of(ftd, "tpa81.py") == "ambient 19 C, pixels 30 22 22 22 22 22 22 36\n"


def test_manual_override(bench):
    sim, ftd = bench("roboteq")
    process = start(ftd, "manual_override.py", stdin=subprocess.PIPE)
    sim.wait_value("roboteq", "M1", 40)
    for typed, speed in ("-30", -30), ("100%", 127), ("", 40):
        print(typed, file=process.stdin, flush=True)
        sim.wait_value("roboteq", "M1", speed)
    assert finish(process) == (0, "")
    assert sim.changes("roboteq", "M1") == [40, -30, 127, 0, 40, 0]
