import pytest
from django.core.management import CommandError

from reports.models import Edition
from tests.reports.editions.publishing import NEW, add_units, messages, preview, publish, withheld
from tests.support import groups, load, unit, words


def test_a_band_shows_thin_classes_together(pool):
    rows = groups(preview("--merge", "345-765")["example1"])
    assert list(rows) == ["115", "138", "161", "230", "345 to 765"]
    assert [rows["345 to 765"][key] for key in ("units", "service_years", "failures")] == [10, 72 + 10, 2]


def test_the_merge_that_shows_most_is_suggested_and_can_be_published(pool, signed_in):
    assert 'Use --merge "345-765"' in messages() and "Suggestion" not in messages("--merge", "345-765")
    analyst = signed_in("analyst")
    page = analyst.get(NEW)
    assert "shows 3 rows with 100 % of the service, instead of 2 rows with 69 %" in words(page)
    url = page.context["merge_url"]
    analyst.post(url, {"digest": analyst.get(url).context["preview"].digest})
    edition = Edition.objects.get()
    assert edition.bands == [["345", "500", "765"]]
    own = signed_in("viewer").get(edition.get_absolute_url()).context["industry"]["table"]["rows"][-1]
    assert [cell["text"] for cell in own[:2]] == ["345 to 765", "34.0"]


@pytest.mark.parametrize(
    ("option", "text", "error"),
    [
        ("--merge", "345", "is not a band"),
        ("--merge", "300-765", "is not a band"),
        ("--merge", "115-230, 230-765", "230 kV is in two bands"),
        ("--withhold", "1989", "has no row “1989”"),
        ("--withhold", "345-765", "has no row"),
    ],
)
def test_a_band_or_row_that_is_none_is_refused(db, option, text, error):
    with pytest.raises(CommandError, match=error):
        preview(option, text)


def test_a_row_can_be_withheld_on_request(pool):
    assert withheld("--merge", "345-765", "--withhold", "115 kV") == ["115", "345 to 765"]
    for utility, maker in (("North", "Acme"), ("South", "Bolt"), ("East", "Coil")):
        load("population", utility, [{"manufacturer": maker, "serial": "small", "h_kv": 230, "in_service": "1980"}])
    assert preview("--withhold", "example2")["example2"]["total"]["withheld"]


def test_wider_bands_over_rows_that_were_shown_expose_nobody(pool):
    publish("--merge", "345-765")
    assert "Warning" not in messages("--merge", "230-765")


@pytest.fixture
def thin_ends(pool):
    """South alone has 69 kV and North alone 765 kV, and with East's 46 kV they cover each other."""
    add_units("South", 69, ["Bolt", "Bolt"])
    add_units("East", 46, ["Coil"])
    load("population", "North", [{"serial": "big", "mva": 100}])


def test_a_band_less_an_earlier_row_is_warned_of_and_can_be_withheld(thin_ends, signed_in):
    assert withheld() == ["46", "69", "765"]
    publish()
    add = "&merge=46-115,345-765"
    page = signed_in("analyst").get(NEW + add)
    assert (
        "uncovers 765 in Example 1: 10.0 service years and 2 forced outages, from the records of North alone. "
        "Withhold 345 to 765"
    ) in words(page)
    assert "Suggestion" not in messages(), "every merge would uncover a class"
    again = signed_in("analyst").get(page.context["exposures"][-1][1])
    assert not again.context["exposures"] and "345 to 765 (withheld)" in words(again)


def test_a_moved_period_does_not_hide_what_a_band_uncovers(thin_ends):
    """Beside 130 years of North's at 765 kV, a year gained and lost at 345 kV is no cover."""
    add_units("North", 765, ["Acme", "Bolt", "Coil"] * 4)
    add_units("South", 69, ["Acme", "Bolt", "Coil"] * 4, "1970")
    add_units("East", 46, ["Acme", "Bolt", "Coil"] * 4, "1970")
    publish("--from", "1989", "--to", "1998")
    assert "uncovers 765 in Example 1: 139.0 service years" in messages("--merge", "46-115,345-765")


def test_a_window_that_moves_over_a_growing_fleet_exposes_nobody(pool):
    add_units("North", 230, since="1985")
    add_units("North", 230, since="1995")
    publish("--from", "1989", "--to", "1998")
    assert "230 in" not in messages()


def test_a_change_that_two_dominate_is_warned_of(pool):
    publish()
    add_units("North", 230)
    add_units("South", 230, ["Acme"])
    add_units("East", 230, ["Bolt"], "1999-07")
    assert "40.5 service years and 0 forced outages, with 98.8 % of that service from North and South" in messages()


@pytest.fixture
def sold(pool, cast, signed_in):
    """After an edition, it turns out that South has had one of North's units since 1996."""
    publish()
    load(
        "population",
        "South",
        [{"manufacturer": "Bolt", "serial": "North230", "h_kv": 230, "mva": 100, "in_service": "1996-01"}],
    )
    url = f"/transfers/{unit('North230', utility=cast.south).uid}/"
    assert signed_in("admin").post(url, {"decision": "approve", "left": "1996-01"}).status_code == 302


def test_a_transfer_that_changes_no_figure_is_not_warned_of(sold):
    assert "Warning" not in messages("--confidence", "90")


def test_nor_is_it_cover_for_a_real_change(sold):
    load("failures", "East", [{"serial": "East230", "failure_date": "1997", "reason": 1}])
    assert "1 forced outage, from the records of East alone" in messages()


def test_a_late_report_is_hidden_by_withholding_its_year_with_the_new_one(pool):
    publish("--to", "1998")
    load("failures", "South", [{"manufacturer": "Bolt", "serial": "South115", "failure_date": "1993", "reason": 1}])
    assert 'South alone. To withhold: --withhold "1993, 1999"' in messages()
    assert "Example 3" not in messages("--withhold", "1993, 1999")


def test_a_difference_across_tables_says_how_much_and_whose(pool):
    """All small units are at 69 kV, but for one of South's. So the total less Example 2 and less 69 kV is that unit."""
    small = {"mva": 20, "in_service": "1980"}
    for utility in ("North", "South", "East"):
        makers = ("Acme", "Bolt", "Coil")
        load("population", utility, [small | {"manufacturer": each, "serial": utility, "h_kv": 69} for each in makers])
    load("population", "South", [small | {"serial": "odd", "h_kv": 230, "in_service": "1993-01"}])
    load("failures", "South", [{"serial": "odd", "failure_date": "1996", "reason": 1}])
    publish("--merge", "345-765", "--withhold", "69")
    said = messages("--merge", "345-765", "--withhold", "Example 2")
    assert "other tables uncover 7.0 service years and 1 forced outage, from the records of South alone" in said
    assert 'To withhold: --withhold "69, 345 to 765"' in said
    assert "Warning" not in messages("--merge", "345-765", "--withhold", "Example 2, 69, 345 to 765")
