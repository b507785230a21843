"""What run.py installs, with pip and venv replaced by recorders."""

import importlib.util
import re
import shutil
import sys
import tomllib
from types import SimpleNamespace

import pytest
from packaging.requirements import Requirement

from tests.support import ROOT

DEPENDENCIES = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["dependencies"]


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    """`checkout.run("demo")` runs a copy of run.py, and returns the steps that it took."""
    for name in ("run.py", "pyproject.toml", "requirements.txt"):
        shutil.copy(ROOT / name, tmp_path)
    spec = importlib.util.spec_from_file_location("run", tmp_path / "run.py")
    spec.loader.exec_module(script := importlib.util.module_from_spec(spec))
    steps, pins = [], str(script.REQUIREMENTS)

    def create(folder, **options):
        steps.append("create")
        shutil.rmtree(folder, ignore_errors=True)
        script.PYTHON.parent.mkdir(parents=True)
        script.PYTHON.touch()

    def call(line, **options):
        if "pip" not in line:
            steps.append(line[2:])
            return 0
        kinds = {("--requirement", pins): "everything", ("--constraint", pins, *DEPENDENCIES): "runtime"}
        steps.append(kinds[tuple(line[5:])])
        return found.pip_status

    def run(*args):
        steps.clear()
        monkeypatch.setattr(sys, "argv", ["run.py", *args])
        with pytest.raises(SystemExit):
            script.main()
        return steps

    script.venv, script.subprocess = SimpleNamespace(create=create), SimpleNamespace(call=call, DEVNULL=None)
    script.os = SimpleNamespace(name="posix", execv=lambda _, line: sys.exit(call(line)))
    return (found := SimpleNamespace(run=run, root=tmp_path, pip_status=0))


@pytest.mark.parametrize("line", [["demo"], ["runserver"], ["org", "add", "test"], []])
def test_a_command_installs_only_what_running_needs_and_only_once(checkout, line):
    assert checkout.run(*line) == ["create", "runtime", line]
    assert checkout.run(*line) == [line]


def test_test_adds_the_tools_to_that_environment(checkout):
    checkout.run("demo")
    assert checkout.run("test", "-x") == ["everything", ["test", "-x"]]
    assert checkout.run("test") == [["test"]]


def test_an_environment_with_the_tools_serves_every_command(checkout):
    assert checkout.run("test") == ["create", "everything", ["test"]]
    assert checkout.run("demo") == [["demo"]]


def test_a_changed_pin_builds_the_environment_again(checkout):
    checkout.run("test")
    with (checkout.root / "requirements.txt").open("a") as file:
        file.write("more==1\n")
    assert checkout.run("demo") == ["create", "runtime", ["demo"]]
    assert checkout.run("test") == ["everything", ["test"]]


def test_a_failed_installation_runs_nothing_and_is_tried_again(checkout):
    checkout.run("demo")
    checkout.pip_status = 1
    assert checkout.run("test") == ["everything"]
    assert checkout.run("demo") == [["demo"]]
    checkout.pip_status = 0
    assert checkout.run("test") == ["everything", ["test"]]


def test_every_dependency_is_pinned_once():
    def names(lines):
        return [re.match(r"[\w.-]+", line)[0].lower().replace("_", "-") for line in lines]

    pins = [line for line in (ROOT / "requirements.txt").read_text().splitlines() if not line.startswith("#")]
    assert all("==" in line.partition(";")[0] for line in pins) and not any("==" in line for line in DEPENDENCIES)
    here = names(line for line in pins if not (marker := Requirement(line).marker) or marker.evaluate())
    assert len(set(here)) == len(here)
    assert set(names(DEPENDENCIES)) <= set(names(pins))
