"""What the tests of the clients share: a scripted daemon, a terminal, and the docs' samples."""

import contextlib
import json
import os
import pty
import re
import select
import socketserver
import subprocess
import threading

from harness import BUILD, PATIENCE, SOURCE

# So that scripts find ftcli and the Python module as they would once installed.
INSTALLED = {
    "PATH": f"{BUILD}:{os.environ['PATH']}",
    "PYTHONPATH": str(SOURCE / "src/python"),
    "PYTHONDONTWRITEBYTECODE": "1",
}

# A ttl that a stalled machine cannot outlast.
PATIENT = ("--ttl", "10min")


def ftcli(socket_path, *words, **options):
    """Runs ftcli to its end, with its output in pipes."""
    pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    command = [BUILD / "ftcli", "--socket", socket_path, *words]
    return subprocess.run(command, **{**pipes, **options}, text=True, timeout=PATIENCE)


def finish(process):
    """Waits for a spawned client, and returns its exit status and its standard error."""
    _, complaint = process.communicate(timeout=PATIENCE)
    return process.returncode, complaint


def read_line(pipe):
    """One line, with nothing read ahead, so that communicate() still gets the rest."""
    return read_until(pipe.fileno(), "\n")


def read_until(descriptor, ending=None):
    """Reads to `ending`, or to the end of file."""
    got = b""
    while not (ending and got.endswith(ending.encode())):
        assert select.select([descriptor], [], [], PATIENCE)[0], f"nothing came after {got}"
        try:
            byte = os.read(descriptor, 1)
        except OSError:  # a terminal's end of file
            byte = b""
        if not byte:
            assert not ending, f"{ending!r} never came after {got}"
            break
        got += byte
    return got.decode().replace("\r\n", "\n")


@contextlib.contextmanager
def on_terminal(socket_path, *words):
    """Starts ftcli on a pseudo-terminal, and gives the process and the terminal's other end."""
    master, slave = pty.openpty()
    command = [BUILD / "ftcli", "--socket", socket_path, *words]
    with subprocess.Popen(command, stdin=slave, stdout=slave, stderr=slave) as process:
        os.close(slave)
        try:
            yield process, master
        finally:
            process.kill()
            os.close(master)


def terminal_output(socket_path, *words):
    with on_terminal(socket_path, *words) as (_, terminal):
        return read_until(terminal)


def documented(language):
    """The sample in that language from the manual's page on programming."""
    page = (SOURCE / "docs/programming.md").read_text()
    (sample,) = re.findall(rf"```{language}\n(.*?)```", page, re.DOTALL)
    return sample


@contextlib.contextmanager
def scripted_daemon(path, script):
    """Answers each method with its list of messages from `script`, and gives the requests.

    A message that is no notification gets the call's id. Other methods do not exist.
    """
    requests = []
    no_method = [{"error": {"code": -32601, "message": "no", "data": {"reason": "no_method"}}}]

    class Handler(socketserver.StreamRequestHandler):
        def handle(self):
            with contextlib.suppress(ConnectionError):
                for line in self.rfile:
                    requests.append(request := json.loads(line))
                    answer = script.get(request["method"], no_method) if "id" in request else []
                    for message in answer:
                        call = {} if "method" in message else {"id": request["id"]}
                        self.wfile.write(json.dumps({**message, **call}).encode() + b"\n")

    with socketserver.ThreadingUnixStreamServer(str(path), Handler) as server:
        server.daemon_threads = True
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        try:
            yield requests
        finally:
            server.shutdown()
