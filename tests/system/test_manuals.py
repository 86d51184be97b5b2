"""The manual pages are well formed, and ftd.conf(5) agrees with the daemon."""

import re
import shutil
import subprocess

import pytest

from harness import BUILD, SOURCE

REFERENCE = SOURCE / "man/ftd.conf.5"


def check(*words):
    return subprocess.run([BUILD / "ftd", "--check", *words], capture_output=True, text=True)


@pytest.mark.skipif(not shutil.which("mandoc"), reason="needs mandoc")
@pytest.mark.parametrize("page", sorted(SOURCE.glob("man/*.[1-8]")), ids=lambda page: page.name)
def test_a_page_is_clean(page):
    done = subprocess.run(["mandoc", "-Tlint", page], capture_output=True, text=True)
    # These two depend on the machine: on what is installed, and on its clock.
    ours = re.compile("^(?!.*(referenced manual not found|date in the future|mandoc.db)).+", re.M)
    assert not ours.search(done.stdout + done.stderr), done.stdout


@pytest.mark.parametrize("driver", ["txc", "roboif", "intelligent", "smart", "roboteq"])
def test_every_key_of_a_driver_is_in_the_reference(driver):
    refusal = check("--device", f"a={driver}:/dev/none,nonsense=1").stderr
    keys = re.search(r"it has (.*), and CHANNEL", refusal)[1].split(", ")
    assert set(keys) <= set(re.findall(r"(?m)^\.It Ic (\w+)", REFERENCE.read_text()))


def test_the_example_of_the_reference_is_valid(tmp_path):
    example = re.search(r"(?s)\.Bd -literal\n(.*)\.Ed", REFERENCE.read_text())[1]
    (tmp_path / "ftd.conf").write_text(example)
    assert "[interlock bumper]" in check("--config", tmp_path / "ftd.conf").stdout
