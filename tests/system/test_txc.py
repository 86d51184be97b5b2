"""The ROBO TX Controller through the real daemon: channels, moves, I2C and Bluetooth messages."""

import pytest

from harness import RpcError, eventually

INVALID = -32602
PAIR = {"M1": 400, "M2": -400}
FAR = 60000


def failure(connection, call):
    with pytest.raises(RpcError) as caught:
        connection.finish(call)
    return caught.value


def start_far_move(sim, ftd):
    mover = ftd.connect()
    call = mover.start("txc.move", device="txc", motors=PAIR, distance=FAR, timeout_ms=600000)
    sim.wait_value("txc", "M2", -400)
    return mover, call


def wait_both_stopped(sim):
    sim.wait_value("txc", "M2", 0)
    assert sim.changes("txc", "M1")[:2] == [400, 0]
    assert sim.changes("txc", "M2") == [-400, 0]


def test_info_names_the_unit(bench):
    _, ftd = bench("txc", sim="name=Crane,serial=0000001234,bt_address=00:13:7B:01:02:03")
    info = ftd.call("device.describe", device="txc")["info"]
    assert info == {
        "model": "ROBO TX Controller",
        "name": "Crane",
        "firmware": "1.30",
        "hardware": "C",
        "bluetooth_address": "00:13:7B:01:02:03",
        "serial": "0000001234",
        "robolib": "6",
        "memory": "transfer areas 0x20000204, program 0x30700000 + 0xd0000",
    }


def test_modes_are_in_force_when_configure_returns(bench):
    sim, ftd = bench("txc", sim="I1=42,I2=2500,I3=900,button_left=1")
    channels = {
        "I1": {"mode": "distance"},
        "I2": {"mode": "voltage"},
        "I3": {"threshold": 1000, "invert": True},
        "I4": {"mode": "distance"},
        "C1": {"invert": True},
        "M4": {"mode": "outputs"},
    }
    ftd.call("io.configure", device="txc", channels=channels)
    values = ftd.call("io.get", device="txc")["values"]
    assert [values[name] for name in ("I1", "I2", "I3", "I4")] == [42, 2500, 0, None]
    assert values["button_left"] == 1
    ftd.call("io.set", device="txc", values={"O7": 100, "O8": 200}, confirm=True)
    assert (sim.get("txc", "O7"), sim.get("txc", "O8")) == (100, 200)


def test_a_counter_passes_the_wrap_and_is_reset(bench):
    sim, ftd = bench("txc")
    for raw, total in ((65000, 65000), (100, 65636)):
        sim.set("txc", C3=raw)
        ftd.wait_value("txc", "C3", total)
    ftd.call("io.reset", device="txc", channels=["C3"])
    assert ftd.get("txc", "C3") == 0


def test_moves_arrive_and_give_their_motors_back(bench):
    sim, ftd = bench("txc")
    pair = ftd.rpc.start("txc.move", device="txc", motors=PAIR, distance=60)
    ftd.call("txc.move", device="txc", motors={"M3": "100%"}, distance=25)
    ftd.rpc.finish(pair)
    values = ftd.call("io.get", device="txc")["values"]
    assert [values[name] for name in ("C1", "C2", "C3", "M1", "M2")] == [60, 60, 25, 0, 0]
    ftd.connect().call("io.set", device="txc", values={"M2": 77}, confirm=True)
    assert sim.changes("txc", "M2") == [-400, 0, 77]


def test_a_wait_during_a_move_sees_the_new_count_only(bench):
    sim, ftd = bench("txc")
    sim.set("txc", C1=5000)
    ftd.wait_value("txc", "C1", 5000)
    with ftd.frozen():
        ftd.rpc.start("txc.move", device="txc", motors={"M1": 512}, distance=4000)
        wait = ftd.rpc.start("io.wait", device="txc",
                             until={"channel": "C1", "op": ">=", "value": 10})
    assert ftd.rpc.finish(wait)["values"]["C1"] < 4000


