"""ftsim as its users meet it: the command line, the terminals and the control socket."""

import fcntl
import json
import os
import select
import signal
import socket
import struct
import subprocess
import termios
import tty
from pathlib import Path

import pytest

from harness import BUILD, PATIENCE, Connection, eventually

TIOCGEXCL = 0x80045440
SEARCH = bytes.fromhex("5aa5 d0aa8326 0000")
FOUND = bytes.fromhex("5aa5 d0aa8326 0001 00")
GET_INPUTS = bytes.fromhex("5aa5 f48a1632 0000")


def drive_m2(value):
    return bytes.fromhex("5aa5 68ce2a04 0004 0103") + struct.pack(">h", value)


def open_port(path):
    return open(os.open(path, os.O_RDWR | os.O_NOCTTY), "r+b", buffering=0)


def read(port, size):
    data = b""
    while len(data) < size:
        assert select.select([port], [], [], PATIENCE)[0], f"only {data.hex()} came"
        more = port.read(size - len(data))
        assert more, "the port hung up"
        data += more
    return data


def ask(port, request, size):
    port.write(request)
    return read(port, size)


def ftsim(*words):
    command = [BUILD / "ftsim", *words]
    return subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE)


def is_open(sim):
    return sim.call("sim.list")["devices"][0]["open"]


@pytest.fixture
def sim(start_sim):
    return start_sim("a=smart,frame_gap=off")


@pytest.fixture
def port(sim):
    with open_port(sim.port("a")) as opened:
        yield opened


def test_inputs_reach_the_host_and_outputs_come_back(sim, port):
    sim.set("a", i2_ohm=0x1234)
    assert ask(port, GET_INPUTS, 28)[12:16] == bytes.fromhex("010b1234")
    ask(port, drive_m2(-33), 9)
    assert sim.get("A", "m2") == -33
    assert sim.get("a")["I2_ohm"] == 0x1234


def test_the_log_holds_what_was_received_and_what_changed(sim, port):
    ask(port, drive_m2(5), 9)
    mark = sim.mark("a")
    ask(port, drive_m2(6), 9)
    assert sim.changes("a", "M2") == [5, 6]
    assert sim.changes("a", since=mark) == [("M2", 6)]
    assert sim.received("a", mark) == [drive_m2(6)]
    (write,) = sim.records("a", "received", mark)
    assert write["time_us"] - write["sent_us"] == 1042  # twelve bytes at 115200 baud


def test_the_log_holds_replies_on_request(sim, port):
    assert ask(port, SEARCH, len(FOUND)) == FOUND
    assert sim.records("a", "replies") == []
    sim.configure("a", log_replies=1)
    assert ask(port, SEARCH, len(FOUND)) == FOUND
    (reply,) = sim.records("a", "replies")
    assert bytes.fromhex(reply["hex"]) == FOUND
    assert reply["time_us"] > sim.records("a", "received")[-1]["time_us"]


def test_a_log_that_has_overflowed_says_so(start_sim):
    sim = start_sim("a=smart,log_size=2")
    with open_port(sim.port("a")) as port:
        for _ in range(3):
            ask(port, SEARCH, 9)
    assert sim.call("sim.log", device="a")["truncated"]
    assert sim.received("a", since=1) == [SEARCH, SEARCH]


@pytest.mark.parametrize(
    "kind, params, reply",
    [
        ("lose", {"offset": 1, "count": 2}, FOUND[:1] + FOUND[3:]),
        ("extra", {"offset": 9, "value": 7}, FOUND + b"\7"),
        ("change", {"offset": 8, "value": 3}, FOUND[:8] + b"\3"),
        ("flip", {"value": 1}, b"\x5b" + FOUND[1:]),
        ("double", {}, FOUND[:1] + FOUND),
        ("late", {"offset": 4, "duration_ms": 5}, FOUND),
    ],
)
def test_a_fault_damages_one_reply(sim, port, kind, params, reply):
    sim.fault("a", kind, **params)
    assert ask(port, SEARCH, len(reply)) == reply
    assert ask(port, SEARCH, 9) == FOUND


def test_silence_towards_the_host_lets_commands_through(sim, port):
    sim.fault("a", "silence", direction="to_host")
    port.write(drive_m2(9))
    sim.wait_value("a", "M2", 9)
    sim.fault("a", "clear")
    assert ask(port, SEARCH, 9) == FOUND


