"""The JSON-RPC envelope, its errors and its limits."""

import base64
import json
import socket

import pytest

from harness import RpcError

LIST = b'{"jsonrpc":"2.0","id":7,"method":"device.list"}'


@pytest.fixture
def rpc(start_ftd):
    return start_ftd("a=txc:/nonexistent/a").connect()


def answer(rpc, line):
    rpc.socket.sendall(line + b"\n")
    return rpc.read()


def request(method, number=None, **params):
    message = {"jsonrpc": "2.0", "method": method, "params": params}
    return message if number is None else {**message, "id": number}


MALFORMED = [
    (b"hello", -32700, None),
    (LIST + LIST, -32700, None),
    (b'{"jsonrpc":"2.0","id":1\x00,"method":"device.list"}', -32700, None),
    (b'{"jsonrpc":"2.0","id":1,"method":"\xff"}', -32700, None),
    (b'"\\\xc3\xa4"', -32700, None),
    (b'{"jsonrpc":"2.0","id":1,"method":"a","method":"b"}', -32700, None),
    (b"[" * 5000, -32700, None),
    (b"42", -32600, None),
    (b"[]", -32600, None),
    (b'{"method":"device.list"}', -32600, None),
    (b'{"jsonrpc":"1.0","id":1,"method":"device.list"}', -32600, 1),
    (b'{"jsonrpc":"2.0","id":1,"method":5}', -32600, 1),
    (b'{"jsonrpc":"2.0","id":[],"method":"device.list"}', -32600, None),
    (b'{"jsonrpc":"2.0","id":1,"method":"device.list","params":null}', -32600, 1),
    (b'{"jsonrpc":"2.0","id":1,"method":"Device.List"}', -32601, 1),
    (b'{"jsonrpc":"2.0","id":1,"method":"io.get","params":["a"]}', -32602, 1),
    (b'{"jsonrpc":"2.0","id":1,"method":"io.get"}', -32602, 1),
    (b'{"jsonrpc":"2.0","id":1,"method":"client.hello","params":{"name":"\\u0000"}}', -32602, 1),
    (b'{"jsonrpc":"2.0","id":1,"method":"a","params":{"n":99999999999999999999}}', -32602, 1),
    (b'["\\u0000",', -32700, None),
    (LIST.ljust(16 * 1024 + 1), -32010, None),
    (b"x" * 300_000, -32010, None),
    (b"[" + b",".join([b"1"] * 129) + b"]", -32010, None),
]


def test_each_malformed_line_gets_one_error_and_the_connection_goes_on(rpc):
    for line, code, number in MALFORMED:
        reply = answer(rpc, line)
        assert (reply["error"]["code"], reply["id"]) == (code, number), line[:80]
        assert answer(rpc, LIST)["id"] == 7, line[:80]


def test_a_line_may_be_as_long_as_the_limit(rpc):
    assert "result" in answer(rpc, LIST.ljust(16 * 1024) + b"\r")


def test_ids_come_back_unchanged(rpc):
    for number in (0, -5, 2**63 - 1, 1.5, "x\n\u00e4", "", None):
        line = json.dumps({"jsonrpc": "2.0", "id": number, "method": "device.list", "params": []})
        reply = answer(rpc, line.encode())
        assert reply["id"] == number and "result" in reply


def test_blank_lines_split_lines_and_a_last_line_without_newline(rpc):
    for piece in (b"\r\n \n\n", LIST[:9], LIST[9:] + b"\r\n", LIST):
        rpc.socket.sendall(piece)
    rpc.socket.shutdown(socket.SHUT_WR)
    assert [rpc.read()["id"], rpc.read()["id"], rpc.read()] == [7, 7, None]


def test_notifications_get_no_reply_even_when_they_fail(rpc):
    lines = [request("nothing"), request("io.get"), [request("device.list")] * 2]
    for line in lines:
        rpc.socket.sendall(json.dumps(line).encode() + b"\n")
    assert answer(rpc, LIST)["id"] == 7


def test_a_batch_is_answered_in_one_array(rpc):
    batch = [request("device.list", 1), request("device.list"), 5, request("nothing", 2)]
    replies = answer(rpc, json.dumps(batch).encode())
    assert [(each["id"], each.get("error", {}).get("code")) for each in replies] == [
        (1, None), (None, -32600), (2, -32601)]


def test_a_full_batch_of_costly_calls_is_answered_once_each(rpc):
    batch = [request("rpc.discover", number) for number in range(128)]
    replies = answer(rpc, json.dumps(batch).encode())
    assert [each["id"] for each in replies] == list(range(128))
    assert "result" in replies[0] and replies[-1]["error"]["data"]["reason"] == "limit"


