"""Apps add their parts to a unit's page and a Form 2's by declaring panels, which import-linter can see."""

import re
import tomllib
from datetime import timedelta

import pytest
from django.template import engines
from django.utils import timezone

from tests.support import ROOT, load, unit, words

TEMPLATES = ROOT / "templates"
# The folders of templates that belong to a package of the same name.
LOW_APPS = ("records", "population", "failures")


def layers_above(app):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    contracts = project["tool"]["importlinter"]["contracts"]
    layers = next(contract["layers"] for contract in contracts if app in contract.get("layers", ()))
    return layers[: layers.index(app)]


@pytest.mark.parametrize("app", LOW_APPS)
def test_templates_use_nothing_of_a_higher_app(app):
    higher = layers_above(app)
    libraries = engines["django"].engine.libraries
    higher_tags = {name for name, module in libraries.items() if module.partition(".")[0] in higher}
    assert "action_tags" in higher_tags
    allowed_folders = {name for name in LOW_APPS if name not in higher}
    paths = sorted((TEMPLATES / app).rglob("*.html"))
    assert paths
    for path in paths:
        text = path.read_text(encoding="utf-8")
        loaded = {name for names in re.findall(r"{%\s*load\s(.*?)%}", text) for name in names.split()}
        assert not loaded & higher_tags, path
        folders = set(re.findall(r"""{%\s*(?:include|extends)\s+["'](\w+)/""", text))
        assert folders <= allowed_folders, path


def test_a_removed_unit_is_not_told_what_to_test_next(cast, engineer):
    born = timezone.localdate().year - 21
    rows = [{"serial": "1", "in_service": born}, {"serial": "2", "in_service": born, "removed": born + 10}]
    load("population", "North", rows)
    running, removed = (words(engineer.get(unit(serial).get_absolute_url())) for serial in "12")
    assert "Test next" in running
    assert "Test next" not in removed
    assert "Wear-out mechanisms and their tests" in removed


def test_of_several_running_outages_the_page_names_the_one_that_ends_last(cast, signed_in):
    today = timezone.localdate()
    load("population", "North", [{"serial": "1", "in_service": "1990"}])
    outages = {today - timedelta(30): 40, today - timedelta(20): 90, today - timedelta(10): 15}
    rows = [{"serial": "1", "failure_date": day, "reason": 1, "total_outage_days": outages[day]} for day in outages]
    load("failures", "North", rows)
    for reader in ("engineer", "maker"):
        page = words(signed_in(reader).get(unit("1").get_absolute_url()))
        assert "Out after a failure" in page
        assert f"Form 2 of {today - timedelta(20)}, this unit is out until {today + timedelta(70)}." in page
