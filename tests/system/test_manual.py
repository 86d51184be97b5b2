"""What the README and the method reference say is so."""

import json
import os
import re
import shutil
import subprocess
import sys

import pytest

from harness import BUILD, PATIENCE, SOURCE

NODE_MODULES = SOURCE / "build-node/node_modules"
needs_node = pytest.mark.skipif(not (NODE_MODULES.is_dir() and shutil.which("node")),
                                reason="./run test installs the npm packages")


def run(*command, env=None, **options):
    env = {**os.environ, "NODE_PATH": str(NODE_MODULES), **(env or {})}
    return subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True, env=env,
                          timeout=PATIENCE, **options).stdout


@pytest.fixture
def document(start_ftd):
    return start_ftd().call("rpc.discover")


def test_the_method_reference_is_that_of_the_method_table(document):
    page = SOURCE / "man/ftd-rpc.7"
    made = run(sys.executable, SOURCE / "scripts/method_reference.py", page,
               input=json.dumps(document))
    assert made == page.read_text(), "./run manual brings it up to date"
    for reason, error in document["components"]["errors"].items():
        assert f".It {error['code']} Ta {reason} " in made


@needs_node
def test_the_document_is_valid_openrpc(document):
    def verdict():
        return run("node", SOURCE / "tests/node/validate.js", input=json.dumps(document))

    assert verdict() == "valid\n"
    document["methods"][0]["params"][0]["schema"]["type"] = "text"
    assert verdict() != "valid\n"


@needs_node
def test_another_projects_client_drives_a_motor(bench):
    sim, ftd = bench("txc")
    assert "C1 is at" in run("node", SOURCE / "examples/json-rpc-client.js", env=ftd.env)
    ftd.wait_value("txc", "M1", 0)
    assert sim.changes("txc", "M1") == [256, 0]


def test_socat_drives_a_motor_as_the_manual_shows(bench):
    sim, ftd = bench("txc")
    manual = (SOURCE / "man/ftd-rpc.7").read_text()
    script = re.search(r"^call=.*?^(?=\.Ed)", manual, re.M | re.S)[0]
    shell = ftd.spawn("sh", "-c", script.replace("sleep 2", "cat"), stdin=subprocess.PIPE)
    sim.wait_value("txc", "M1", 256)
    assert json.loads(shell.communicate("", PATIENCE)[0])["result"] == {}
    sim.wait_value("txc", "M1", 0)


def readme_blocks(language):
    readme = (SOURCE / "README.md").read_text()
    return re.findall(rf"^```{language}\n(.*?)^```", readme, re.M | re.S)


def readme_commands():
    lines = "".join(readme_blocks("sh")).splitlines()
    return [line.split("  #")[0].strip() for line in lines]


def test_each_chore_in_the_readme_exists():
    chores = [line.split()[1] for line in readme_commands() if line.startswith("./run ")]
    assert "test" in chores
    for chore in chores:
        assert (SOURCE / f"scripts/{chore}.sh").exists() and f"  {chore} " in run(SOURCE / "run")


def test_each_other_command_in_the_readme_works(bench, new_folder):
    sim, ftd = bench("txc", sim="settle=off")
    env = {**ftd.env, "PATH": f"{BUILD}:{os.environ['PATH']}"}
    started = []
    for line in readme_commands():
        if line.startswith("ftd "):
            started.append(line)
            run("sh", "-c", line.rstrip("& ") + " --check", env=env)
        elif line.startswith("ftcli ") and line != "ftcli top":  # which has tests of its own
            run("sh", "-c", line, env=env)
        else:
            assert line.startswith(("./run ", "export ", "sleep ", "ftcli top")), line
    assert started and 256 in sim.changes("txc", "M1")


def test_the_program_and_the_configuration_in_the_readme_work(bench, new_folder):
    sim, ftd = bench("txc")
    (program,) = readme_blocks("python")
    run(sys.executable, "-B", "-c", program, env={**ftd.env, "PYTHONPATH": f"{SOURCE}/src/python"})
    assert sim.changes("txc", "M1") == [256, 0]
    path = new_folder() / "ftd.conf"
    path.write_text(readme_blocks("ini")[0])
    assert "[interlock" in run(BUILD / "ftd", "--check", "--config", path)


def test_the_links_of_each_page_lead_somewhere():
    for page in [SOURCE / "README.md", *SOURCE.glob("docs/*.md")]:
        for target in re.findall(r"\]\(([^)#:]+)[)#]", page.read_text()):
            assert (page.parent / target).exists(), f"{page.name}: {target}"
