"""make install and make uninstall, into scratch folders."""

import os
import re
import subprocess

import pytest

from harness import BUILD, SERVICE_ENV, Server, wait_for


def make(*words):
    """Apart from any make that runs the tests, whose variables would be passed down."""
    env = {name: value for name, value in os.environ.items() if name != "MAKEFLAGS"}
    subprocess.run(["make", "-s", "-C", BUILD, *words], env=env, check=True)


class Staging:
    def __init__(self, folder):
        self.destdir = folder / "stage"
        self.prefix = folder / "prefix"
        self.top = self.staged(self.prefix)
        make("all")  # so that nothing gets compiled for the scratch prefix

    def staged(self, path):
        return self.destdir / os.path.relpath(path, "/")

    def make(self, target):
        make(target, f"DESTDIR={self.destdir}", f"prefix={self.prefix}")

    def files(self):
        return {path for path in self.destdir.rglob("*") if not path.is_dir()}

    def config(self):
        (path,) = self.destdir.rglob("ftd/ftd.conf")
        return path


@pytest.fixture
def staging(tmp_path):
    staging = Staging(tmp_path)
    staging.make("install")
    return staging


def test_everything_goes_under_destdir_and_the_prefix(staging):
    assert not staging.prefix.exists()
    names = {path.name for path in staging.files()}
    assert names >= {"ftd", "ftcli", "ftcli-doctor", "ftsim", "ftd.h", "libftd.so", "ftd.service",
                     "70-ftd.rules"}

    # As with --sysconfdir=/etc, configure may have been told to put a folder elsewhere.
    options = subprocess.check_output([BUILD / "config.status", "--config"], text=True)
    folders = [staging.top, *map(staging.staged, re.findall(r"dir=(/[^\s']*)", options))]
    assert [path for path in staging.files() if not any(map(path.is_relative_to, folders))] == []


def test_an_edited_configuration_outlasts_install_and_uninstall(staging):
    config = staging.config()
    config.write_text("# mine\n")
    staging.make("install")
    staging.make("uninstall")
    assert staging.files() == {config}
    assert config.read_text() == "# mine\n"


def test_the_installed_demo_finds_its_simulator_off_the_path(staging, servers, new_folder):
    folder = new_folder()
    socket = folder / "ftd.sock"
    env = {name: value for name, value in os.environ.items() if name not in SERVICE_ENV}
    command = [staging.top / "bin/ftd", "--demo", "--socket", socket]
    ftd = Server(command, socket, folder / "ftd.log", env={**env, "PATH": str(folder)}, cwd=folder)
    servers.append(ftd)

    def states():
        return {device["name"]: device["state"] for device in ftd.call("device.list")["devices"]}

    wait_for(states, lambda now: now["txc"] == "online", "the demo")
