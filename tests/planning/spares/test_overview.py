import pytest

from planning.spares.models import Group
from tests.planning.spares.conftest import DESIGN, add_fleet, add_group, plan_of
from tests.support import load, submit, words

pytestmark = pytest.mark.usefixtures("today")
SIZES = {"Small": (0, 10), "Middle": (10, 20), "Large": (20, 40)}


@pytest.fixture
def sizes(engineer):
    """Three groups that each need 4 spares. sizes(Large={...}) returns what each then holds, and the shortfall."""
    for name, (_, top) in SIZES.items():
        add_fleet(name, mva=top)

    def overview(**values):
        for name, (low, top) in SIZES.items():
            add_group(engineer, name, mva_over=low, mva_up_to=top, **values.get(name, {}))
        context = engineer.get("/spares/").context
        held = {line.study.group.name: line.available for line in context["lines"]}
        assert sum(held.values()) == context["on_hand"], "each spare counts once"
        return [held[name] for name in SIZES], context["short"]

    return overview


@pytest.mark.parametrize(
    ("values", "held", "short"),
    [
        ({"Large": {"on_hand": 5}}, [0, 1, 4], 7),
        ({"Large": {"on_hand": 4}}, [0, 0, 4], 8),
        ({"Large": {"on_hand": 14}}, [4, 4, 6], 0),
        ({"Large": {"on_hand": 9}, "Middle": {"on_hand": 7}}, [4, 4, 8], 0),
        ({"Small": {"on_hand": 9}}, [9, 0, 0], 8),
        ({"Large": {"on_hand": 9, "lends": False}}, [0, 0, 9], 8),
        ({"Large": {"on_hand": 9}, "Middle": {"ltc": 3}}, [4, 0, 5], 4),
        ({"Large": {"on_hand": 9, "phases": 3}}, [0, 0, 9], 8),
        # With no plan of its own, it cannot know what it can do without.
        ({"Large": {"on_hand": 9, "ltc": 1}, "Small": {"ltc": 1}}, [0, 0, 9], 4),
    ],
)
def test_a_larger_spare_stands_in_once(sizes, values, held, short):
    assert sizes(**values) == (held, short)


def test_the_plan_and_the_overview_agree_on_a_loan(sizes, engineer):
    sizes(Large={"on_hand": 6}, Middle={"on_hand": 0})
    lines = {line.study.group.name: line.study.group for line in engineer.get("/spares/").context["lines"]}
    assert "none on hand and 2 from Large, the group is 2 short" in words(
        engineer.get(lines["Middle"].get_absolute_url())
    )


def test_a_spare_with_an_ltc_stands_in_for_one_without_but_not_the_reverse(engineer):
    for name, ltc_type, ltc in (("With", 2, 3), ("Without", 1, 1)):
        add_fleet(name, ltc_type=ltc_type)
        add_group(engineer, name, ltc=ltc, mva_up_to=10)
    for rich, held in (("With", [4, 2]), ("Without", [0, 6])):
        for group in Group.objects.all():
            submit(engineer, f"{group.get_absolute_url()}edit/", on_hand=6 * (group.name == rich))
        assert [line.available for line in engineer.get("/spares/").context["lines"]] == held


def test_suggestions_cover_the_fleet_without_overlap(engineer):
    add_fleet("a", 5, ())
    add_fleet("b", 2, (), mva=7.5, ltc_type=1)
    add_fleet("c", 3, (), mva=5)
    add_fleet("d", 4, (), h_kv=138, x_kv="", phases="")
    add_fleet("theirs", 9, (), org="South", h_kv=230)
    load("population", "North", [{"serial": "kept", **DESIGN, "in_service": "", "spare": "yes"}])
    suggested = engineer.get("/spares/").context["suggested"]
    assert [(each.group.ratings, each.units, each.spares) for each, _ in suggested] == [
        ("69/12 kV, over 5 up to 10 MVA, three-phase", 7, 1),
        ("138 kV, over 5 up to 10 MVA, with LTC", 4, 0),
        ("69/12 kV, over 2.5 up to 5 MVA, three-phase, with LTC", 3, 0),
    ]
    for _, url in suggested:
        assert submit(engineer, url).status_code == 302
    context = engineer.get("/spares/").context
    assert context["suggested"] == [] and not [each for each in context["warnings"] if "belong both" in each.text]
    assert sorted(line.study.choices.units for line in context["lines"]) == [3, 4, 7]


def test_overlapping_groups_are_pointed_out(engineer):
    add_group(engineer)
    add_group(engineer, "Wider", h_kv="66; 69", x_kv="")
    assert "both to “Small” and to “Wider”" in words(engineer.get("/spares/"))


def test_who_sees_the_overview(engineer, signed_in, cast):
    add_group(engineer, "Ours")
    north = f"/spares/?utility={cast.north.uid}"
    assert ["Ours" in words(signed_in(name).get(north)) for name in ("viewer", "analyst", "rival")] == [
        True,
        True,
        False,
    ]
    assert "New group" not in words(signed_in("viewer").get(north))
    assert signed_in("maker").get(north).status_code == 403
    assert signed_in("admin").get("/spares/?utility=north").status_code == 404


def test_many_groups(cast, engineer, today):
    add_fleet()
    for kv in range(100, 130):
        add_group(engineer, f"At {kv}", h_kv=str(kv))
    assert [each.units for each, _ in engineer.get("/spares/").context["suggested"]] == [34]


def test_a_doubtful_table_is_pointed_out(cast, engineer, today):
    table = "year,failures,exposure\n" + "".join(
        f"{year},{n},100\n" for year, n in enumerate([1, 0, *[0] * 9, 5], 2000)
    )
    warnings = " ".join(plan_of(engineer, add_group(engineer, table=table, units="10"))["warnings"])
    assert "Failures have surged: 5 from 2011" in warnings
    assert "The table ends in 2011" in warnings
    assert "for 10 units, but the table has 100" in warnings
