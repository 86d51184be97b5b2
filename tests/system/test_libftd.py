"""libftd as a user's program meets it: its symbols, its header, and calls to the real daemon."""

import re
import shutil
import subprocess

import pytest

from clients import documented, finish
from harness import BUILD, SOURCE

LIBRARY = BUILD / ".libs/libftd.so"
HEADER = (SOURCE / "include/ftd.h").read_text()
FUNCTIONS = set(re.findall(r"^(?!typedef)\w.*?\b(ftd_\w+)\(", HEADER, re.MULTILINE))

EVERY_TYPED_CALL = r"""
#include <ftd.h>
#include <cstdio>
#include <cstdlib>
#include <cstring>

#define EXPECT(truth) if (!(truth)) \
    std::fprintf(stderr, "%s: %s\n", #truth, ftd_error_message(ftd)), std::_Exit(1)

int main()
{
    struct ftd *ftd = ftd_new();
    const ftd_value latched[] = {{"M2", -7}};
    const ftd_condition never = {"I2", "==", 1, nullptr};
    int64_t value, subscription, pulses = 0;
    auto count = [](void *to, const ftd_update *update) {
        if (ftd_update_time_us(update) > 0)
            *static_cast<int64_t *>(to) = ftd_update_value(update, "C1");
    };
    char *status;

    EXPECT(!ftd_connect(ftd, nullptr) && !ftd_hello(ftd, "tester", 60));
    EXPECT(!ftd_set_mode(ftd, "txc", "I1", "voltage"));
    EXPECT(!ftd_get(ftd, "txc", "i1", &value) && value == 1234);
    EXPECT(ftd_get(ftd, "none", "I1", &value) == FTD_ERROR_NO_DEVICE);
    EXPECT(ftd_wait(ftd, "txc", &never, 1) == FTD_ERROR_TIMEOUT);
    EXPECT(ftd_renew(ftd, "txc") == FTD_ERROR_CANCELLED);
    EXPECT(!ftd_subscribe(ftd, "txc", nullptr, FTD_SUBSCRIBE_EVERY_CYCLE, count, &pulses,
                          &subscription));
    EXPECT(!ftd_set(ftd, "txc", "M1", 512) && !ftd_renew(ftd, "txc"));
    while (pulses < 3)
        EXPECT(!ftd_dispatch(ftd, -1));
    EXPECT(!ftd_unsubscribe(ftd, subscription) && !ftd_release(ftd, "txc", nullptr));
    EXPECT(!ftd_set_many(ftd, "txc", latched, 1, FTD_DEFAULT, FTD_SET_LATCH | FTD_SET_CONFIRM));
    EXPECT(!ftd_call(ftd, "daemon.status", nullptr, &status) && std::strstr(status, "tester"));
    std::free(status);
    ftd_free(ftd);
}
"""


def symbols(*options):
    listing = subprocess.check_output(["nm", "-D", *options, LIBRARY], text=True)
    return {line.split()[-1] for line in listing.splitlines()}


def build(folder, compiler, name, source, *flags):
    if not shutil.which(compiler):
        pytest.skip(f"needs {compiler}")
    (folder / name).write_text(source)
    if any("__asan" in symbol for symbol in symbols()):
        flags += ("-fsanitize=address,undefined",)
    subprocess.check_call([
        compiler, *flags, "-Wall", "-Wextra", "-pedantic", "-Werror", f"-I{SOURCE}/include",
        folder / name, LIBRARY, f"-Wl,-rpath,{LIBRARY.parent}", "-o", folder / "program",
    ])
    return folder / "program"


def test_exactly_the_headers_functions_are_exported_each_with_a_version():
    exported = [symbol.split("@@") for symbol in symbols("--defined-only") if symbol[:4] != "FTD_"]
    assert {name for name, _ in exported} == FUNCTIONS
    assert all(version.startswith("FTD_") for _, version in exported)


@pytest.mark.skipif(any(BUILD.glob("src/client/*.gcno")), reason="gcov's own code prints")
def test_the_library_imports_nothing_that_prints_or_exits():
    imported = {symbol.split("@")[0] for symbol in symbols("--undefined-only")}
    assert "send" in imported
    assert not imported & {"exit", "_exit", "abort", "stdout", "stderr", "puts", "printf", "perror"}


def test_the_manual_page_declares_every_function():
    manual = (SOURCE / "man/ftd.3").read_text()
    assert [name for name in FUNCTIONS if f".Fn {name} " not in manual] == []


def test_a_cxx_program_makes_every_typed_call(bench, tmp_path):
    program = build(tmp_path, "g++", "calls.cpp", EVERY_TYPED_CALL, "-std=c++11")
    sim, ftd = bench("txc", sim="I1=1234")
    assert finish(ftd.spawn(program)) == (0, "")
    assert sim.changes("txc", "M1") == [512, 0] and sim.changes("txc", "M2") == [-7]


def test_the_manuals_sample_builds_as_c99_and_runs(bench, tmp_path):
    program = build(tmp_path, "gcc", "move.c", documented("c"), "-std=c99")
    sim, ftd = bench("txc")
    assert finish(ftd.spawn(program)) == (0, "")
    assert sim.changes("txc", "M1") == [512, 0] and sim.get("txc", "C1") >= 20
