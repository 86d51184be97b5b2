"""The bash completion, called as bash calls it."""

import re

import pytest

from harness import BUILD, PATIENCE, SOURCE

COMPLETE = """. "$1"; shift; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1))
_ftcli "$1" "${COMP_WORDS[-1]}"; printf '%s\\n' "${COMPREPLY[@]}" """


def complete(ftd, line, **options):
    words = re.findall(r"=|[^ =]+|(?<= )$", line)
    script = SOURCE / "etc/ftcli.bash"
    bash = ftd.spawn("bash", "-c", COMPLETE, "bash", script, BUILD / "ftcli", *words, **options)
    out, err = bash.communicate(timeout=PATIENCE)
    assert err == ""
    return sorted(out.split())


@pytest.fixture
def patient(new_folder):
    """An environment whose `timeout` never gives up, as the real one would on a busy machine."""
    folder = new_folder()
    (folder / "timeout").write_text('#!/bin/sh\nshift\nexec "$@"\n')
    (folder / "timeout").chmod(0o755)
    return {"PATH": f"{folder}:/usr/bin:/bin"}


def test_it_offers_commands_options_and_live_names(bench, patient):
    _, ftd = bench("smart", device="M1.alias=hoist")
    ftd.call("client.hello", name="$(false) M9")
    ftd.call("io.set", device="smart", values={"M2": 0})
    offers = {
        "d": ["describe", "doctor"],
        "txc ": ["firmware", "shell", "upload"],
        "txc shell s": ["smart"],
        "--priority 7 get ": ["smart"],
        "get smart I1 i": ["I1", "I2", "I3", "I4"],
        "set smart M2=5 ": ["M1=", "M2=", "hoist=", "led_blue=", "led_green=", "led_yellow="],
        "set smart --l": ["--latch"],
        "set smart --for ": [],
        "mode smart I1=v": ["voltage"],
        "mode smart I1=": ["level", "resistance", "switch", "voltage"],
        "call io.re": ["io.release", "io.renew", "io.reset"],
        "get nobody ": [],
    }
    assert {line: complete(ftd, line, env=patient) for line in offers} == offers


def test_it_asks_the_socket_on_the_line_and_is_quiet_without_a_daemon(start_ftd, patient):
    ftd = start_ftd("crane=txc:/dev/no-such-port")
    env = {**patient, "FTD_SOCKET": str(ftd.folder / "none")}
    assert complete(ftd, "get ", env=env) == []
    for option in ("--socket ", "--socket="):
        assert complete(ftd, f"{option}{ftd.socket_path} get ", env=env) == ["crane"]
