"""ftcli against the daemon and simulated controllers."""

import json
import os
import re
import signal

import pytest

from clients import INSTALLED, PATIENT, documented, finish, ftcli, read_line, terminal_output
from harness import PATIENCE, eventually


def holding(ftd, sim, *words):
    """An `ftcli set` whose motor runs."""
    process = ftd.spawn_cli("set", "txc", "M1=200", *words, process_group=0)
    sim.wait_value("txc", "M1", 200)
    return process


def is_suspended(process):
    return os.waitid(os.P_PID, process.pid, os.WSTOPPED | os.WNOHANG)


@pytest.mark.parametrize("command, key", [
    ("list", "devices"), ("status", "clients"), ("describe txc", "channels"),
    ("stats txc", "cycles"), ("get TXC i1", "values"), ("trace txc", "frames"),
])
def test_in_a_pipe_a_result_is_one_line_of_json(bench, command, key):
    _, ftd = bench("txc")
    (line,) = ftd.cli(*command.split()).stdout.splitlines()
    assert key in json.loads(line)


def test_on_a_terminal_results_are_tables_with_units(bench):
    sim, ftd = bench("txc", device="M1.alias=hoist,M1.limit=300")
    sim.set("txc", I2=42)
    ftd.cli("mode", "txc", "I2=distance")
    ftd.wait_value("txc", "I2", 42)
    holding(ftd, sim, *PATIENT)
    for command, wanted in [
        ("list", r"txc +txc +online +/"),
        ("get txc I2 hoist", r"I2 +42 cm"),
        ("watch txc I2 --count 1", r"0\.000  I2=42 cm"),
        ("status", r"ftcli set +\d+ +50 +txc M1"),
        ("describe txc", r"M1 \(hoist\) +-300\.\.300 +ftcli set \(pid \d+\) +motor \(or outputs\)"),
        ("stats txc", r"round_trip_us( +\d+){4}"),
        ("trace txc", r"\d+\.\d{6}  out "),
    ]:
        assert re.search(wanted, terminal_output(ftd.socket_path, *command.split())), command


@pytest.mark.parametrize("command, nearest", [
    ("get tcx", "txc"), ("get txc buton_left", "button_left"), ("mode txc I1=voltag", "voltage"),
    ("call io.gte", "io.get"), ("help io.gte", "io.get"),
])
def test_a_misspelt_name_gets_the_nearest_valid_one(bench, command, nearest):
    _, ftd = bench("txc")
    result = ftd.cli(*command.split(), status=2 if command.startswith("help") else 1)
    assert f"did you mean {nearest}?" in result.stderr


def test_help_explains_methods_from_the_daemons_own_table(start_ftd):
    ftd = start_ftd()
    text = ftd.cli("help", "io.set").stdout
    assert "device (string, required)" in text and "ttl_ms (integer" in text
    listed = ftd.cli("help", "methods").stdout.splitlines()
    assert all(method["name"] in listed for method in ftd.call("rpc.discover")["methods"])


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_plain_set_holds_until_interrupted_and_exits_after_the_stop(bench, how):
    sim, ftd = bench("txc")
    process = holding(ftd, sim, *PATIENT)
    assert "until interrupted" in read_line(process.stderr)
    process.send_signal(how)
    assert finish(process) == (0, "")
    assert sim.changes("txc", "M1") == [200, 0]


def test_set_for_takes_shares_and_exits_after_the_stop(bench):
    sim, ftd = bench("txc")
    ftd.cli("set", "txc", "M1=-50%", "M2=true", "M3=+07", "--for", "20ms", *PATIENT)
    assert [sim.changes("txc", m) for m in ("M1", "M2", "M3")] == [[-256, 0], [512, 0], [7, 0]]


def test_set_until_stops_at_the_switch_or_times_out(bench):
    sim, ftd = bench("txc")
    ftd.cli("set", "txc", "M2=1", "--until", "I1==1", "--timeout", "50ms", status=4)
    process = holding(ftd, sim, "--until", "txc I1 >= 1", "--timeout", "10min")
    sim.set("txc", I1=1)
    assert json.loads(read_line(process.stdout))["values"]["I1"] == 1
    assert finish(process) == (0, "")
    assert sim.changes("txc", "M1") == [200, 0]


WAYS_TO_HOLD = [PATIENT, ("--for", "10min", *PATIENT), ("--until", "I1==1", "--timeout", "10min")]


@pytest.mark.parametrize("words", WAYS_TO_HOLD)
def test_ctrl_z_stops_the_motor_and_fg_does_not_restart_it(bench, words):
    sim, ftd = bench("txc")
    process = holding(ftd, sim, *words)
    process.send_signal(signal.SIGTSTP)
    eventually(lambda: is_suspended(process))
    assert sim.get("txc", "M1") == 0
    process.send_signal(signal.SIGCONT)
    status, complaint = finish(process)
    assert status == 1 and "suspended" in complaint
    assert sim.changes("txc", "M1") == [200, 0]