def test_unplugging_hangs_up_and_the_link_comes_back(sim, port):
    sim.fault("a", "unplug")
    assert not os.path.lexists(sim.port("a"))
    assert port.read(1) == b""
    sim.fault("a", "plug")
    with open_port(sim.port("a")) as again:
        assert ask(again, SEARCH, 9) == FOUND


def test_a_cable_pulled_for_a_time_is_put_back(sim, port):
    sim.fault("a", "unplug", duration_ms=1)
    assert port.read(1) == b""
    eventually(lambda: os.path.exists(sim.port("a")))


def test_a_wrong_baud_rate_turns_requests_into_garbage(sim, port):
    settings = termios.tcgetattr(port)
    settings[4:6] = termios.B9600, termios.B9600
    termios.tcsetattr(port, termios.TCSANOW, settings)
    port.write(drive_m2(9))
    assert eventually(lambda: sim.received("a")) != [drive_m2(9)]
    assert sim.get("a", "requests") == 0


def test_a_host_that_leaves_takes_its_lock_and_its_unread_bytes_along(sim):
    with open_port(sim.port("a")) as first, open_port(sim.port("a")):
        fcntl.ioctl(first, termios.TIOCEXCL)
        first.write(GET_INPUTS)
        assert select.select([first], [], [], PATIENCE)[0]
    eventually(lambda: not is_open(sim))
    with open_port(sim.port("a")) as second:
        assert fcntl.ioctl(second, TIOCGEXCL, bytes(4)) == bytes(4)
        assert ask(second, SEARCH, 9) == FOUND


def test_a_second_host_that_leaves_does_not_unlock_the_first(sim, port):
    with open_port(sim.port("a")):
        fcntl.ioctl(port, termios.TIOCEXCL)
    assert is_open(sim)
    assert fcntl.ioctl(port, TIOCGEXCL, bytes(4)) != bytes(4)


def test_it_sleeps_while_no_host_is_attached(sim):
    open_port(sim.port("a")).close()
    eventually(lambda: not is_open(sim))
    status = Path(f"/proc/{sim.process.pid}/status")
    eventually(lambda: "S (sleeping)" in status.read_text(), "ftsim sleeps")


def test_three_hundred_units_answer_in_one_process(start_sim):
    names = [f"u{number}" for number in range(300)]
    sim = start_sim(*(f"{name}=smart" for name in names))
    for name in names:
        with open_port(sim.port(name)) as port:
            assert ask(port, SEARCH, 9) == FOUND


def test_an_existing_terminal_is_served_and_left_in_place(start_sim):
    master, slave = os.openpty()
    with open(master, "r+b", buffering=0) as port, open(slave, "rb", buffering=0):
        tty.setraw(slave)
        sim = start_sim(args=["--tty", f"a=smart:{os.ttyname(slave)},frame_gap=off"])
        assert ask(port, SEARCH, 9) == FOUND
        assert sim.stop() == 0
        assert os.path.exists(os.ttyname(slave))


@pytest.mark.parametrize("how", [signal.SIGTERM, signal.SIGINT, signal.SIGHUP])
def test_links_and_socket_are_removed_at_exit(sim, how):
    assert os.path.exists(sim.port("a"))
    assert sim.stop(how) == 0
    assert os.listdir(sim.folder) == ["ftsim.log"]


def test_what_a_killed_simulator_left_is_replaced(sim, start_sim):
    sim.kill()
    with open_port(start_sim("a=smart", folder=sim.folder).port("a")) as port:
        assert ask(port, SEARCH, 9) == FOUND


def test_a_second_simulator_leaves_the_first_alone(sim):
    target = os.readlink(sim.port("a"))
    result = ftsim("--control", sim.socket_path, f"a=smart:{sim.port('a')}")
    assert result.returncode == 1 and "Another program listens" in result.stderr
    assert os.readlink(sim.port("a")) == target


