"""The Roboteq driver through the real daemon, against the simulator."""

import json

import pytest

from harness import eventually, wait_for

DEVICE = "roboteq"


def call(client, method, **params):
    return client.call(method, device=DEVICE, **params)


def refusal(client, method, **params):
    return client.refusal(method, device=DEVICE, **params)


def drive(client, **values):
    call(client, "io.set", values=values, confirm=True)


def channel_names(ftd):
    return {channel["name"] for channel in call(ftd, "device.describe")["channels"]}


def motor_commands(sim):
    return sim.get(DEVICE, "M1_commands"), sim.get(DEVICE, "M2_commands")


@pytest.mark.parametrize(
    "settings, has, lacks",
    [
        ("model=ax500,input_mode=0", {"in_e"}, {"C1", "servo1", "out_d"}),
        ("model=ax1500,input_mode=3", {"C1", "speed2"}, {"in_e", "servo1"}),
        ("model=ax2550,encoder=0,input_mode=2", {"out_d", "in_e"}, {"C1"}),
        ("model=ax3500", {"C2", "servo8", "faults"}, {"out_d"}),
    ],
)
def test_each_model_lists_its_channels_and_reads_real_units(bench, settings, has, lacks):
    sim, ftd = bench(DEVICE, sim=f"{settings},amps1=12000,temp2=60,supply=27500")
    names = channel_names(ftd)
    assert has <= names and not lacks & names
    for name, value in {"amps1": 12000, "temp2": 60, "supply": 27500}.items():
        ftd.wait_value(DEVICE, name, value)
    assert (sim.get(DEVICE, "resets"), sim.get(DEVICE, "flash_writes")) == (0, 0)


def test_old_firmware_takes_its_model_from_the_key(bench):
    _, ftd = bench(DEVICE, sim="model=ax1500,firmware=1.7,amps2=2250", device="model=ax1500")
    ftd.wait_value(DEVICE, "amps2", 2250)
    assert "faults" not in channel_names(ftd)


def test_a_controller_without_watchdog_is_warned_of(bench):
    _, ftd = bench(DEVICE, sim="input_mode=1")
    assert "no watchdog" in json.dumps(call(ftd, "device.describe"))
    eventually(lambda: "no watchdog" in ftd.log())


def test_outputs_go_safe_with_their_client_and_a_servo_stays(bench):
    sim, ftd = bench(DEVICE)
    client = ftd.connect()
    drive(client, M1=64, M2="-100%", out_c=True, servo3=-50)
    assert [sim.get(DEVICE, name) for name in ("M1", "M2", "out_c")] == [64, -127, 1]
    ftd.wait_value(DEVICE, "C1", lambda count: count and count > 0)
    ftd.wait_value(DEVICE, "speed2", lambda speed: speed and speed < 0)
    client.close()
    for name in ("M1", "M2", "out_c"):
        sim.wait_value(DEVICE, name, 0)
    assert ftd.stop() == 0
    assert sim.changes(DEVICE, "servo3") == [-50]


def test_a_motor_that_is_not_renewed_stops_by_default(start_sim, start_ftd):
    sim = start_sim("roboteq=roboteq,watchdog=60s")
    ftd = start_ftd(f"roboteq=roboteq:{sim.port(DEVICE)},timeout=20s,watchdog=60s")
    ftd.wait_state(DEVICE, "online")
    call(ftd, "io.set", values={"M1": 30})
    assert ftd.rpc.notification("lease.ended")["reason"] == "expired"
    sim.wait_value(DEVICE, "M1", 0)


def test_mixed_mode_is_leased_and_stopped_as_one(bench):
    sim, ftd = bench(DEVICE, sim="motor_mode=1")
    owner = ftd.connect()
    drive(owner, M1=50)
    assert refusal(ftd.rpc, "io.set", values={"M2": 5}).reason == "busy"
    drive(owner, M2=20)
    call(owner, "io.release", channels=["M1"])
    assert (sim.get(DEVICE, "M1"), sim.get(DEVICE, "M2")) == (0, 0)


