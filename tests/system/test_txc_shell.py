"""The ROBO TX Controller through the real daemon: the shell, files, programs and firmware."""

import base64
import signal

import pytest

from harness import RpcError, eventually

INVALID = -32602
QUICK = "xmodem_delay=0ms"
PROGRAM = "/flash/My Prog.bin"
FIRMWARE = ("phase0.bin", "boot_fs.img", "ft_robo_if08.eno", "RoboLib.dll", "Deutsch.lang")


def send_file(connection, data):
    params = {}
    for at in range(0, len(data), 9000):
        piece = base64.b64encode(data[at:][:9000]).decode()
        params = {"upload": connection.call("upload.append", data=piece, **params)["upload"]}
    return params["upload"]


def commands(sim):
    record = sim.call("sim.txc.commands", device="txc")
    return record["executed"] + record["rejected"]


def files(sim):
    return sim.call("sim.txc.files", device="txc")["files"]


def put_program(sim):
    sim.call("sim.txc.file.write", device="txc", path=PROGRAM, text="code")


def assert_back_in_service(sim, ftd):
    ftd.wait_state("txc", "online")
    assert sim.get("txc", "xmodem") == "idle"
    assert ftd.call("txc.shell", device="txc", command="get_board_ver") == {"output": "C"}
    assert ftd.call("device.stats", device="txc")["reconnects"] == 0


def test_the_shell_needs_the_whole_device(bench):
    sim, ftd = bench("txc")
    owner = ftd.connect()
    owner.call("io.set", device="txc", values={"M1": 300}, confirm=True)
    assert ftd.rpc.refusal("txc.shell", device="txc", command="version").reason == "busy"
    assert owner.call("txc.shell", device="txc", command="version") == {"output": "Firmware 1.30"}
    assert sim.changes("txc", "M1") == [300, 0]
    assert ftd.device("txc")["state"] == "online"


def test_bad_input_never_reaches_the_shell(bench):
    sim, ftd = bench("txc")
    upload = send_file(ftd.rpc, b"x")
    invalid = [
        ("txc.shell", {"command": "dir flash\rerase_boot", "force": True}, "printable ASCII"),
        ("txc.shell", {"command": "dir flash;erase_boot"}, "other than"),
        ("txc.shell", {"command": "dir " + "x" * 74}, "at most 77"),
        ("txc.file.read", {"path": '/flash/a" b'}, "other than"),
        ("txc.file.delete", {"path": "/flash/a\nerase_boot"}, "printable ASCII"),
        ("txc.file.upload", {"path": "/flash/" + "x" * 53, "upload": upload}, "at most 52"),
    ]
    for method, params, allowed in invalid:
        error = ftd.rpc.refusal(method, device="txc", **params)
        assert error.code == INVALID and allowed in error.message
    unforced = [
        ("txc.shell", {"command": "erase_boot"}),
        ("txc.file.clean", {"path": "/flash"}),
        ("txc.file.upload", {"path": "/system/a", "upload": upload}),
        ("txc.file.delete", {"path": "/system/RoboLib.dll"}),
        ("txc.file.copy", {"from": "/flash/a", "to": "/System/a"}),
        ("txc.file.rename", {"from": "/system/a", "to": "/system/b"}),
        ("txc.firmware.update", {"files": {}}),
    ]
    for method, params in unforced:
        assert ftd.rpc.refusal(method, device="txc", **params).reason == "needs_force"
    assert commands(sim) == ["get_ser_num"]


def test_files_are_managed(bench):
    _, ftd = bench("txc", sim=QUICK)

    def call(action, **params):
        return ftd.call(f"txc.file.{action}", device="txc", **params)

    call("upload", path="/ramdisk/a b.txt", upload=send_file(ftd.rpc, b"one\r\ntwo"))
    assert ftd.rpc.notification("call.progress")["total"] == 8
    call("copy", **{"from": "/ramdisk/a b.txt", "to": "/ramdisk/c"})
    call("rename", **{"from": "/ramdisk/c", "to": "/ramdisk/d"})
    call("delete", path="/ramdisk/a b.txt")
    assert call("list", path="/ramdisk") == {"files": [{"name": "d", "size": 8}], "free": 2097144}
    assert call("read", path="/ramdisk/d") == {"text": "one\ntwo"}
    call("clean", path="/ramdisk", force=True)
    assert call("list", path="/ramdisk")["files"] == []


def test_ftcli_uploads_while_another_device_keeps_its_cycle(start_sim, start_ftd, tmp_path):
    sim = start_sim("txc=txc", "other=txc")
    ftd = start_ftd(*(f"{name}=txc:{sim.port(name)},timeout=20s" for name in ("txc", "other")))
    for name in ("txc", "other"):
        ftd.wait_state(name, "online")
    data = bytes(range(251)) * 1100
    (tmp_path / "big").write_bytes(data)
    ftd.call("io.set", device="other", values={"M1": 100}, confirm=True)
    ftd.cli("txc", "upload", "txc", tmp_path / "big", PROGRAM)
    assert sim.call("sim.txc.file.read", device="txc", path=PROGRAM)["hex"] == data.hex()
    assert sim.changes("other", "M1") == [100]
    assert "My Prog.bin" in ftd.cli("txc", "shell", "txc", "dir flash").stdout