def test_a_move_ends_with_its_client(bench):
    sim, ftd = bench("txc")
    mover, _ = start_far_move(sim, ftd)
    mover.close()
    wait_both_stopped(sim)


@pytest.mark.parametrize("value", [100, 400])
def test_taking_over_one_motor_of_a_move_stops_the_other(bench, value):
    sim, ftd = bench("txc")
    mover, call = start_far_move(sim, ftd)
    assert ftd.rpc.refusal("io.set", device="txc", values={"M1": value}).reason == "busy"
    ftd.call("client.hello", priority=90)
    ftd.call("io.set", device="txc", values={"M1": value}, confirm=True)
    assert failure(mover, call).reason == "cancelled"
    assert (sim.get("txc", "M1"), sim.get("txc", "M2")) == (value, 0)


def test_an_interlock_ends_a_move(bench):
    sim, ftd = bench("txc", config="[interlock top]\nwhen = txc I2 == 1\nblock = txc M1 > 0\n")
    mover, call = start_far_move(sim, ftd)
    sim.set("txc", I2=1)
    assert mover.notification("lease.ended")["reason"] == "interlock"
    assert failure(mover, call).reason == "cancelled"
    wait_both_stopped(sim)
    assert mover.refusal("txc.move", device="txc", motors=PAIR, distance=5).reason == "interlock"


def test_the_emergency_stop_ends_a_move(bench):
    sim, ftd = bench("txc", sim="stop_needs_id=yes")
    mover, call = start_far_move(sim, ftd)
    assert ftd.call("estop.engage") == {"unconfirmed": []}
    assert (sim.get("txc", "M1"), sim.get("txc", "M2")) == (0, 0)
    assert failure(mover, call).reason == "cancelled"
    assert mover.refusal("txc.move", device="txc", motors=PAIR, distance=5).reason == "estop"


def test_a_move_that_takes_too_long_is_stopped(bench):
    sim, ftd = bench("txc")
    error = ftd.rpc.refusal("txc.move", device="txc", motors=PAIR, distance=FAR, timeout_ms=200)
    assert error.reason == "timeout"
    assert (sim.get("txc", "M1"), sim.get("txc", "M2")) == (0, 0)


def test_losing_an_extension_ends_only_its_own_leases(bench):
    sim, ftd = bench("txc", sim="extensions=8")
    loser, keeper = ftd.connect(), ftd.connect()
    keeper.call("io.set", device="txc", values={"M1": 10, "ext8.M4": 80}, confirm=True)
    call = loser.start("txc.move", device="txc", motors={"ext3.M1": 30}, distance=FAR)
    sim.wait_value("txc", "ext3.M1", 30)
    sim.set("txc", extension3=0)
    assert loser.notification("lease.ended")["channels"] == ["ext3.M1"]
    assert failure(loser, call).reason in ("cancelled", "offline")
    sim.set("txc", extension3=1)
    eventually(lambda: "ext3.I1" in ftd.call("io.get", device="txc")["values"])
    values = sim.get("txc")
    assert (values["M1"], values["ext8.M4"], values["ext3.M1"]) == (10, 80, 0)
    assert ftd.call("device.stats", device="txc")["reconnects"] == 0


def test_display_and_name(bench):
    sim, ftd = bench("txc", sim="extensions=1")
    ftd.call("txc.display", device="txc", text='Say "hi"', unit=1)
    assert sim.get("txc", "ext1.display") == 'Say "hi"'
    assert ftd.call("txc.rename", device="txc", name="Crane") == {"name": "Crane"}
    assert ftd.call("device.describe", device="txc")["info"]["name"] == "Crane"
    for text, allowed in (("a\nb", "printable ASCII"), ("x" * 99, "at most 98")):
        error = ftd.rpc.refusal("txc.display", device="txc", text=text)
        assert error.code == INVALID and allowed in error.message


