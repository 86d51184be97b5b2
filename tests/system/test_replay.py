"""A saved trace, played to its driver again."""

import json
import subprocess

import pytest

from harness import BUILD, SOURCE

TRACES = sorted((SOURCE / "tests/replay/traces").glob("*.jsonl"))


def replay(path):
    return subprocess.run([BUILD / "tests/replay/replay", path], capture_output=True, text=True)


@pytest.mark.parametrize("path", TRACES, ids=lambda path: path.stem)
def test_a_kept_trace_plays_as_recorded(path):
    result = replay(path)
    assert result.returncode == 0, result.stdout + result.stderr


def test_a_trace_from_ftcli_plays_as_recorded(start_sim, start_ftd, new_folder):
    folder = new_folder()
    ftd = start_ftd(f"a=txc:{folder}/a,timeout=20s")
    tracer = ftd.spawn_cli("trace", "a", "--follow")
    lines = [tracer.stdout.readline()]
    start_sim("a=txc,silence_timeout=60s,frame_timeout=60s", folder=folder)
    while json.loads(lines[-1]).get("note") != "online":
        lines.append(tracer.stdout.readline())
    (folder / "trace").write_text("".join(lines))
    sent = sum('"out"' in line for line in lines)
    assert replay(folder / "trace").stdout == f"{sent} frames as recorded\n"


@pytest.mark.parametrize("old, new, complaint", [
    ('"set M1 8"', '"set M1 7"', "the driver sends"),
    ('"I1":1', '"I1":0', "I1 reads 1"),
    ('"direction":"in"', '"direction":"event"', "the driver"),
    ('"opened"', '"x"', "connection's start"),
])
def test_a_difference_is_found(new_folder, old, new, complaint):
    text = (SOURCE / "tests/replay/traces/simulated-smart.jsonl").read_text()
    if old == '"opened"':
        text = text.split('{"expect"')[0]
    path = new_folder() / "trace"
    path.write_text(text.replace(old, new))
    result = replay(path)
    assert result.returncode == 1 and complaint in result.stdout
