"""The ROBO Interface and the Intelligent Interface, through the real daemon."""

import pytest

from harness import eventually, wait_for

D = "roboif"
STORED = "flash1=Crane,flash2=Förderband,program_motor=4"
INVALID = -32602


def start(client, **params):
    client.call("roboif.program.start", device=D, slot="flash1", **params)


def assert_cycle_goes_on(sim, ftd):
    sim.set(D, I3=1)
    ftd.wait_value(D, "I3", 1)
    assert ftd.call("device.stats", device=D)["reconnects"] == 0


@pytest.mark.parametrize("short, serial", [(0, "00ABCDEF"), (1, "00000001")])
def test_describe_names_the_unit(bench, short, serial):
    sim, ftd = bench(D, sim=f"serial={0xABCDEF},short_serial={short}")
    info = ftd.call("device.describe", device=D)["info"]
    assert (info["firmware"], info["serial"], info["program"]) == ("1.75.00.04", serial, "none")
    assert sim.get(D, "outputs_off") >= 1
    assert sim.get(D, "distance_commands") == 0


def test_extensions_are_driven_and_read(bench):
    sim, ftd = bench(D, sim="extensions=3", device="extensions=3,ext2.M1.mode=outputs")
    values = {"M4": -8, "ext2.O2": 3, "ext3.M1": 1}
    ftd.call("io.set", device=D, values=values, confirm=True)
    assert {name: sim.get(D, name) for name in values} == values
    inputs = {"ext1.I8": 1, "ext3.AX": 700, "A2": 4560, "ir_key": 9, "ir_code": 2}
    sim.set(D, inputs)
    for name, value in inputs.items():
        ftd.wait_value(D, name, value)


@pytest.mark.parametrize("exchange, has_supply", [("main", True), ("short", False)])
def test_a_shorter_exchange_brings_fewer_channels(bench, exchange, has_supply):
    sim, ftd = bench(D, sim="AY=321", device=f"exchange={exchange},period=5ms")
    ftd.wait_value(D, "AY", 321)
    assert sim.get(D, "short_requests") > 0
    assert ("supply" in ftd.call("io.get", device=D)["values"]) == has_supply


def test_distance_and_resistance_modes(bench):
    sim, ftd = bench(D, sim="distance_needs_mode=1,D2=55,AX=1023")
    channels = {"D2": {"mode": "distance", "threshold": 40}, "AX": {"mode": "resistance"}}
    ftd.call("io.configure", device=D, channels=channels)
    assert (ftd.get(D, "D2"), ftd.get(D, "AX")) == (55, 5662)
    assert (sim.get(D, "distance_mode"), sim.get(D, "D2_threshold")) == (1, 40)


def test_programs_are_listed_selected_and_deleted(bench):
    sim, ftd = bench(D, sim=f"{STORED},delete_time=300ms")

    def names():
        return [each["name"] for each in ftd.call("roboif.program.list", device=D)["programs"]]

    assert names() == ["Crane", "Förderband", None]
    ftd.call("roboif.program.select", device=D, slot="flash2")
    assert sim.get(D, "selected") == "flash2"
    ftd.call("roboif.program.select", device=D, slot=None)
    assert sim.get(D, "selected") == "none"
    ftd.call("roboif.program.delete", device=D, slot="flash1", force=True)
    assert names() == [None, "Förderband", None]
    assert len(ftd.call("roboif.memory", device=D)["ranges"]) == 5
    assert_cycle_goes_on(sim, ftd)


def test_radio_settings_are_stored(bench):
    _, ftd = bench(D)
    ftd.call("roboif.radio.set", device=D, channel=17, call_sign=3, force=True)
    assert ftd.call("roboif.radio.get", device=D) == {"channel": 17, "call_sign": 3}


def test_bad_input_names_its_cause_and_the_cycle_goes_on(bench):
    sim, ftd = bench(D, sim=f"{STORED},damaged=flash2")
    refusal = ftd.rpc.refusal
    wrong = refusal("roboif.program.start", device=D, slot="flash3")
    assert wrong.code == INVALID and "flash2" in wrong.message
    assert refusal("roboif.program.delete", device=D, slot=None, force=True).code == INVALID
    empty = refusal("roboif.program.start", device=D, slot="ram")
    assert empty.reason == "device_error" and "empty" in empty.message
    assert "checksum" in refusal("roboif.program.start", device=D, slot="flash2").message
    assert refusal("roboif.program.delete", device=D, slot="flash1").reason == "needs_force"
    too_much = refusal("io.set", device=D, values={"M1": 9})
    assert too_much.code == INVALID and "8" in too_much.message
    assert refusal("roboif.radio.set", device=D, channel=81, call_sign=1).code == INVALID
    assert (sim.get(D, "deletes"), sim.changes(D)) == (0, [])
    assert_cycle_goes_on(sim, ftd)


