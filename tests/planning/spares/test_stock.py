"""A group's stock is counted from the records, and a typed number that differs is pointed out."""

import pytest

from planning.spares.fit import is_member
from planning.spares.fleet import members
from planning.spares.models import Group
from planning.spares.store import nameplates
from population.models import Position
from tests.planning.spares.conftest import add_fleet, add_group, add_spares, plan_of
from tests.support import load, submit, unit, words

pytestmark = pytest.mark.usefixtures("today")


def test_which_units_count(engineer, cast):
    add_fleet(units=2, failed=())
    add_spares("good", "scrapped", "withdrawn")
    add_spares("larger", mva=50)
    add_spares("installed", in_service="2015")
    add_spares("small", mva=5)
    add_spares("other", x_kv=4.16)
    add_spares("unrated", mva="")
    add_spares("plain", ltc_type=1)
    add_spares("single", phases=1)
    add_spares("mobile", out_of_scope="yes")
    add_spares("theirs", org="South")
    load("failures", "North", [{"serial": "scrapped", "failure_date": "2019", "reason": 2, "disposition": "scrapped"}])
    engineer.post(f"/units/{unit('withdrawn').uid}/withdraw/", {"version": 1})
    group = add_group(engineer, mva_over=5, mva_up_to=10, ltc=3, phases=3, on_order=1)
    page = engineer.get(group.get_absolute_url())
    assert [spare.unit.serial for spare in page.context["stock"].spares] == ["good", "larger"]
    assert unit("good").get_absolute_url() in page.content.decode()
    overview = engineer.get("/spares/").context
    assert overview["on_hand"] == 3
    assert [spare.unit.serial for spare in overview["uncounted"]] == ["other", "plain", "single", "small", "unrated"]

    # The query that finds a group's units agrees with the rule.
    own = nameplates(Position.objects.filter(unit__utility=group.utility, unit__out_of_scope=False))
    for ltc in (1, 2, 3):
        group.ltc = ltc
        by_rule = {nameplate.unit.pk for nameplate in own if is_member(nameplate, group)}
        assert by_rule == set(members(cast.engineer, group))


def test_a_spare_that_fits_several_groups_counts_once(engineer):
    add_spares("ten")
    add_spares("twenty", mva=20)
    add_spares("huge", mva=90)
    small = add_group(engineer, mva_up_to=10)
    add_group(engineer, "Middle", mva_over=10, mva_up_to=20)
    add_group(engineer, "Twin", mva_up_to=10)
    lines = engineer.get("/spares/").context["lines"]
    assert {line.study.group.name: line.available for line in lines} == {"Small": 1, "Middle": 2, "Twin": 0}
    assert "Acme twenty is counted in Middle" in words(engineer.get(small.get_absolute_url()))


@pytest.mark.parametrize(
    ("spares", "used", "said", "at_home"),
    [
        (["a"], 1, "The plan uses the records’ 1.", "1 spares group uses the stock on record"),
        ([], 4, "The plan uses the typed 4", "1 spares group uses a typed stock"),
    ],
)
def test_a_typed_stock_that_disagrees(engineer, signed_in, spares, used, said, at_home):
    add_fleet()
    add_spares("elsewhere", h_kv=138)
    for serial in spares:
        add_spares(serial)
    group = add_group(engineer, on_hand=4)
    url = group.get_absolute_url()
    plan = plan_of(engineer, group)
    assert (plan["on_hand"], plan["parameters"]["typed_on_hand"]) == (used, 4)
    assert said in " ".join(plan["warnings"])
    for page in (url, "/spares/", "/review/"):
        assert said in words(engineer.get(page))
    assert at_home in words(engineer.get("/home/spares/"))
    assert f"Count {4 - len(spares)} more as on order" in words(engineer.get("/spares/"))
    assert "Use the records" not in words(signed_in("viewer").get(url))

    for refused in ({"version": 0, "on_order": 0}, {"version": 1, "on_order": -1}):
        engineer.post(f"{url}settle/", refused)
        assert Group.objects.get().on_hand == 4
    engineer.post(f"{url}settle/", {"version": 1, "on_order": 4 - len(spares)})
    assert "was typed" not in words(engineer.get(url))
    assert plan_of(engineer, group)["on_hand"] == 4
    assert "No spares group is short" in words(engineer.get("/home/spares/"))


def test_a_typed_stock_that_agrees_is_quiet_and_survives_an_edit(engineer):
    add_spares("a", "b")
    group = add_group(engineer, on_hand=2)
    submit(engineer, f"{group.get_absolute_url()}edit/", growth=1)
    assert Group.objects.get().on_hand == 2
    assert "was typed" not in words(engineer.get("/spares/"))


def test_with_no_spare_on_record_a_shortage_is_unsure(engineer):
    add_fleet()
    group = add_group(engineer)
    for page in (group.get_absolute_url(), "/spares/"):
        said = words(engineer.get(page))
        assert "up to 4 short" in said.lower() and "No unit on record is marked as a spare" in said
    assert "4 spares short at most" in words(engineer.get("/home/spares/"))
