"""Which tests a command line runs, tried on a suite of three."""

import os
import re
import subprocess
import sys

import pytest

from tests.support import ROOT

SUITE = """
import pytest

@pytest.fixture
def product(): ...

def test_quick(): ...

@pytest.mark.slow
def test_marked(): assert False

def test_in_a_process(product): ...
"""
QUICK = {"quick"}
SLOW = {"marked", "in_a_process"}


@pytest.fixture
def run(tmp_path):
    """run("--all") returns the names of the tests that ran, and all that pytest printed."""
    (tmp_path / "pytest.ini").write_text("[pytest]\nmarkers = slow")
    (tmp_path / "test_suite.py").write_text(SUITE)
    environment = os.environ | {"PYTHONPATH": str(ROOT), "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}

    def run(*args):
        line = [sys.executable, "-m", "pytest", "-p", "tests.tiers", "-p", "xdist.plugin", "-rA", *args]
        printed = subprocess.run(line, cwd=tmp_path, env=environment, capture_output=True, text=True).stdout
        return set(re.findall(r"(?:PASSED|FAILED) test_suite.py::test_(\w+)", printed)), printed

    return run


@pytest.mark.slow
@pytest.mark.parametrize("workers", ["0", "2"])
def test_the_quick_tier_ends_by_saying_what_it_left_out(run, workers):
    ran, printed = run("-n", workers)
    total, first, second, advice = printed.splitlines()[-4:]
    assert ran == QUICK
    assert total == "This was the quick tier. It left out 2 slow tests:"
    assert first.strip().startswith("1 of large files") and second.strip().startswith("1 of commands")
    assert "test --slow" in advice and "test --all" in advice


@pytest.mark.slow
@pytest.mark.parametrize(
    ("args", "expected"),
    [
        (["--all"], QUICK | SLOW),
        (["--slow"], SLOW),
        (["test_suite.py"], QUICK | SLOW),
        (["test_suite.py::test_marked"], {"marked"}),
        (["test_suite.py", "--slow"], SLOW),
        (["-k", "marked"], {"marked"}),
        (["-m", "slow"], SLOW),
        (["-m", "not slow"], QUICK),
    ],
)
def test_a_choice_runs_all_that_it_names(run, args, expected):
    ran, printed = run(*args)
    assert ran == expected
    assert "left out" not in printed


@pytest.mark.slow
def test_a_slow_test_that_failed_last_time_is_run_again(run):
    assert run("--last-failed")[0] == QUICK
    run("--all")
    assert run("--last-failed")[0] == {"marked"}