@pytest.mark.parametrize("words", WAYS_TO_HOLD[1:])
def test_an_interrupted_move_dies_of_the_signal_so_that_its_script_ends(bench, words):
    sim, ftd = bench("txc")
    process = holding(ftd, sim, *words)
    process.send_signal(signal.SIGINT)
    assert finish(process) == (-signal.SIGINT, "")
    assert sim.get("txc", "M1") == 0


def test_a_set_that_hangs_loses_its_motor_to_the_ttl(bench):
    sim, ftd = bench("txc")
    process = ftd.spawn_cli("set", "txc", "M1=200")
    eventually(lambda: sim.changes("txc", "M1") or process.poll() is not None)
    process.send_signal(signal.SIGSTOP)
    sim.wait_value("txc", "M1", 0)
    process.send_signal(signal.SIGCONT)
    status, complaint = finish(process)
    assert status == 1 and "expired" in complaint


def test_set_names_the_owner_and_tells_of_a_takeover(bench):
    sim, ftd = bench("txc")
    process = holding(ftd, sim, *PATIENT)
    assert str(process.pid) in ftd.cli("set", "txc", "M1=1", status=1).stderr
    assert "M1" in ftd.cli("off", "txc", status=1).stderr
    ftd.cli("--priority", "80", "set", "txc", "M1=-9", "--latch")
    status, complaint = finish(process)
    assert status == 1 and "preempted" in complaint
    assert ftd.get("txc", "M1") == -9


def test_a_latched_output_outlasts_other_commands_until_off(bench):
    sim, ftd = bench("txc")
    ftd.cli("set", "txc", "M2=100", "--latch")
    ftd.cli("set", "txc", "M1=1", "--for", "1ms", *PATIENT)
    assert sim.changes("txc", "M2") == [100]
    ftd.cli("off", "txc")
    assert sim.get("txc", "M2") == 0


def test_estop_stops_another_clients_motor_until_cleared(bench):
    sim, ftd = bench("txc")
    process = holding(ftd, sim, *PATIENT)
    ftd.cli("estop", "hand", "in", "gears")
    assert sim.get("txc", "M1") == 0
    assert finish(process)[0] == 1
    assert "ENGAGED: hand in gears" in terminal_output(ftd.socket_path, "status")
    ftd.cli("set", "txc", "M1=1", "--latch", status=1)
    ftd.cli("estop", "--clear")
    ftd.cli("set", "txc", "M1=1", "--latch")


def test_wait_times_out_with_status_4(bench):
    _, ftd = bench("txc")
    ftd.cli("wait", "txc", "I1!=0", "--timeout", "10ms", status=4)


def test_watch_prints_changes_and_ends_quietly_with_its_reader(bench):
    sim, ftd = bench("txc")
    ftd.wait_value("txc", "I1", 0)
    process = ftd.spawn_cli("watch", "txc", "I1", "I2")
    assert json.loads(read_line(process.stdout))["values"] == {"I1": 0, "I2": 0}
    sim.set("txc", I2=1)
    assert json.loads(read_line(process.stdout))["values"] == {"I2": 1}
    process.stdout.close()
    assert (process.wait(PATIENCE), process.stderr.read()) == (0, "")


def test_watch_every_cycle_counts_exchanges(bench):
    _, ftd = bench("txc")
    result = ftd.cli("watch", "txc", "M1", "--every-cycle", "--csv", "--count=4")
    heading, *rows = result.stdout.split()
    assert heading == "time_us,seq,M1"
    assert len({row.split(",")[1] for row in rows}) == 4


def test_trace_follow_prints_the_history_and_then_a_line_a_frame(bench):
    _, ftd = bench("txc")
    process = ftd.spawn_cli("trace", "txc", "--follow")
    history, frame = (json.loads(read_line(process.stdout)) for _ in range(2))
    assert (history["format"], history["driver"]) == (1, "txc")
    assert frame["time_us"] >= history["frames"][-1]["time_us"] and bytes.fromhex(frame["hex"])


def test_call_follow_prints_notifications(start_ftd):
    ftd = start_ftd()
    process = ftd.spawn_cli("call", "events.subscribe", "--follow")
    assert read_line(process.stdout) == "{}\n"
    ftd.call("estop.engage")
    assert json.loads(read_line(process.stdout))["method"] == "estop.changed"


def test_call_reaches_the_simulator(start_sim):
    sim = start_sim("a=txc")
    assert ftcli(sim.socket_path, "call", "sim.set", "device=a", "values.I1=7").returncode == 0
    assert sim.get("a", "I1") == 7


@pytest.mark.parametrize("command", [
    "watch txc", "trace txc --follow", "set txc M1=1 --ttl 10min", "call events.subscribe --follow",
])
def test_a_command_says_when_the_daemon_dies(bench, command):
    _, ftd = bench("txc")
    process = ftd.spawn_cli(*command.split())
    read_line(process.stdout)
    ftd.kill()
    status, complaint = finish(process)
    assert status == 3 and "closed the connection" in complaint


def test_the_manuals_shell_sample_runs(bench):
    sim, ftd = bench("txc")
    assert finish(ftd.spawn("sh", "-ec", documented("sh"), env=INSTALLED)) == (0, "")
    assert sim.changes("txc", "M1") == [512, 0] and sim.changes("txc", "M2") == [256, 0]
