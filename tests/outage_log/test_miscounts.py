"""No failure is counted twice, or lost by an import, without the home page and the review saying so."""

import json

import pytest

from exchange.models import Import
from failures.models import Failure
from outage_log.models import MissedRow
from tests.exchange.importing.support import commit, previewed
from tests.outage_log.support import figures, judge, load_rows
from tests.support import command, load, report, words

NOT_LOADED = "/quality/rows-not-loaded/"
LOG = """reference,station,user_id,start,end,kind
E-1,Mill Road,T1,2020-01-05,2020-02-16,Forced
E-2,Millroad,T2,2021-03-05,2021-04-16,Forced
E-3,Millroad,T2,2022-03-05,2022-03-06,Planned
E-4,Mill Road,CB-22,2022-06-01,2022-06-01,Forced
E-5,Mill Road,T1,summer 2023,,Forced
"""


@pytest.fixture
def pair(cast):
    units = [{"serial": n, "in_service": 1990, "station": "Mill Road", "user_id": f"T{n}"} for n in (1, 2)]
    load("population", "North", units)
    load("failures", "North", [{"serial": 1, "failure_date": "2010-06-01", "reason": 1}])


def found(name):
    checks = json.loads(command("quality", "--org", "North", "--format", "json")[0])["checks"]
    return next(each for each in checks if each["check"] == name)


@pytest.mark.parametrize(
    ("first", "second", "failures"),
    [
        ("2020-03-01 10:00,2020-03-01 12:00", "2020-03-01 10:00,2020-03-01 12:00", 1),
        ("2020-03-01,2020-03-21", "2020-03-01,2020-03-21", 1),
        ("2020-03-01 10:00,2020-03-01 12:00", "2020-03-01 15:00,2020-03-01 16:00", 2),
        ("2020-03-01,2020-03-01", "2020-03-01,2020-03-01", 2),
    ],
)
@pytest.mark.parametrize("batches", [[["A", "B"]], [["A"], ["B"]]])
def test_one_outage_under_two_event_numbers_is_one_failure(register, first, second, failures, batches):
    load_rows(f"A,4001,{first},Forced,,,", f"B,4001,{second},Forced,,,")
    for references in batches:
        judge("forced", *references)
    assert figures()[1] == failures
    if first.endswith("21"):
        assert Failure.objects.get().total_outage_days == 20


@pytest.mark.parametrize(
    ("first", "second", "repeats"),
    [
        ({"failure_date": "2020-03-01"}, {"failure_date": "2020-03-01"}, 1),
        ({"failure_date": "2020-03"}, {"failure_date": "2020-03-17"}, 1),
        ({"failure_date": "2020-03-01", "total_outage_days": 30}, {"failure_date": "2020-03-20"}, 1),
        ({"failure_date": "2020-03-01", "total_outage_days": 19}, {"failure_date": "2020-03-20"}, 0),
        ({"failure_date": "2020-03-01 08:00"}, {"failure_date": "2020-03-01 19:00"}, 0),
        ({"failure_date": "2020"}, {"failure_date": "2020"}, 0),
        ({"failure_date": "2020-03-01"}, {"failure_date": "2020-03-01", "serial": 1}, 0),
        ({"failure_date": "2020-03-01"}, {"failure_date": "2020-03-01", "reason": 3}, 0),
    ],
)
def test_two_reports_that_a_unit_cannot_both_have_had(pair, engineer, first, second, repeats):
    rows = [{"serial": 2, "reason": 1, "reference": name} | each for name, each in (("A", first), ("B", second))]
    load("failures", "North", rows)
    assert found("duplicate-failures")["failures"] == repeats
    assert ("1 forced outage may be counted twice" in words(engineer.get("/"))) == repeats


@pytest.mark.slow
def test_rows_that_may_be_failures_are_named_until_a_file_has_them(pair, engineer, signed_in):
    _, err = load("log", "North", LOG, "--skip-bad-rows")
    assert "2 of the rows that are left out may be forced outages" in err
    said = "2 rows of imported files may be forced outages, but were not loaded"
    assert said in words(engineer.get("/")) and f"{said}." in report("review", "--org", "North")["warnings"]
    # Two rows beside one counted outage are a serious finding.
    assert "possible forced outages that were not loaded" in report("example1", "--org", "North")["summary"]
    page = words(engineer.get(NOT_LOADED))
    assert "Millroad T2" in page and "Row 6 of log.csv, summer 2023" in page and "CB-22" not in page
    assert 'href="/imports/?kind=log">Load a corrected file' in engineer.get(NOT_LOADED).text
    assert not engineer.get("/imports/").context["form"]["kind"].value()
    assert "Millroad" not in words(signed_in("rival").get(NOT_LOADED))

    load("log", "North", LOG, "--skip-bad-rows")
    assert found("rows-not-loaded")["records"] == 2
    load("log", "North", LOG.replace("Millroad", "Mill Road").replace("summer 2023", "2023-07-01"))
    assert found("rows-not-loaded")["records"] == 0
    command("imports", "undo", Import.objects.first().uid)
    assert found("rows-not-loaded")["records"] == 2