def test_closed_loop_speed_reaches_its_target(bench):
    _, ftd = bench(DEVICE, sim="motor_mode=196")
    drive(ftd, M1=40)
    ftd.wait_value(DEVICE, "speed1", 40)


@pytest.mark.parametrize("allowed", ["no", "yes"])
def test_position_mode_gets_no_blind_zero_at_connect_stop_or_exit(bench, allowed):
    sim, ftd = bench(DEVICE, sim="motor_mode=3,analog1=800", device=f"position={allowed}")
    if allowed == "no":
        assert "position = yes" in refusal(ftd.rpc, "io.set", values={"M1": 0}).message
    ftd.call("estop.engage")
    assert ftd.stop() == 0
    assert motor_commands(sim) == (0, 0)


@pytest.mark.parametrize("ending", ["release", "exit"])
def test_a_position_is_held_where_it_is(bench, ending):
    sim, ftd = bench(DEVICE, sim="motor_mode=3", device="position=yes")
    drive(ftd, M1=100)
    ftd.wait_value(DEVICE, "analog1", lambda millivolts: millivolts and millivolts > 3500)
    if ending == "release":
        call(ftd, "io.release")
    else:
        assert ftd.stop() == 0
    assert motor_commands(sim) == (2, 0)
    assert sim.get(DEVICE, "M1") > 40


@pytest.mark.parametrize("ending", ["estop", "release", "interlock"])
def test_a_drive_to_a_destination_is_ended(bench, ending):
    sim, ftd = bench(DEVICE, sim="motor_mode=195", device="position=yes", config="")
    far = 2_000_000_000
    call(ftd, "roboteq.encoder.destination", encoder=2, value=far)
    assert sim.get(DEVICE, "destination2") == far
    assert "would move" in refusal(ftd.rpc, "io.reset", channels=["C2"]).message
    if ending == "estop":
        ftd.call("estop.engage")
    elif ending == "release":
        call(ftd, "io.release")
    else:
        ftd.reload(f"[interlock door]\nwhen = {DEVICE} in_e == 1\nblock = all\n")
        sim.wait_value(DEVICE, "M2_commands", 1)
    assert sim.get(DEVICE, "destination2") < far // 2
    assert motor_commands(sim) == (0, 1)


def test_a_run_ends_on_a_count(bench):
    sim, ftd = bench(DEVICE)
    call(ftd, "roboteq.encoder.load", encoder=1, value=-3000)
    assert sim.get(DEVICE, "C1") == -3000
    call(ftd, "io.run", values={"M1": 60}, until={"channel": "C1", "op": ">=", "value": 0})
    assert sim.get(DEVICE, "M1") == 0
    sim.wait_value(DEVICE, "power1", 0)
    call(ftd, "io.reset", channels=["C1"])
    assert sim.get(DEVICE, "C1") == 0


def test_faults_come_by_name_and_a_reset_clears_them(bench):
    sim, ftd = bench(DEVICE)
    ftd.call("events.subscribe")
    sim.set(DEVICE, faults=0x80)
    assert ftd.rpc.notification("roboteq.faults")["names"] == "emergency_stop"
    assert refusal(ftd.rpc, "roboteq.reset").reason == "needs_force"
    call(ftd, "roboteq.reset", force=True)
    ftd.wait_value(DEVICE, "faults", 0)
    assert sim.get(DEVICE, "resets") == 1


def test_flash_is_written_only_with_force_and_only_once(bench):
    sim, ftd = bench(DEVICE)
    write = {"name": "acceleration", "value": "0x30"}
    assert refusal(ftd.rpc, "roboteq.parameter.set", **write).reason == "needs_force"
    results = [call(ftd, "roboteq.parameter.set", **write, force=True) for _ in range(2)]
    assert [result["written"] for result in results] == [True, False]
    call(ftd, "roboteq.parameter.apply")
    assert (sim.get(DEVICE, "flash_writes"), sim.get(DEVICE, "applies")) == (1, 1)
    listed = {each["name"]: each for each in call(ftd, "roboteq.parameter.list")["parameters"]}
    assert listed["acceleration"]["meaning"] == "2048 ms to full power"