@pytest.mark.parametrize(
    "words, complaint",
    [
        (["a=smart:{0}/a", "b=smart:{0}/file"], "is not a symbolic link"),
        (["--control", "{0}/file", "a=smart:{0}/a"], "is not a socket"),
        (["--tty", "a=smart:{0}/file"], "as a terminal"),
        (["--control", "{0}/" + "x" * 120, "a=smart:{0}/a"], "1 to 107 bytes"),
        (["a=smart:{0}/a", "A=smart:{0}/b"], "Two devices are named"),
        (["a=smart:{0}/a", "b=smart:{0}/./a"], "already the port of a"),
        (["a=smart:{0}/no/a"], "Cannot make the link"),
        (["a=smrat:{0}/a"], "the kinds are"),
        (["a=smart"], "Write NAME=KIND:LINK"),
        (["a=smart:{0}/a,serch=ignored"], "did you mean search?"),
        (["a=smart:{0}/a,search=maybe"], "one of accepted, refused, ignored"),
        (["a=smart:{0}/a,watchdog"], "write KEY=VALUE"),
    ],
)
def test_a_bad_command_line_is_refused_and_leaves_nothing(new_folder, words, complaint):
    folder = new_folder()
    (folder / "file").write_text("precious")
    result = ftsim(*(word.format(folder) for word in words))
    assert result.returncode == 1 and complaint in result.stderr
    assert os.listdir(folder) == ["file"] and (folder / "file").read_text() == "precious"


@pytest.mark.parametrize("words", [[], ["--nonsense"], ["--control"]])
def test_wrong_usage_exits_with_2(words):
    assert ftsim(*words).returncode == 2


def test_help_names_every_option(sim):
    text = ftsim("--help").stdout
    assert "I1_ohm..I4_ohm: 0..65535 [65535]" in text and "sim.fault device kind" in text
    assert [name for name in sim.configure("a") if f"    {name}: " not in text] == []


def test_a_method_of_one_kind_is_refused_on_another(start_sim):
    sim = start_sim("a=smart", "b=txc")
    assert "files" in sim.call("sim.txc.files", device="b")
    assert sim.rpc.refusal("sim.txc.files", device="a").reason == "unsupported"


def test_options_change_at_run_time(sim, port):
    options = sim.configure("a", search="refused", watchdog="1.5s", refusal_id="own")
    assert options["watchdog"] == "1500ms"
    assert ask(port, SEARCH, 9) == FOUND[:8] + b"\1"


@pytest.mark.parametrize(
    "method, params, code, complaint",
    [
        ("sim.sett", {}, -32601, "did you mean sim.set?"),
        ("sim.get", {"device": "b"}, -32001, 'no device "b"'),
        ("sim.get", {"names": ["I5"]}, -32602, 'has no "I5"'),
        ("sim.get", {"names": "I1"}, -32602, "a list of names"),
        ("sim.get", {"name": "I1"}, -32602, "it takes device, names"),
        ("sim.set", {}, -32602, "needs the parameter values"),
        ("sim.set", {"values": {"I1": 1, "I2": 2}}, -32602, "I2 takes 0..1"),
        ("sim.set", {"values": {"I1": 1, "I2": 0.5}}, -32602, "a whole number"),
        ("sim.set", {"values": {"I1": 1, "M1": 2}}, -32602, "M1 can only be read"),
        ("sim.fault", {"kind": "fire"}, -32602, "one of lose, extra"),
        ("sim.fault", {"kind": "late"}, -32602, "needs duration_ms"),
        ("sim.fault", {"kind": "extra", "value": 256}, -32602, "from 0 to 255"),
    ],
)
def test_a_bad_call_is_refused_and_changes_nothing(sim, method, params, code, complaint):
    error = sim.rpc.refusal(method, **{"device": "a", **params})
    assert error.code == code and complaint in error.message
    assert sim.get("a", "I1") == 0


@pytest.mark.parametrize(
    "line, code",
    [(b"{", -32700), (b"1\0", -32700), (b'"\\\xc3\xa9"', -32700), (b"[]", -32600), (b"42", -32600)]
    + [pytest.param(b"x" * (5 << 20), -32010, id="too long")],
)
def test_a_bad_line_gets_one_error_and_the_connection_goes_on(sim, line, code):
    sim.rpc.socket.sendall(line + b"\r\n\n")
    assert sim.rpc.read()["error"]["code"] == code
    assert sim.get("a", "M1") == 0 and sim.rpc.unread == []


def test_a_batch_without_a_last_newline_is_answered(sim):
    params = {"device": "a", "values": {"I1": True}}
    call = {"jsonrpc": "2.0", "method": "sim.set", "params": params}
    client = Connection(sim.socket_path)
    client.socket.sendall(json.dumps([call, {**call, "id": "x"}]).encode())
    client.socket.shutdown(socket.SHUT_WR)
    assert client.read() == [{"jsonrpc": "2.0", "id": "x", "result": {}}]
    assert client.read() is None
    client.close()
    assert sim.get("a", "I1") == 1
