"""What a user would write instead of ftd. It takes the bare loop's arguments."""

import sys
import time
from pathlib import Path

import serial  # type: ignore[import]

REPLY_SIZE = 79


def main() -> None:
    period = int(sys.argv[1]) / 1e6
    frame = Path(sys.argv[2]).read_bytes()
    ports = [serial.Serial(path, timeout=5) for path in sys.argv[3:]]
    print("ready", flush=True)
    while True:
        time.sleep(period - time.monotonic() % period)
        for port in ports:
            port.write(frame)
        for port in ports:
            if len(port.read(REPLY_SIZE)) < REPLY_SIZE:
                sys.exit(f"{port.name} did not answer")


if __name__ == "__main__":
    main()
