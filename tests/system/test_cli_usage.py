"""ftcli's command line, and what it makes of a scripted daemon's answers."""

import csv
import json
import re

import pytest

from clients import ftcli, scripted_daemon, terminal_output
from harness import SOURCE

HOSTILE = "\x1b]0;title\x07\x9b2J\u202e\nforged"


@pytest.fixture
def path(new_folder):
    return new_folder() / "socket"


@pytest.mark.parametrize("words, complaint", [
    ([], "give a command"),
    (["lsit"], "did you mean list?"),
    (["txc", "uplaod"], "did you mean txc upload?"),
    (["txc"], "txc shell"),
    (["help", "wacth"], "did you mean watch?"),
    (["get"], "usage: ftcli get DEV"),
    (["list", "more"], "usage: ftcli list"),
    (["list", "--csv"], "list takes no --csv"),
    (["watch", "a", "--cvs"], "did you mean --csv?"),
    (["watch", "a", "--count", "0"], "above 0"),
    (["list", "--priority", "101"], "0 to 100"),
    (["set", "a", "M1"], "CHANNEL=VALUE"),
    (["set", "a", "M1=1", "M1=2"], "twice"),
    (["set", "a", "M1=1", b"M\xff=2"], "not UTF-8"),
    (["set", "a", "M1=1", "--for"], "--for needs a value"),
    (["set", "a", "M1=1", "--for", "2"], "--for: \"2\" has no unit"),
    (["set", "a", "M1=1", "--for", "0s"], "at least 1ms"),
    (["set", "a", "M1=1", "--for", "2s", "--latch"], "only one of"),
    (["set", "a", "M1=1", "--timeout", "2s"], "goes with --until"),
    (["set", "a", "M1=1", "--until", "I1==1", "--until", "I2==1"], "twice"),
    (["set", "a", "M1=1", "--until", "I1=1"], "not a condition"),
    (["wait", "a", "I1"], "in quotes"),
    (["wait", "a", "I1<1.5"], "whole number"),
    (["call", "m", "{bad"], "not JSON"),
    (["call", "m", "a=1", "a.b=2"], "twice"),
    (["top"], "needs a terminal"),
])
def test_wrong_usage_is_explained_before_the_daemon_is_asked(path, words, complaint):
    result = ftcli(path, *words)
    assert (result.returncode, result.stdout) == (2, "")
    assert complaint in result.stderr


def test_an_absent_daemon_is_status_3_and_names_the_socket(path):
    result = ftcli(path, "list")
    assert result.returncode == 3
    assert f"no daemon listens at {path}" in result.stderr


def test_every_command_has_help_and_a_manual_entry_with_its_options(path):
    manual = (SOURCE / "man/ftcli.1").read_text()
    names = re.findall(r"^  ((?:txc )?[a-z]+) ", ftcli(path, "--help").stdout, re.MULTILINE)
    assert {"list", "set", "txc firmware"} <= set(names)
    for name in names:
        text = ftcli(path, "help", *name.split()).stdout
        assert text == ftcli(path, *name.split(), "--help").stdout
        assert text.startswith(f"usage: ftcli {name}")
        assert max(map(len, text.splitlines())) <= 80
        assert f"Cm {name}" in manual
        assert all(f"Fl -{option}" in manual for option in re.findall(r"--([a-z-]+)", text))


def test_help_warns_of_what_matters(path):
    assert "outputs stop when the command exits" in ftcli(path, "help", "set").stdout
    firmware = " ".join(ftcli(path, "help", "txc", "firmware").stdout.split())
    assert "erases the user's programs" in firmware
    assert "has not been tried on hardware" in firmware


@pytest.mark.parametrize("words, params", [
    ([], {}),
    (['{"a": [1]}'], {"a": [1]}),
    (["a=-1", "b=true", "c=x=y", "d=", 'e="7"', "f=0x4f", "g=0102", "h=[1]"],
     {"a": -1, "b": True, "c": "x=y", "d": "", "e": "7", "f": 79, "g": "0102", "h": [1]}),
    (["v.M1=1", "v.ext1.M2=50%", "c.ext2.I1.mode=level"],
     {"v": {"M1": 1, "ext1.M2": "50%"}, "c": {"ext2.I1": {"mode": "level"}}}),
])
def test_call_builds_parameters_and_needs_no_hello(path, words, params):
    with scripted_daemon(path, {"m": [{"result": {"rate": 99.9}}]}) as requests:
        assert ftcli(path, "call", "m", *words, "--priority=9").stdout == '{"rate":99.9}\n'
    assert requests[-1]["params"] == params


