"""Reading, setting, configuring and following channels."""

import pytest

from harness import eventually


@pytest.fixture
def txc(bench):
    return bench("txc", sim="settle=off", device="M2.limit=60%,M2.alias=hoist,M3.invert=yes")


def put(ftd, **values):
    ftd.call("io.set", device="txc", values=values, confirm=True)


def test_names_match_in_any_case_and_come_back_as_on_the_case(txc):
    _, ftd = txc
    snapshot = ftd.call("io.get", device="TXC", channels=["m1", "HOIST", "c1"])
    assert (snapshot["device"], snapshot["values"]) == ("txc", {"M1": 0, "M2": 0, "C1": 0})
    eventually(lambda: ftd.call("io.get", device="txc")["seq"] > snapshot["seq"])


def test_values_are_integers_booleans_or_shares_of_the_limit(txc):
    sim, ftd = txc
    for given, full, limited in [(True, 512, 307), ("-50%", -256, -154), (64.0, 64, 64),
                                 ("0.1%", 1, 0), (False, 0, 0)]:
        put(ftd, M1=given, hoist=given)
        assert (sim.get("txc", "M1"), sim.get("txc", "M2")) == (full, limited)


def test_an_inverted_motor_reads_as_it_was_set(txc):
    sim, ftd = txc
    put(ftd, M3=100)
    assert (ftd.get("txc", "M3"), sim.get("txc", "M3")) == (100, -100)


def test_one_bad_value_refuses_the_whole_call(txc):
    sim, ftd = txc
    for bad, words in [({"M4": 513}, "-512 to 512"), ({"M2": 308}, "configured limit"),
                       ({"M4": 64.5}, "whole number"), ({"M4": 2**32 + 1}, "out of range"),
                       ({"M4": "101%"}, "at most 100%"), ({"M4": "64"}, "share"),
                       ({"M4": None}, "whole number"), ({"I1": 1}, "is an input"),
                       ({"O7": 1}, "ftcli mode txc M4=outputs"), ({"m1": 5}, "twice"),
                       ({"ext1.M1": 1}, "not connected"), ({"M9": 1}, "no channel")]:
        refusal = ftd.rpc.refusal("io.set", device="txc", values={"M1": 100, **bad})
        assert refusal.code == -32602 and words in refusal.message
    put(ftd, M4=1)
    assert sim.changes("txc", "M1") == []


def test_a_pair_is_one_motor_or_two_outputs(txc):
    sim, ftd = txc
    ftd.call("io.configure", device="txc", channels={"M4": {"mode": "OUTPUTS"}})
    put(ftd, O7=100, O8=200)
    assert (sim.get("txc", "O7"), sim.get("txc", "O8")) == (100, 200)
    assert {"O7", "O8", "M4"} & set(ftd.call("io.get", device="txc")["values"]) == {"O7", "O8"}
    assert "M4=motor" in ftd.rpc.refusal("io.set", device="txc", values={"M4": 1}).message


def test_a_pair_that_is_owned_on_or_limited_keeps_its_mode(txc):
    _, ftd = txc
    put(ftd, M1=0)
    ftd.call("io.set", device="txc", values={"M4": 5}, latch=True)
    for motor in ("M1", "M4", "M2"):
        refusal = ftd.rpc.refusal("io.configure", device="txc",
                                  channels={motor: {"mode": "outputs"}})
        assert refusal.reason == "busy"


def test_a_motor_is_still_inverted_after_a_spell_as_two_outputs(txc):
    sim, ftd = txc
    for mode in ("outputs", "motor"):
        ftd.call("io.configure", device="txc", channels={"M3": {"mode": mode}})
    put(ftd, M3=100)
    assert sim.get("txc", "M3") == -100