def test_the_command_line_takes_an_address_in_hex(bench):
    _, ftd = bench(DEVICE)
    output = ftd.cli("call", "roboteq.encoder.get", f"device={DEVICE}", "address=0xA2").stdout
    assert json.loads(output)["name"] == "time_base1"


def test_side_doors_are_shut_to_others_and_under_the_emergency_stop(bench):
    _, ftd = bench(DEVICE)
    doors = {
        "roboteq.parameter.set": {"name": "gain_p1", "value": 8},
        "roboteq.parameter.apply": {},
        "roboteq.reset": {"force": True},
        "roboteq.encoder.set": {"name": "time_base1", "value": 8},
        "roboteq.encoder.load": {"encoder": 1, "value": 8},
        "roboteq.encoder.destination": {"encoder": 1, "value": 8},
    }
    drive(ftd.connect(), M1=10)
    assert {refusal(ftd.rpc, door, **doors[door]).reason for door in doors} == {"busy"}
    ftd.call("estop.engage")
    assert {refusal(ftd.rpc, door, **doors[door]).reason for door in doors} == {"estop"}
    assert call(ftd, "roboteq.parameter.get", name="model")["meaning"].startswith("AX3500")


def test_bad_input_names_its_cause_and_the_cycle_goes_on(bench):
    sim, ftd = bench(DEVICE, sim="firmware=1.7", device="model=ax3500")
    drive(ftd, M1=25)
    for method, params, code, words in [
        ("roboteq.parameter.get", {"name": "gain_p1"}, -32007, "rejected ^82"),
        ("roboteq.parameter.get", {"address": 5}, -32602, "no parameter"),
        ("roboteq.encoder.get", {"address": "0xB0"}, -32602, "safe list"),
        ("roboteq.encoder.set", {"name": "time_base1", "value": 64}, -32602, "0 to 63"),
        ("roboteq.encoder.load", {"encoder": 3, "value": 0}, -32602, "encoder"),
        ("io.set", {"values": {"M1": 128}}, -32602, "-127 to 127"),
    ]:
        error = refusal(ftd.rpc, method, **params)
        assert error.code == code and words in error.message
    drive(ftd, M2=26)
    assert [sim.get(DEVICE, name) for name in ("M1", "M2", "encoder_crashes")] == [25, 26, 0]


def test_a_controller_reset_ends_leases_and_replays_nothing(bench):
    sim, ftd = bench(DEVICE)
    drive(ftd, M1=70)
    sim.fault(DEVICE, "reset")
    assert ftd.rpc.notification("lease.ended")["reason"] == "offline"
    ftd.wait_state(DEVICE, "online")
    assert sim.changes(DEVICE, "M1") == [70, 0]


def test_instruction_gap_pauses_after_every_instruction(bench):
    sim, ftd = bench(DEVICE, device="instruction_gap=20ms")
    since = sim.mark(DEVICE)
    drive(ftd, M1=1, M2=2, out_c=1)
    times = [record["time_us"] for record in sim.records(DEVICE, "received", since)]
    # A busy machine can only widen these.
    assert min(later - earlier for earlier, later in zip(times, times[1:])) >= 20_000


@pytest.mark.parametrize(
    "simulated, keys, words",
    [
        ("roboteq,reset_loop=50ms", "", "expected replies, got its banner"),
        ("roboteq,model=ax1500", ",model=ax3500", "expected an AX3500, got an AX1500"),
        ("txc", "", "the port "),
    ],
)
def test_a_reset_loop_or_a_wrong_unit_is_offline(start_sim, start_ftd, simulated, keys, words):
    sim = start_sim(f"unit={simulated}")
    ftd = start_ftd(f"roboteq=roboteq:{sim.port('unit')}{keys}")
    wait_for(
        lambda: ftd.device(DEVICE),
        lambda entry: entry["state"] == "offline" and words in entry["reason"],
        DEVICE,
    )
