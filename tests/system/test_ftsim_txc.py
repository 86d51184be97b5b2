"""The simulated TX Controller's XMODEM receiver, against a sender that is not ours."""

import os
import random
import select
import subprocess
import tty

import pytest

from harness import PATIENCE

# More than 255 blocks of either size, and a last one that is not full.
CONTENT = random.Random(1).randbytes(257 * 1024 + 77)


def read_until(port, end):
    """Reads single bytes, so that what follows `end` is left for the sender."""
    text = b""
    while not text.endswith(end):
        assert select.select([port], [], [], PATIENCE)[0], f"only {text} came"
        byte = port.read(1)
        assert byte, "the port hung up"
        text += byte


def upload(sim, source, *flags):
    """Sends CONTENT as /flash/data, and returns the exit status of sx."""
    source.write_bytes(CONTENT)
    with open(os.open(sim.port("tx"), os.O_RDWR | os.O_NOCTTY), "r+b", buffering=0) as port:
        tty.setraw(port)
        port.write(b'xrecv "/flash/data" %d\r' % len(CONTENT))
        read_until(port, b"USB>")
        # sx empties a terminal's input, which might already hold the start byte; not a pipe's.
        with subprocess.Popen(["cat"], stdin=port, stdout=subprocess.PIPE) as relay:
            try:
                command = ["sx", "--quiet", *flags, source]
                sender = subprocess.run(command, stdin=relay.stdout, stdout=port, timeout=PATIENCE)
            finally:
                relay.kill()
    return sender.returncode


@pytest.mark.parametrize("flags", [[], ["--1k"]], ids=["128", "1024"])
@pytest.mark.parametrize("check", ["crc", "sum"])
def test_a_file_from_sx_arrives_whole_despite_a_nak(start_sim, tmp_path, check, flags):
    sim = start_sim(
        f"tx=txc,xmodem_check={check},xmodem_delay=0ms,xmodem_nak_block=256,frame_timeout=off"
    )
    assert upload(sim, tmp_path / "data", *flags) == 0
    stored = sim.call("sim.txc.file.read", device="tx", path="/flash/data")
    assert bytes.fromhex(stored["hex"]) == CONTENT
    assert sim.get("tx", "xmodem_naks") == 1
    assert sim.get("tx", "xmodem_blocks") == (258 if flags else 2057)