def test_configure_replies_once_the_new_mode_reads(txc):
    sim, ftd = txc
    ftd.call("io.configure", device="txc",
             channels={"I1": {"mode": "voltage"}, "I2": {"invert": True}})
    sim.set("txc", I1=4200)
    ftd.wait_value("txc", "I1", 4200)
    assert ftd.get("txc", "I2") == 1
    channels = ftd.call("device.describe", device="txc")["channels"]
    described = {each["name"]: each for each in channels}
    assert (described["I1"]["mode"], described["I1"]["unit"]) == ("voltage", "mV")


def test_wrong_settings_are_refused(txc):
    _, ftd = txc
    for channels, words in [({"I1": {"mode": "volts"}}, "it has switch"),
                            ({"I1": {"mode": "voltage", "invert": True}}, "cannot be inverted"),
                            ({"I1": {"mode": "distance", "threshold": 5}}, "no threshold"),
                            ({"I1": {"threshold": 0}}, "from 1 to"),
                            ({"I1": {"limit": 5}}, "no parameter"), ({"I1": "voltage"}, "object"),
                            ({"M1": {"invert": True}}, "in the configuration"),
                            ({"ext1.I1": {}}, "at present"), ({"M1": {}, "O1": {}}, "twice")]:
        refusal = ftd.rpc.refusal("io.configure", device="txc", channels=channels)
        assert refusal.code == -32602 and words in refusal.message


def test_modes_outlast_a_replug(txc):
    sim, ftd = txc
    ftd.call("io.configure", device="txc", channels={"I1": {"mode": "voltage"}})
    sim.fault("txc", "unplug")
    ftd.wait_state("txc", "offline")
    sim.fault("txc", "reset")
    sim.fault("txc", "plug")
    ftd.wait_state("txc", "online")
    sim.set("txc", I1=4200)
    ftd.wait_value("txc", "I1", 4200)


def test_reset_zeroes_a_counter(txc):
    sim, ftd = txc
    put(ftd, M1=512)
    ftd.wait_value("txc", "C1", lambda count: count > 3)
    ftd.call("io.release", device="txc")
    ftd.call("io.reset", device="txc", channels=["C1"])
    assert (ftd.get("txc", "C1"), sim.get("txc", "C1")) == (0, 0)
    assert "not a counter" in ftd.rpc.refusal("io.reset", device="txc", channels=["I1"]).message


def test_a_subscriber_gets_what_changed_and_null_when_the_link_goes(txc):
    sim, ftd = txc
    ftd.wait_value("txc", "I1", 0)
    first = ftd.call("io.subscribe", device="txc", channels=["I1", "I2"])
    sim.set("txc", I3=1, I2=1)
    update = ftd.rpc.notification("io.update")
    assert (update["values"], update["subscription"]) == ({"I2": 1}, first["subscription"])
    sim.fault("txc", "unplug")
    assert ftd.rpc.notification("io.update")["values"] == {"I1": None, "I2": None}
    assert ftd.rpc.refusal("io.get", device="txc").reason == "offline"
    sim.fault("txc", "plug")
    assert ftd.rpc.notification("io.update")["values"] == {"I1": 0, "I2": 1}


def test_a_subscriber_to_cycles_gets_each_or_is_told_how_many_it_missed(txc):
    _, ftd = txc
    ftd.wait_value("txc", "I1", 0)
    seq = ftd.call("io.subscribe", device="txc", channels=["I1"], on="cycle")["seq"]
    for _ in range(10):
        update = ftd.rpc.notification("io.update")
        assert update["values"] == {"I1": 0}
        assert update["seq"] == seq + 1 + update.get("skipped", 0)
        seq = update["seq"]


def test_a_trace_shows_what_was_set_and_what_was_sent(txc):
    sim, ftd = txc
    trace = ftd.call("device.trace", device="txc", follow=True)
    assert trace["settings"]["M2.limit"] == "307"
    put(ftd, M1=77)
    ftd.rpc.take(lambda message: message.get("params", {}).get("note") == "set M1 77")
    ftd.rpc.unread.clear()
    frame = ftd.rpc.take(lambda message: message.get("params", {}).get("direction") == "out")
    eventually(lambda: bytes.fromhex(frame["params"]["hex"]) in sim.received("txc"))
