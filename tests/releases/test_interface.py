"""A program written against a release keeps working. `__main__.py` says how to freeze the next release."""

import argparse
import json
import subprocess
import sys

import pytest

from tests.releases.declarations import api, describe_parser
from tests.releases.outputs import json_keys
from tests.releases.promises import RELEASES, attempt, broken, promise
from tests.releases.python_names import describe_name, describe_signature
from tests.support import ROOT

VERSIONS = sorted({"0.1.0", *(path.name.removesuffix("-interface.json") for path in RELEASES.glob("*-interface.json"))})


@pytest.mark.slow
@pytest.mark.parametrize("version", VERSIONS)
def test_nothing_of_a_release_s_interface_is_lost(version):
    released = json.loads((RELEASES / f"{version}-interface.json").read_bytes())
    line = [sys.executable, "-m", "tests.releases", "describe", version]
    done = subprocess.run(line, cwd=ROOT, capture_output=True, encoding="utf-8", timeout=300)
    assert done.returncode == 0, done.stderr
    current = json.loads(done.stdout)
    breaks = [f"{name}: {each}" for name, parts in released.items() for each in broken(parts, current[name])]
    assert not breaks, "\n".join([f"Programs written against {version} would break:", *breaks])


def test_a_route_may_be_added_but_not_dropped():
    assert broken({"/units/": {}}, {"/units/": {}, "/oil/": {}}) == []
    assert broken({"/units/": {}}, {"/oil/": {}}) == ["/units/: is gone"]


def test_a_name_that_no_longer_imports_is_a_break():
    name = "lifestats.rates:no_such_function"
    (found,) = broken({name: promise(["call"])}, {name: attempt(describe_name, name)})
    assert "AttributeError" in found


@pytest.mark.parametrize(
    ("now", "expected"),
    [
        (lambda failures, years, level=0.95, sides=1, *, exact=True: 0, None),
        (lambda failures, years=1, level=0.95: 0, None),
        (lambda failures, years: 0, "lost keyword level"),
        (lambda count, years, level=0.95: 0, "lost keyword failures"),
        (lambda years, failures, level=0.95: 0, "lost argument 1: failures"),
        (lambda failures, years, *, level=0.95: 0, "lost argument 3: level"),
        (lambda failures, years, level=0.9: 0, "lost default level=0.95"),
        (lambda failures, years, level=0.95, *, sides: 0, "now needs sides"),
    ],
)
def test_a_signature_may_only_grow(now, expected):
    then = describe_signature(lambda failures, years, level=0.95: 0)
    found = broken({"limit": then}, {"limit": describe_signature(now)})
    assert f"limit: {expected}" in found if expected else found == []


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ({"--format": {"choices": ["csv", "json", "pdf"]}, "--org": {}}, None),
        ({}, "lost --format"),
        ({"--format": {"choices": ["csv"]}}, "lost --format = json"),
        ({"--format": {"action": "store_true"}}, "lost --format with a value"),
        ({"--format": {"choices": ["csv", "json"], "required": True}}, "now needs --format"),
        ({"--format": {"choices": ["csv", "json"]}, "file": {}}, "now needs argument 1"),
    ],
)
def test_a_subcommand_may_only_grow(flags, expected):
    def described(flags):
        parser = argparse.ArgumentParser()
        subcommand = parser.add_subparsers().add_parser("limit")
        for flag, options in flags.items():
            subcommand.add_argument(flag, **options)
        return describe_parser("calc", parser)

    found = broken(described({"--format": {"choices": ["csv", "json"]}}), described(flags))
    assert f"calc limit: {expected}" in found if expected else found == []


def test_a_json_key_may_be_added_but_not_dropped():
    def described(**row):
        return {"report": promise(list(json_keys({"rows": [row]})))}

    assert broken(described(rate=0.1), described(rate=None, units=3)) == []
    assert broken(described(rate=0.1, units=3), described(units=3)) == ["report: lost rows[].rate"]


def test_an_api_body_may_gain_only_optional_properties():
    def described(*properties, required=()):
        body = {"content": {"application/json": {"schema": {"$ref": "#/components/schemas/Unit"}}}}
        unit = {"properties": {name: {} for name in properties}, "required": required}
        operation = {"operationId": "create", "requestBody": body, "responses": {}}
        return api({"paths": {"/units/": {"post": operation}}, "components": {"schemas": {"Unit": unit}}})

    assert broken(described("serial"), described("serial", "mva")) == []
    assert broken(described("serial"), described("mva")) == ["Unit: lost $.serial"]
    assert broken(described("serial"), described("serial", "mva", required=["mva"])) == ["Unit: now needs mva"]
