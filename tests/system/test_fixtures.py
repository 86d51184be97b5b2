"""The fixtures that the other whole-program tests rely on."""

import signal

import pytest

from harness import eventually


@pytest.mark.parametrize("driver", ["txc", "roboif", "intelligent", "smart", "roboteq"])
def test_a_bench_carries_values_both_ways(bench, driver):
    sim, ftd = bench(driver)
    switch = "in_f" if driver == "roboteq" else "I1"
    for level in (1, 0):
        sim.set(driver, {switch: level})
        ftd.wait_value(driver, switch, level)
    assert driver in ftd.cli("list").stdout
    holder = ftd.spawn_cli("set", driver, "M1=100%")
    eventually(lambda: any(sim.changes(driver, "M1")))
    holder.kill()
    sim.wait_value(driver, "M1", 0)


def test_a_server_that_dies_by_itself_is_a_complaint(start_sim, servers):
    sim = start_sim("a=smart")
    servers.remove(sim)
    sim.process.send_signal(signal.SIGUSR1)
    sim.process.wait()
    assert f"exited with {-signal.SIGUSR1}" in sim.finish()