@pytest.mark.parametrize("unconfirmed", [[], ["crane", "base"]])
def test_estop_is_the_only_call_and_names_what_did_not_confirm(path, unconfirmed):
    script = {"estop.engage": [{"result": {"unconfirmed": unconfirmed}}]}
    with scripted_daemon(path, script) as sent:
        result = ftcli(path, "--priority", "90", "estop", "long\n" * 500)
    assert [request["method"] for request in sent] == ["estop.engage"]
    assert sent[0]["params"]["reason"].isprintable() and len(sent[0]["params"]["reason"]) < 64
    assert result.returncode == bool(unconfirmed)
    assert ", ".join(unconfirmed) in result.stderr


def test_set_says_so_when_the_stop_is_not_confirmed(path):
    script = {method: [{"result": {}}] for method in ("device.describe", "io.set", "io.renew")}
    script["io.release"] = [{"error": {"code": -32002, "message": "a is offline"}}]
    with scripted_daemon(path, script):
        result = ftcli(path, "set", "a", "M1=1", "--for", "1ms")
    assert result.returncode == 1
    assert "the stop was not confirmed: a is offline" in result.stderr


@pytest.mark.parametrize("command", [
    "list", "list --json", "status", "describe a", "stats a", "get a", "watch a --count 1",
    "watch a --count 1 --csv", "trace a", "off a", "estop", "mode a b=c", "txc shell a dir",
    "help methods", "call io.get",
])
def test_text_from_the_daemon_cannot_steer_the_terminal(path, command):
    keys = "name driver port state reason version unit alias mode note hex summary output".split()
    item = {key: HOSTILE for key in keys} | {"modes": [HOSTILE], "owner": {"name": HOSTILE}}
    result = item | {HOSTILE: HOSTILE, "info": {HOSTILE: HOSTILE}, "values": {HOSTILE: HOSTILE}}
    result |= {key: [item] for key in ("devices", "clients", "channels", "frames", "methods")}
    result |= {key: [HOSTILE] for key in ("warnings", "kept", "unconfirmed")}
    methods = """device.list daemon.status device.describe device.stats io.get io.subscribe
        device.trace io.release estop.engage txc.shell rpc.discover""".split()
    script = {method: [{"result": result}] for method in methods}
    script["io.configure"] = [{"error": {"code": -32602, "message": HOSTILE}}]
    with scripted_daemon(path, script):
        shown = terminal_output(path, *command.split())
    assert "title" in shown
    assert shown.replace("\n", "").isprintable()
    assert "\nforged" not in shown or command.startswith("txc shell")


def test_csv_has_whole_rows_and_no_formulas(path):
    first = {"time_us": 5, "seq": 1, "values": {"=A1": -3, " @b": None, 'c,"d': "+1"}}
    update = {"method": "io.update", "params": {"time_us": 6, "seq": 2, "values": {" @b": 4}}}
    with scripted_daemon(path, {"io.subscribe": [{"result": first}, update, update]}):
        lines = ftcli(path, "watch", "a", "--csv", "--count", "2").stdout.splitlines()
    assert list(csv.reader(lines)) == [
        ["time_us", "seq", "'=A1", "' @b", 'c,"d'],
        ["5", "1", "-3", "", "'+1"],
        ["6", "2", "-3", "4", "'+1"],
    ]


def test_watch_fails_when_its_device_is_removed(path):
    last = {"method": "io.update", "params": {"device": "a", "values": {}, "ended": True}}
    with scripted_daemon(path, {"io.subscribe": [{"result": {"values": {}}}, last]}):
        result = ftcli(path, "watch", "a")
    assert (result.returncode, json.loads(result.stdout.splitlines()[1])) == (1, last["params"])
    assert "a was removed" in result.stderr


def test_output_that_cannot_be_written_is_a_failure(path):
    with scripted_daemon(path, {"device.list": [{"result": {}}]}), open("/dev/full", "w") as full:
        result = ftcli(path, "list", stdout=full)
    assert result.returncode == 1
    assert "cannot write" in result.stderr