def test_a_stop_at_the_end_of_such_a_batch_is_still_made(rpc):
    batch = [request("rpc.discover", number) for number in range(127)]
    answer(rpc, json.dumps([*batch, request("estop.engage", 127, reason=None)]).encode())
    assert rpc.call("daemon.status")["estop"]


def test_a_number_too_large_to_hold_fails_each_call_of_its_batch(rpc):
    batch = [request("device.list", 1), request("device.list"), request("x", "b", n=10**30)]
    replies = answer(rpc, json.dumps(batch).encode())
    assert [(each["id"], each["error"]["code"]) for each in replies] == [(1, -32602), ("b", -32602)]


def test_a_waiting_call_holds_up_its_batch_and_nothing_else(bench):
    sim, ftd = bench("txc")
    until = {"channel": "I1", "op": "==", "value": 1}
    batch = [request("io.wait", "w", device="txc", until=until), request("device.list", "l")]
    rpc = ftd.connect()
    rpc.socket.sendall(json.dumps(batch).encode() + b"\n")
    assert answer(rpc, LIST)["id"] == 7
    sim.set("txc", I1=1)
    assert {each["id"] for each in rpc.read()} == {"w", "l"}


def test_mistakes_are_named_with_the_nearest_right_word(rpc):
    cases = [
        ("io.gte", {}, "did you mean io.get?"),
        ("io.get", {"devcie": "a"}, "did you mean device?"),
        ("io.get", {"device": 1}, "device must be a string"),
        ("io.get", {"device": "aa"}, "did you mean a?"),
        ("io.get", {"device": "a", "channels": "I1"}, "array of names"),
        ("io.subscribe", {"device": "a", "channels": ["buton_left"]}, "did you mean button_left?"),
        ("io.subscribe", {"device": "a", "on": "tick"}, "change, cycle"),
        ("io.unsubscribe", {"subscription": 3}, "no subscription 3"),
        ("client.hello", {"priority": 101}, "from 0 to 100"),
        ("client.hello", {"name": "x" * 65}, "at most 64 bytes"),
        ("client.hello", {"name": "a\nb"}, "control characters"),
        ("smart.search", {"device": "a"}, "a is a ROBO TX Controller"),
    ]
    for method, params, words in cases:
        assert words in rpc.refusal(method, **params).message


def test_hello_names_the_client_in_the_status(rpc):
    hello = rpc.call("client.hello", name="K\u00e4the", priority=60.0)
    assert hello["api"] == 1
    (me,) = [each for each in rpc.call("daemon.status")["clients"] if each["name"]]
    assert (me["client"], me["name"], me["priority"]) == (hello["client"], "K\u00e4the", 60)


def test_subscriptions_are_limited(rpc):
    for _ in range(256):
        last = rpc.call("io.subscribe", device="a", channels=["I1"])["subscription"]
    assert rpc.refusal("io.subscribe", device="a").reason == "limit"
    rpc.call("io.unsubscribe", subscription=last)
    assert rpc.call("io.subscribe", device="a")["values"]["I1"] is None


def test_waiting_calls_are_limited_but_a_stop_is_never_refused(bench):
    sim, ftd = bench("txc")
    until = {"channel": "I1", "op": "==", "value": 1}
    ftd.call("io.set", device="txc", values={"M1": 9}, confirm=True)
    for _ in range(256):
        ftd.rpc.start("io.wait", device="txc", until=until)
    assert ftd.rpc.refusal("io.wait", device="txc", until=until).reason == "limit"
    assert "Released" in ftd.rpc.refusal("io.release", device="txc").message
    sim.wait_value("txc", "M1", 0)
    assert "unconfirmed" in ftd.call("estop.engage")


def test_uploads_take_base64_up_to_their_limit(rpc):
    upload = rpc.call("upload.append", data="YQ==")["upload"]
    assert rpc.call("upload.append", upload=upload, data="YWI")["size"] == 3
    for bad in ("Y", "YQ=", "Y Q==", "YQ==YQ=="):
        assert "base64" in rpc.refusal("upload.append", upload=upload, data=bad).message
    assert "no upload 9" in rpc.refusal("upload.append", upload=9, data="").message
    piece = base64.b64encode(bytes(9000)).decode()
    with pytest.raises(RpcError) as refused:
        for _ in range(500):
            size = rpc.call("upload.append", upload=upload, data=piece)["size"]
    assert refused.value.reason == "limit" and 4 * 2**20 - 9000 < size <= 4 * 2**20