def test_a_program_stops_when_its_client_is_gone(bench):
    sim, ftd = bench(D, sim=STORED)
    owner = ftd.connect()
    start(owner)
    assert "stored program" in ftd.wait_state(D, "paused")["reason"]
    assert sim.get(D, "M1") == 4
    assert ftd.rpc.refusal("io.set", device=D, values={"M1": 1}).reason == "offline"
    owner.close()
    ftd.wait_state(D, "online")
    assert (sim.get(D, "running"), sim.get(D, "M1")) == ("none", 0)


def test_a_program_whose_client_left_while_the_cable_was_out_is_stopped(bench):
    sim, ftd = bench(D, sim=STORED)
    owner = ftd.connect()
    start(owner)
    sim.fault(D, "unplug")
    ftd.wait_state(D, "offline")
    owner.close()
    sim.fault(D, "plug")
    ftd.wait_state(D, "online")
    assert sim.get(D, "running") == "none"


def test_a_latched_program_outlives_its_client_until_it_is_stopped(bench):
    sim, ftd = bench(D, sim=STORED)
    owner = ftd.connect()
    start(owner, latch=True)
    owner.close()
    wait_for(lambda: len(ftd.call("daemon.status")["clients"]), 1, "the number of clients")
    polls = sim.get(D, "requests")
    sim.wait_value(D, "requests", lambda count: count > polls + 2)
    assert ftd.call("roboif.program.stop", device=D) == {"stopped": True}
    assert ftd.device(D)["state"] == "online"


@pytest.mark.parametrize("latch", [False, True])
def test_the_emergency_stop_ends_a_program_and_bars_the_next(bench, latch):
    sim, ftd = bench(D, sim=STORED)
    start(ftd.rpc, latch=latch)
    assert ftd.connect().call("estop.engage")["unconfirmed"] == []
    assert (sim.get(D, "running"), sim.get(D, "M1")) == ("none", 0)
    ftd.wait_state(D, "online")
    assert ftd.rpc.refusal("roboif.program.start", device=D, slot="flash1").reason == "estop"


def test_a_program_found_running_is_paused_and_within_reach(start_sim, start_ftd):
    sim = start_sim(f"{D}={D},{STORED},running=flash2,watchdog=60s")
    ftd = start_ftd(f"{D}={D}:{sim.port(D)},timeout=20s,watchdog=60s")
    ftd.wait_state(D, "paused")
    assert ftd.call("device.describe", device=D)["info"]["program"] == "flash2"
    assert sim.get(D, "stops") == 0
    assert ftd.call("estop.engage")["unconfirmed"] == []
    assert sim.get(D, "running") == "none"


def test_a_program_does_not_start_while_another_client_drives(bench):
    sim, ftd = bench(D, sim=STORED)
    ftd.connect().call("io.set", device=D, values={"M2": 1})
    assert ftd.rpc.refusal("roboif.program.start", device=D, slot="flash1").reason == "busy"
    assert sim.get(D, "starts") == 0


def test_exit_stops_the_outputs_and_deactivates(bench):
    sim, ftd = bench(D)
    ftd.call("io.set", device=D, values={"M1": 8}, confirm=True)
    assert ftd.stop() == 0
    assert (sim.get(D, "M1"), sim.get(D, "active")) == (0, 0)


def test_exit_stops_a_program_that_a_client_holds(bench):
    sim, ftd = bench(D, sim=STORED)
    start(ftd.rpc)
    assert ftd.stop() == 0
    assert sim.get(D, "running") == "none"


def test_an_interrupted_delete_is_not_resent(bench):
    sim, ftd = bench(D, sim=f"{STORED},delete_time=30s")
    call = ftd.rpc.start("roboif.program.delete", device=D, slot="flash2", force=True)
    sim.wait_value(D, "deletes", 1)
    sim.fault(D, "unplug")
    assert "error" in ftd.rpc.take(lambda message: message.get("id") == call)
    sim.fault(D, "reset")
    sim.fault(D, "plug")
    ftd.wait_state(D, "online")
    assert (sim.get(D, "deletes"), sim.get(D, "flash1")) == (1, "Crane")


@pytest.mark.parametrize("driver", ["roboif", "intelligent"])
def test_noise_is_offline_with_what_was_expected_and_what_came(start_sim, start_ftd, driver):
    sim = start_sim("other=smart")
    sim.fault("other", "noise")
    ftd = start_ftd(f"a={driver}:{sim.port('other')}")
    reason = eventually(lambda: "noise" in (text := ftd.device("a")["reason"] or "") and text)
    assert "expected" in reason and "got" in reason


def test_the_intelligent_interface_pulses_its_speeds(bench):
    name = "intelligent"
    sim, ftd = bench(name, sim="extensions=1,stale_analog=1,AX=300,AY=900", device="extensions=1")
    ftd.call("io.set", device=name, values={"M1": 4, "ext1.M2": -8}, confirm=True)
    wait_for(lambda: sim.changes(name, "M1")[:4], [8, 0, 8, 0], "M1's changes")
    assert sim.changes(name, "ext1.M2") == [-8]
    ftd.wait_value(name, "AX", 300)
    ftd.wait_value(name, "AY", 900)