def test_i2c_goes_on_beside_a_running_motor(bench):
    sim, ftd = bench("txc", sim="ds1631_temperature=25500")
    ftd.connect().call("io.set", device="txc", values={"M1": 200}, confirm=True)
    ftd.call("txc.i2c.write", device="txc", address=0x4F, value=0x51)
    result = ftd.call("txc.i2c.read", device="txc", address=0x4F, register=0xAA, bits=16)
    assert result == {"value": int(25.5 * 256)}
    for address in range(0x50, 0x58):
        assert ftd.rpc.refusal("txc.i2c.read", device="txc", address=address).code == INVALID
    assert sim.get("txc", "i2c_requests") == 2
    assert sim.changes("txc", "M1") == [200]


def test_two_controllers_talk(start_sim, start_ftd):
    # A stalled simulator sees frames closer together than they were sent.
    radio = "bt_connect_delay=50ms,bt_scan_time=200ms,bt_min_gap=0ms"
    sim = start_sim(f"a=txc,{radio}", f"b=txc,{radio}")
    ftd = start_ftd(*(f"{name}=txc:{sim.port(name)},timeout=20s" for name in "ab"))
    for name in "ab":
        ftd.wait_state(name, "online")
    ftd.call("events.subscribe")
    (a,) = ftd.call("txc.bt.scan", device="b")["devices"]
    (b,) = ftd.call("txc.bt.scan", device="a")["devices"]
    ftd.call("txc.bt.listen", device="b", channel=3, address=a["address"])
    ftd.call("txc.bt.connect", device="a", channel=1, address=b["address"])
    eventually(lambda: ftd.call("txc.bt.status", device="b", channel=3)["channels"][0]["receiving"])
    ftd.call("txc.bt.send", device="a", channel=1, text="go")
    message = ftd.rpc.notification("txc.bt.message")
    assert message == {"device": "b", "channel": 3, "hex": "676f", "text": "go"}
    ftd.rpc.unread.clear()
    ftd.call("txc.bt.disconnect", device="a", channel=1)
    changes = [ftd.rpc.notification("txc.bt.changed") for _ in "ab"]
    assert {(each["device"], each["state"]) for each in changes} == {("a", "idle"), ("b", "idle")}


def test_a_scan_ends_with_its_client(bench):
    _, ftd = bench("txc", sim="bt_scan_time=600s")
    scanner = ftd.connect()
    scanner.start("txc.bt.scan", device="txc", timeout_ms=600000)
    scanner.call("txc.bt.status", device="txc")
    assert ftd.rpc.refusal("txc.bt.scan", device="txc").reason == "busy"
    scanner.close()
    eventually(lambda: len(ftd.call("daemon.status")["clients"]) == 1)
    assert ftd.call("txc.bt.scan", device="txc", timeout_ms=1000) == {"devices": []}


def test_a_slow_link_carries_everything(bench):
    link = "interface=bluetooth,link_latency=20ms,link_baud=57600,xmodem_delay=0ms"
    sim, ftd = bench("txc", sim=link)
    ftd.call("txc.move", device="txc", motors=PAIR, distance=20)
    assert ftd.get("txc", "C2") == 20
    assert ftd.call("txc.i2c.read", device="txc", address=0x68, register=1) == {"value": 21}
    upload = ftd.call("upload.append", data="AAAA" * 700)["upload"]
    ftd.call("txc.file.upload", device="txc", path="/ramdisk/a", upload=upload)
    assert sim.call("sim.txc.files", device="txc")["files"]["/ramdisk/a"] == 2100


def test_firmware_of_2009_is_named_and_refused(start_sim, start_ftd):
    sim = start_sim("old=txc,layout=2009,firmware_minor=3")
    ftd = start_ftd(f"old=txc:{sim.port('old')},timeout=20s")
    eventually(lambda: "1.03 has the layouts of 2009" in (ftd.device("old")["reason"] or ""))
    assert sim.get("old", "exchanges") == 0