@pytest.mark.parametrize("trouble", ["flash_size=2000", "xmodem_can_block=2"])
def test_a_failed_upload_is_an_error(bench, trouble):
    sim, ftd = bench("txc", sim=f"{QUICK},{trouble}")
    upload = send_file(ftd.rpc, bytes(5000))
    error = ftd.rpc.refusal("txc.file.upload", device="txc", path=PROGRAM, upload=upload)
    assert error.reason == "device_error" and "full" in error.message
    assert_back_in_service(sim, ftd)


@pytest.mark.parametrize("cause", ["death", "estop"])
def test_an_abandoned_upload_leaves_the_prompt_and_the_cycle(bench, cause):
    sim, ftd = bench("txc", sim=f"{QUICK},link_baud=38400")
    sender = ftd.connect()
    upload = send_file(sender, bytes(800000))
    sender.start("txc.file.upload", device="txc", path=PROGRAM, upload=upload)
    sender.notification("call.progress")
    assert ftd.rpc.refusal("io.set", device="txc", values={"M1": 1}).reason == "offline"
    if cause == "death":
        sender.close()
    else:
        ftd.call("estop.engage")
    assert_back_in_service(sim, ftd)
    assert PROGRAM not in files(sim)


@pytest.mark.parametrize("end", ["stop", "death", "estop", "sigterm"])
def test_a_program_gets_no_frames_until_it_is_ended(bench, end):
    sim, ftd = bench("txc")
    put_program(sim)
    owner = ftd.connect()
    owner.call("txc.program.run", device="txc", path=PROGRAM)
    frames = sim.get("txc", "frames")
    assert ftd.device("txc")["state"] == "paused"
    assert ftd.rpc.refusal("txc.file.list", device="txc").reason == "offline"
    assert (sim.get("txc", "program"), sim.get("txc", "frames")) == ("running", frames)
    if end == "stop":
        owner.call("txc.program.stop", device="txc")
    elif end == "death":
        owner.close()
    elif end == "estop":
        assert ftd.call("estop.engage") == {"unconfirmed": []}
        assert sim.get("txc", "program") == "loaded"
    else:
        ftd.process.send_signal(signal.SIGTERM)
    sim.wait_value("txc", "program", "loaded")
    assert commands(sim)[-2:] == ["run", "stop"]
    if end != "sigterm":
        assert_back_in_service(sim, ftd)


def test_a_latched_program_outlives_its_client_and_a_forced_run_does_not(bench):
    sim, ftd = bench("txc")
    put_program(sim)
    ftd.cli("call", "txc.program.run", "device=txc", f"path={PROGRAM}", "latch=true")
    eventually(lambda: len(ftd.call("daemon.status")["clients"]) == 1)
    assert sim.get("txc", "program") == "running"
    ftd.call("txc.program.stop", device="txc")
    ftd.cli("txc", "shell", "txc", "run", "--force")
    sim.wait_value("txc", "program", "loaded")
    assert sim.get("txc", "program_starts") == 2


@pytest.mark.parametrize("guard", ["estop", "interlock"])
def test_side_doors_are_shut(bench, guard):
    interlock = "[interlock top]\nwhen = txc I2 == 1\nblock = txc M1 > 0\n"
    sim, ftd = bench("txc", config=interlock if guard == "interlock" else None)
    put_program(sim)
    if guard == "estop":
        ftd.call("estop.engage")
    assert ftd.rpc.refusal("txc.program.run", device="txc", path=PROGRAM).reason == guard
    assert ftd.rpc.refusal("txc.shell", device="txc", command="run", force=True).reason == guard
    assert ftd.call("txc.shell", device="txc", command="get_board_ver") == {"output": "C"}


def test_a_firmware_update_outlives_its_client_and_the_emergency_stop(bench):
    sim, ftd = bench("txc", sim="xmodem_delay=100ms")
    put_program(sim)
    updater = ftd.connect()
    uploads = {name: send_file(updater, name.encode() * 300) for name in FIRMWARE}
    with pytest.raises(RpcError, match="no .lang file"):
        partial = {name: uploads[name] for name in FIRMWARE[:-1]}
        updater.call("txc.firmware.update", device="txc", files=partial, force=True)
    assert commands(sim) == ["get_ser_num"]
    updater.start("txc.firmware.update", device="txc", files=uploads, force=True)
    assert "phase0.bin" in updater.notification("call.progress")["step"]
    updater.close()
    ftd.call("estop.engage")
    eventually(lambda: commands(sim)[-1] == "auto_sync on")
    assert_back_in_service(sim, ftd)
    stored = files(sim)
    assert PROGRAM not in stored
    assert all(stored[f"/system/{name}"] == 300 * len(name) for name in FIRMWARE[2:])


def test_ftcli_updates_from_a_folder(bench, tmp_path):
    sim, ftd = bench("txc", sim=QUICK)
    for name in (*FIRMWARE, "readme.txt"):
        (tmp_path / name).write_bytes(bytes(777))
    assert "erases" in ftd.cli("txc", "firmware", "txc", tmp_path, status=None).stderr
    ftd.cli("txc", "firmware", "txc", tmp_path, "--force")
    assert files(sim)["/system/RoboLib.dll"] == 777
