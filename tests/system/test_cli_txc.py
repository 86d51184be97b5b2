"""ftcli txc: uploads, the shell and firmware, on a simulated TX Controller."""

import json
import os
import random

import pytest

from clients import on_terminal, read_until, terminal_output
from harness import PATIENCE

QUICK = "xmodem_delay=10ms"


@pytest.mark.parametrize("size", [1, 2, 9 * 1024, 20000])
def test_an_upload_arrives_byte_for_byte(bench, tmp_path, size):
    sim, ftd = bench("txc", sim=QUICK)
    content = random.Random(size).randbytes(size)
    (tmp_path / "file").write_bytes(content)
    assert ftd.cli("txc", "upload", "txc", tmp_path / "file", "/flash/My Prog.dat").stderr == ""
    stored = sim.call("sim.txc.file.read", device="txc", path="/flash/My Prog.dat")
    assert bytes.fromhex(stored["hex"]) == content


def test_an_upload_draws_a_bar_on_a_terminal(bench, tmp_path):
    _, ftd = bench("txc", sim=QUICK)
    (tmp_path / "file").write_bytes(bytes(5000))
    shown = terminal_output(ftd.socket_path, "txc", "upload", "txc", tmp_path / "file", "/flash/a")
    assert f"\r[{'#' * 30}] 100%" in shown


@pytest.mark.parametrize("name, cause", [("absent", "No such file"), (".", "Is a directory")])
def test_a_file_that_cannot_be_read_is_named(start_ftd, tmp_path, name, cause):
    result = start_ftd().cli("txc", "upload", "txc", tmp_path / name, "/flash/a", status=1)
    assert str(tmp_path) in result.stderr and cause in result.stderr


def test_a_shell_command_needs_force_unless_it_only_reads(bench):
    sim, ftd = bench("txc")
    listing = json.loads(ftd.cli("txc", "shell", "txc", "dir", "flash").stdout)
    assert "sys_par.ini" in listing["output"]
    ftd.cli("txc", "shell", "txc", "del", "/flash/sys_par.ini", status=1)
    assert "/flash/sys_par.ini" in sim.call("sim.txc.files", device="txc")["files"]
    ftd.cli("txc", "shell", "txc", "del", "/flash/sys_par.ini", "--force")
    assert "/flash/sys_par.ini" not in sim.call("sim.txc.files", device="txc")["files"]


def test_a_piped_script_stops_at_its_first_refusal(bench):
    _, ftd = bench("txc")
    result = ftd.cli("txc", "shell", "txc", input="version\r\n\ndel x\nversion\n", status=1)
    assert len(result.stdout.splitlines()) == 1


def test_the_interactive_shell_goes_on_after_a_refusal_and_notices_a_lost_daemon(bench):
    _, ftd = bench("txc")
    with on_terminal(ftd.socket_path, "txc", "shell", "txc") as (process, terminal):
        read_until(terminal, "txc> ")
        os.write(terminal, b"del x\n")
        assert "force" in read_until(terminal, "txc> ")
        os.write(terminal, b"dir flash\n")
        assert "sys_par.ini" in read_until(terminal, "txc> ")
        ftd.kill()
        assert "closed the connection" in read_until(terminal)
        assert process.wait(PATIENCE) == 3


def test_firmware_needs_force_and_takes_only_firmware_files_from_the_folder(bench, tmp_path):
    sim, ftd = bench("txc", sim=QUICK)
    assert "holds no" in ftd.cli("txc", "firmware", "txc", tmp_path, "--force", status=1).stderr
    for name in "phase0.bin boot_fs.img ft_robo_if08.eno RoboLib.dll English.lang a.txt".split():
        (tmp_path / name).write_bytes(bytes(1234))
    assert "erases" in ftd.cli("txc", "firmware", "txc", tmp_path, status=1).stderr
    assert "/system/English.lang" not in sim.call("sim.txc.files", device="txc")["files"]
    assert "off and on" in ftd.cli("txc", "firmware", "txc", tmp_path, "--force").stderr
    assert sim.call("sim.txc.files", device="txc")["files"]["/system/English.lang"] == 1234