def test_undoing_the_import_forgets_its_rows(pair):
    load("log", "North", LOG, "--skip-bad-rows")
    command("imports", "undo", Import.objects.first().uid)
    assert not MissedRow.objects.exists()


def test_a_refused_form_2_is_named_unless_it_is_no_forced_outage(pair):
    rows = [{"serial": 9, "failure_date": 2020, "reason": reason} for reason in (1, 2, 3)]
    load("failures", "North", rows, "--skip-bad-rows")
    assert [each["name"] for each in found("rows-not-loaded")["largest"]] == ["Acme 9"]


def test_a_dismissed_row_stays_dismissed_and_only_its_utility_dismisses(pair, engineer, signed_in):
    load("log", "North", LOG, "--skip-bad-rows")
    row = {"row": MissedRow.objects.open().get(named="Millroad T2").uid}
    assert f'name="row" value="{row["row"]}"' in engineer.get(NOT_LOADED).text
    assert "Dismissed 0 rows" in words(signed_in("rival").post(f"{NOT_LOADED}dismiss/", row, follow=True))
    assert engineer.post(f"{NOT_LOADED}dismiss/", {"row": "nonsense"}).status_code == 404
    assert "Dismissed 1 row." in words(engineer.post(f"{NOT_LOADED}dismiss/", row, follow=True))
    load("log", "North", LOG, "--skip-bad-rows")
    assert [each["name"] for each in found("rows-not-loaded")["largest"]] == ["Mill Road T1"]
    assert "the list has changed" in words(engineer.post(f"{NOT_LOADED}dismiss/", {"all": 2}, follow=True))
    assert "Dismissed 1 row." in words(engineer.post(f"{NOT_LOADED}dismiss/", {"all": 1}, follow=True))


def test_the_preview_warns_and_stores_nothing(pair, engineer):
    page = engineer.get(previewed(engineer, LOG, "log"))
    assert "2 of the rows that are left out may be forced outages of transformers" in words(page)
    assert not MissedRow.objects.exists()


@pytest.mark.slow
def test_refused_rows_of_the_register_are_named_until_a_file_has_them(pair, engineer):
    rows = [{"serial": n, "in_service": when} for n, when in ((3, "c. 1970"), (4, "31/02/2001"), (5, "1990"))]
    load("population", "North", rows, "--skip-bad-rows")
    said = "2 rows of the register were not loaded"
    assert said in words(engineer.get("/")) and said in " ".join(report("review", "--org", "North")["warnings"])
    # Beside three units of equal service, two more would be two fifths.
    assert (found("units-not-loaded")["share"], found("rows-not-loaded")["records"]) == (pytest.approx(0.4), 0)
    load("population", "North", [{"serial": 3, "in_service": "1970"}])
    assert [each["name"] for each in found("units-not-loaded")["largest"]] == ["Acme 4"]
    assert "Dismissed 1 row." in words(engineer.post("/quality/units-not-loaded/dismiss/", {"all": 1}, follow=True))
    assert "rows of the register" not in words(engineer.get("/"))


@pytest.mark.parametrize(
    ("kind", "content"),
    [("log", "station,user_id,start\nMillroad,T1,2020-01-05\n"), ("population", "user_id,in_service\nT9,long ago\n")],
)
def test_a_file_with_nothing_else_to_load_can_still_leave_a_reminder(pair, engineer, kind, content):
    url = previewed(engineer, content, kind)
    page = words(engineer.get(url))
    assert "Remind me of this row" in page and "already hold all" not in page
    commit(engineer, url, skip_bad_rows="yes")
    assert "not loaded" in words(engineer.get("/")) and MissedRow.objects.get().kind == kind


def test_a_log_is_told_if_the_register_has_no_ids(cast):
    load("population", "North", [{"serial": 1, "in_service": 1990, "station": "Ash"}])
    _, err = load("log", "North", "station,user_id,start\nAsh,T1,2020-01-05\n")
    assert "No unit in your register has a user ID" in err and MissedRow.objects.count() == 1


def test_a_row_that_named_no_unit_is_recognised_by_its_station(pair):
    load("population", "North", [{"serial": "", "station": "Cedar", "in_service": 1990}], "--skip-bad-rows")
    load("population", "North", [{"serial": "3", "station": "Ash", "in_service": 1990}])
    assert MissedRow.objects.open().count() == 1
    load("population", "North", [{"serial": "4", "station": "Cedar", "user_id": "T1", "in_service": 1990}])
    assert not MissedRow.objects.open()
