"""The BT Smart Controller, through the real daemon."""

import pytest

from harness import eventually

D = "smart"


@pytest.mark.parametrize("io_cycle", ["accepted", "refused"])
def test_motors_inputs_button_and_supply(bench, io_cycle):
    sim, ftd = bench(D, sim=f"io_cycle={io_cycle}")
    assert ftd.call("device.describe", device=D)["info"]["firmware"] == "1.63.R"
    ftd.call("io.set", device=D, values={"M1": -127, "M2": "50%"}, confirm=True)
    assert (sim.get(D, "M1"), sim.get(D, "M2")) == (-127, 64)
    inputs = {"I4": 1, "button": 1, "supply": 7300}
    sim.set(D, inputs)
    for name, value in inputs.items():
        ftd.wait_value(D, name, value)


@pytest.mark.parametrize("where, modes", [("daemon", (11, 10)), ("controller", (15, 13))])
def test_thresholds(bench, where, modes):
    sim, ftd = bench(D, sim="I1_ohm=600,I2_mv=3000,I3_ohm=1234", device=f"thresholds={where}")
    channels = {
        "I1": {"threshold": 500},
        "I2": {"mode": "level", "threshold": 4000, "invert": True},
        "I3": {"mode": "resistance"},
    }
    ftd.call("io.configure", device=D, channels=channels)
    assert [ftd.get(D, name) for name in channels] == [0, 1, 1234]
    assert (sim.get(D, "I1_mode"), sim.get(D, "I2_mode")) == modes
    sim.set(D, I1_ohm=500, I2_mv=4001)
    ftd.wait_value(D, "I1", 1)
    ftd.wait_value(D, "I2", 0)


def test_test_mode_ends_when_the_leds_are_released(bench):
    sim, ftd = bench(D)
    assert sim.changes(D) == []
    owner = ftd.connect()
    owner.call("io.set", device=D, values={"led_green": 3}, confirm=True)
    assert (sim.get(D, "led_green"), sim.get(D, "test_mode")) == (3, 1)
    owner.close()
    sim.wait_value(D, "test_mode", 0)
    assert sim.get(D, "led_green") == 0


def test_exit_stops_the_motors_and_leaves_test_mode(bench):
    sim, ftd = bench(D)
    ftd.call("io.set", device=D, values={"M1": 9, "led_blue": 1}, confirm=True)
    assert ftd.stop() == 0
    assert (sim.get(D, "M1"), sim.get(D, "test_mode")) == (0, 0)


def test_bad_input_names_its_cause_and_the_cycle_goes_on(bench):
    sim, ftd = bench(D)
    assert ftd.call("smart.search", device=D) == {}
    sim.configure(D, error_command="search", error_code=3, error_count=1)
    assert "invalid frame" in ftd.rpc.refusal("smart.search", device=D).message
    sim.configure(D, search="refused")
    generic = ftd.rpc.refusal("smart.search", device=D)
    assert generic.reason == "device_error" and "unknown command" in generic.message
    assert "127" in ftd.rpc.refusal("io.set", device=D, values={"M1": -128}).message
    assert "4" in ftd.rpc.refusal("io.set", device=D, values={"led_blue": 5}).message
    sim.set(D, I1=1)
    ftd.wait_value(D, "I1", 1)
    assert ftd.call("device.stats", device=D)["reconnects"] == 0


def test_a_unit_that_lost_its_configuration_is_stopped_and_configured_again(bench):
    sim, ftd = bench(D, sim="I1_mv=1500", device="I1.mode=voltage,timeout=2s")
    ftd.call("io.set", device=D, values={"M1": 50}, confirm=True)
    sim.fault(D, "reset")
    assert ftd.rpc.notification("lease.ended")["reason"] == "offline"
    ftd.wait_value(D, "I1", 1500)
    assert sim.get(D, "M1") == 0


def test_another_kind_of_controller_is_offline_with_what_came(start_sim, start_ftd):
    sim = start_sim("other=intelligent,undefined_code=answered")
    ftd = start_ftd(f"a=smart:{sim.port('other')}")
    reason = eventually(lambda: "noise" in (text := ftd.device("a")["reason"] or "") and text)
    assert "expected 5A A5" in reason and "got" in reason
