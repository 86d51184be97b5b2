"""Finding controllers on USB, through the real sd-device and with no udev to help."""

import os
import signal

import pytest

from harness import eventually, wait_for
from usb_bus import OTHER_PRODUCT, SMART, TXC, UsbBus

PATIENT = "silence_timeout=60s,frame_timeout=60s"
LEFT = f"left=txc,name=Left,serial=1111111111,{PATIENT}"
RIGHT = f"right=txc,name=Right,serial=2222222222,{PATIENT}"
DETECT = "[ftd]\nautodetect = yes\n"


def auto(name, match):
    return f"[device {name}]\ndriver = txc\nport = auto\nmatch = {match}\ntimeout = 20s\n"


@pytest.fixture
def usb(new_folder):
    return UsbBus(new_folder())


@pytest.fixture
def start_on_usb(usb, start_ftd):
    return lambda config: start_ftd(config=config, wrapper=usb.wrapper, env=usb.env)


def states(ftd):
    return {each["name"]: each["state"] for each in ftd.call("device.list")["devices"]}


def wait_online(ftd, *names):
    wait_for(lambda: states(ftd), dict.fromkeys(names, "online"), "the list of devices")


def wait_reason(ftd, name, words):
    wait_for(lambda: ftd.device(name)["reason"] or "", lambda reason: words in reason, name)


def reload(ftd, config):
    count = ftd.log().count("reloaded")
    ftd.write_config(config)
    ftd.process.send_signal(signal.SIGHUP)
    eventually(lambda: ftd.log().count("reloaded") > count)


def test_known_ids_are_detected_and_other_ports_get_no_byte(usb, start_sim, start_on_usb):
    sim = start_sim(LEFT, "smart=smart", "rx=txc", "adapter=txc")
    ftd = start_on_usb(DETECT)
    usb.plug("1-1", OTHER_PRODUCT, sim.port("rx"))
    usb.plug("1-2", "0403:1000", sim.port("adapter"))
    usb.plug("1-3", TXC, sim.port("left"))
    usb.plug("1-4", SMART, sim.port("smart"), serial="FT 12/$x")
    wait_online(ftd, "txc-1111111111", "smart-FT-12--x")
    assert ftd.device("txc-1111111111")["port"] == os.path.realpath(sim.port("left"))
    assert sim.received("rx") == sim.received("adapter") == []


def test_units_that_swap_ports_keep_their_names(usb, start_sim, start_on_usb):
    ftd = start_on_usb(DETECT + auto("crane", "Left"))
    for order in ((LEFT, RIGHT), (RIGHT, LEFT)):
        sim = start_sim(*order)
        for place, unit in zip(("1-1", "1-2"), order):
            usb.plug(place, TXC, sim.port(unit.partition("=")[0]))
        wait_online(ftd, "crane", "txc-2222222222")
        assert ftd.device("crane")["port"] == os.path.realpath(sim.port("left"))
        usb.unplug("1-1")
        usb.unplug("1-2")
        sim.stop()
        wait_reason(ftd, "crane", "is not plugged in")


def test_a_unit_that_nobody_wants_is_only_asked_who_it_is(usb, start_sim, start_on_usb):
    sim = start_sim(RIGHT)
    usb.plug("1-1", TXC, sim.port("right"))
    ftd = start_on_usb("[ftd]\nautodetect = no\n" + auto("crane", "Left"))
    wait_reason(ftd, "crane", "Right 2222222222")
    assert states(ftd) == {"crane": "offline"}
    codes = {frame[16] for frame in sim.received("right") if frame.startswith(b"\x02\x55")}
    assert codes == {1, 6}, "only echo and info"


def test_a_port_that_a_link_in_the_file_leads_to_is_not_detected(usb, start_sim, start_on_usb):
    sim = start_sim(LEFT, RIGHT)
    usb.plug("1-1", TXC, sim.port("left"))
    usb.plug("1-2", TXC, sim.port("right"))
    ftd = start_on_usb(
        f"{DETECT}[device crane]\ndriver = txc\nport = {sim.port('left')}\ntimeout = 20s\n")
    wait_online(ftd, "crane", "txc-2222222222")


def test_a_detected_device_outlasts_a_reload_until_the_file_names_it(usb, start_sim, start_on_usb):
    sim = start_sim(LEFT)
    usb.plug("1-1", TXC, sim.port("left"))
    ftd = start_on_usb(DETECT)
    wait_online(ftd, "txc-1111111111")
    ftd.call("txc.rename", device="txc-1111111111", name="Hoist")
    cycles = ftd.call("device.stats", device="txc-1111111111")["cycles"]
    reload(ftd, DETECT)
    assert ftd.call("device.stats", device="txc-1111111111")["cycles"] >= cycles
    assert "removed" not in ftd.log()
    reload(ftd, DETECT + auto("crane", "hoist"))
    wait_online(ftd, "crane")


def test_a_known_id_with_no_tty_gets_the_cure(usb, start_on_usb):
    usb.plug("1-1", SMART, serial="FT1")
    ftd = start_on_usb(DETECT + "[device named]\ndriver = smart\nport = /dev/serial/by-id/none\n")
    wait_reason(ftd, "named", "ftdi_sio/new_id")
    eventually(lambda: "smart-FT1" in states(ftd))
    wait_reason(ftd, "smart-FT1", "ftdi_sio/new_id")


def test_a_silent_unit_is_the_reason_until_it_answers(usb, start_sim, start_on_usb):
    sim = start_sim(LEFT)
    usb.plug("1-1", TXC, sim.port("left"))
    sim.process.send_signal(signal.SIGSTOP)
    ftd = start_on_usb(auto("crane", "1111111111"))
    wait_reason(ftd, "crane", "the port opens but is silent")
    sim.process.send_signal(signal.SIGCONT)
    wait_online(ftd, "crane")
