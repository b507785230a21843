"""Earlier units (counting rule 16). The figures are those of tests/cases/succession, or are worked out beside them."""

import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError

from exchange.models import Import, Token
from failures.models import Attachment, Concurrence, Failure
from outage_log.earlier_units.offers import offers, unshown_spans
from outage_log.models import LoggedOutage, MissedRow
from participants.models import Change
from population.counting import clock
from population.ledger_sync import units_out_of_step
from population.models import BulkEdit, Installation, Stretch, Unit
from tabular.partial_date import PartialDate
from tests.support import CASES, _frequent_command, load, report, submit, table_row, unit, words

REGISTER = (CASES / "succession" / "register.csv").read_text()
LOG = (CASES / "succession" / "log.csv").read_text()
LOG_HEADER = "reference,user_id,station,start,end,kind,action\n"
REGISTER_HEADER = "user_id,station,manufacturer,serial,in_service,removed\n"
PAGE = "/earlier/"
RIGHT = (6, pytest.approx(31), 4)


def run(*args):
    return _frequent_command(*args)[0]


def set_window(utility, since):
    utility.records_from = since
    utility.save()


@pytest.fixture
def north(cast):
    set_window(cast.north, PartialDate(2010, 1))
    set_window(cast.south, PartialDate(2010, 1))
    load("population", "North", REGISTER)
    return cast.north


@pytest.fixture
def logged(north):
    load("log", "North", LOG)
    return north


@pytest.fixture
def added(logged):
    call_forced("E1", "E2", "E3", "E4")
    add()
    return logged


def call_forced(*references):
    run("triage", "set", *references, "--verdict", "forced", "--org", "North")


def add():
    return run("earlier", "add", "--org", "North")


def undo():
    run("imports", "undo", Import.objects.filter(stage="loaded").first().uid)


def listed(*more):
    return json.loads(run("earlier", "list", "--org", "North", "--format", "json", *more))["rows"]


def offered():
    return [(row["station"], row["user_id"], row["until"], row["entries"]) for row in listed()]


def figures(who="engineer", since="2010"):
    total = report("example1", "--from", since, "--to", "2019", "--as", who)["total"]
    return total["units"], total["service_years"], total["failures"]


def earlier(user_id):
    return Unit.objects.get(known_as=user_id, assumed=True)


def dates(installation):
    return str(installation.in_service), installation.in_service_assumed, str(installation.removed)


@pytest.mark.parametrize("verdicts_first", [True, False])
def test_the_succession_case_holds_in_either_order(logged, verdicts_first):
    if verdicts_first:
        call_forced("E1", "E2", "E3", "E4")
        assert figures() == (4, pytest.approx(19 + 10 / 12), 1)
    assert offered() == [("Elm", "T2", "2015-03-01", 1), ("Oak", "T3", "2017-01-01", 2)]
    assert "2 earlier units added" in add()
    if not verdicts_first:
        call_forced("E1", "E2", "E3", "E4")
    assert figures() == RIGHT
    assert offered() == []
    assert (earlier("T3").h_kv, earlier("T3").mva, earlier("T3").manufacturer) == (230, (100,), None)
    assert set(Stretch.objects.filter(unit__assumed=True).values_list("born_year", flat=True)) == {None}
    assert list(units_out_of_step()) == []
    assert "nothing changed" in load("log", "North", LOG)[0]
    assert "No position waits" in add()


def test_offers_tell_a_rate_what_waits_and_tell_no_outsider(logged, cast):
    call_forced("E2")
    elm, oak = offers(cast.viewer)
    assert (elm.forced_at, elm.unreviewed_at) == ((), (2015 * clock.YEAR,))
    assert oak.forced_at == (2012 * clock.YEAR + 5 * clock.MONTH,)
    spans = [(span.unit_id, span.start, span.end) for span in unshown_spans(cast.analyst)]
    assert spans == [(unit("902").pk, 2010 * clock.YEAR, 2018 * clock.YEAR)]
    assert len(offers(cast.analyst)) == 2
    assert offers(cast.maker) == offers(cast.rival) == offers(cast.rival, logged) == []


def test_undo_gives_the_records_back_with_their_history(logged):
    call_forced("E1", "E2", "E3", "E4")
    before = set(LoggedOutage.objects.values_list("uid", "unit", "verdict", "form2"))
    add()
    entry = LoggedOutage.objects.get(reference="E3")
    assert set(Change.objects.filter(record=entry.uid).values_list("subject", flat=True)) == {earlier("T2").uid}
    with pytest.raises(CommandError, match="Undo that import first"):
        run("imports", "undo", Import.objects.get(kind="log").uid)
    undo()
    assert set(LoggedOutage.objects.values_list("uid", "unit", "verdict", "form2")) == before
    assert set(Change.objects.filter(record=entry.uid).values_list("subject", flat=True)) == {unit("900").uid}
    assert figures() == (4, pytest.approx(19 + 10 / 12), 1)
    assert list(units_out_of_step()) == []
    add()
    assert figures() == RIGHT


@pytest.mark.parametrize("verdicts_first", [True, False])
def test_a_scrapping_that_more_entries_follow_means_one_more_unit(north, verdicts_first):
    log = LOG_HEADER + (
        "A,T3,Oak,2011-01-01,2011-01-02,Forced,Scrapped\n"
        "B,T3,Oak,2013-01-01,2013-01-02,Forced,Scrapped\n"
        "C,T3,Oak,2016-01-01,2016-01-02,Forced,Scrapped\n"
    )
    load("log", "North", log)
    if verdicts_first:
        call_forced("A", "B", "C")
        assert listed()[0]["units"] == 3
    add()
    if not verdicts_first:
        call_forced("A", "B", "C")
        assert offered() == [("Oak", "T3", "2017-01-01", 2)]
        add()
    # Today's four have 19 years and 10 months. Oak T3 was held from 2010 to the last scrapping, in 2016.
    assert figures() == (7, pytest.approx(25 + 10 / 12), 3)
    assert "nothing changed" in load("log", "North", log)[0]

    for kind in ("population", "failures", "log"):
        exported = run("export", kind, "--as", "engineer", "--format", "csv")
        assert "nothing changed" in load(kind, "North", exported)[0]
        load(kind, "South", exported.replace("Cedar", "Fir").replace("Alder", "Ash").replace("North", "South"))
    assert figures("rival") == figures()
    copies = Stretch.objects.filter(utility__name="South", unit__assumed=True)
    assert [row.born_year for row in copies] == [None] * 3


def test_undoing_a_chain_of_units_restores_the_first_holder(north):
    rows = "A,T3,Oak,2011-01-01,2011-01-02,Forced,Scrapped\nB,T3,Oak,2013-01-01,2013-01-02,Forced,\n"
    load("log", "North", LOG_HEADER + rows)
    call_forced("A", "B")
    add()
    undo()
    assert Unit.objects.count() == 4
    assert set(Failure.objects.values_list("unit", flat=True)) == {unit("901").pk}


def test_one_id_at_several_stations_loads_back_through_files_and_the_api(cast, client):
    set_window(cast.north, PartialDate(2010, 1))
    stations = ("Ash", "Elm", "Oak")
    load("population", "North", REGISTER_HEADER + "".join(f"T1,{name},Acme,{name},2015-01-01,\n" for name in stations))
    failures = "user_id,station,failure_date,reason\n" + "".join(f"T1,{name},2014-12-20,1\n" for name in stations)
    load("failures", "North", failures)
    add()
    assert figures() == (6, pytest.approx(30), 3)
    assert "nothing changed" in load("failures", "North", failures)[0]
    assert "nothing changed" in load("population", "North", run("export", "population", "--format", "csv"))[0]

    place = {"user_id": "T1", "in_service": "2010-01", "in_service_assumed": True}
    place |= {"removed": "2015-01-01", "removed_assumed": True}
    records = [{"assumed": True, "installation": place | {"station": name}} for name in (*stations, "Yew", "Fir")]
    headers = {"Authorization": f"Bearer {Token.issue(cast.engineer, 'Test')}"}
    response = client.post("/api/v1/units/bulk/", {"records": records}, "application/json", headers=headers)
    assert [row["outcome"] for row in response.json()["results"]] == ["unchanged"] * 3 + ["created"] * 2


def test_only_a_failure_known_to_be_before_the_in_service_date_is_offered(cast):
    set_window(cast.north, PartialDate(2010, 1))
    register = "T1,Elm,Acme,1,2015-03-20,\nT2,Elm,Acme,2,2015-03,\nT3,Elm,Acme,3,2015-03-20,\nT4,Elm,Acme,4,2009,\n"
    load("population", "North", REGISTER_HEADER + register)
    rows = "T1,2015-03-10,1,\nT2,2015-03-10,1,\nT3,2015-03-10,1,During installation\nT4,2005-01-01,1,\n"
    load("failures", "North", "user_id,failure_date,reason,discovered\n" + rows)
    assert offered() == [("Elm", "T1", "2015-03-20", 1)]


def test_rows_of_units_that_took_their_ids_with_them_become_their_entries(north):
    log = LOG_HEADER + (
        "A,T77,Oak,2011-01-01,2011-01-02,Forced,\nB,T77,Oak,2014-01-01,2014-01-02,Planned,\n"
        "C,CB-4,Oak,2012-01-01,2012-01-02,Forced,\n"
    )
    load("log", "North", log)
    load("log", "North", log)
    assert offered() == [("Oak", "T77", "2014-01-01", 2)]
    add()
    assert dates(earlier("T77").installations.get()) == ("2010-01", True, "2014-01-01")
    assert (earlier("T77").h_kv, MissedRow.objects.open().count()) == (230, 0)
    undo()
    assert (offered(), LoggedOutage.objects.count()) == ([("Oak", "T77", "2014-01-01", 2)], 0)
    add()
    assert "nothing changed" in load("log", "North", log)[0]

    load("log", "North", LOG_HEADER + "D,T77,Oak,2016-01-01,2016-01-02,Forced,\n")
    assert "1 unit brought up to date" in add()
    call_forced("A", "D")
    assert figures() == (5, pytest.approx(25 + 10 / 12), 2)


def test_dismissing_a_mistyped_row_ends_its_offer(north):
    load("log", "North", LOG_HEADER + "A,T77,Oak,2011-01-01,,Forced,\nB,T77,Oak,2014-01-01,,Planned,\n")
    MissedRow.objects.open().dismiss()
    assert offered() == []


def test_a_refused_failure_of_an_unknown_unit_is_offered(north):
    rows = "user_id,station,failure_date,reason,disposition\nT9,Elm,2013-01-01,1,Scrapped\nT1,Elm,2011-01-01,1,\n"
    load("failures", "North", rows, "--skip-bad-rows")
    assert listed()[0]["forced"] == 1
    add()
    assert figures() == (5, pytest.approx(22 + 10 / 12), 2)


def test_entries_in_a_gap_or_before_a_unit_was_built_or_moved_here_wait_for_an_earlier_unit(cast):
    set_window(cast.north, PartialDate(2010, 1))
    register = (
        "user_id,station,manufacturer,serial,in_service,removed,manufactured\n"
        "T1,Elm,Acme,1,1980,2012-01-01,\nT1,Elm,Acme,2,2016-01-01,,\nT2,Elm,Acme,3,2016-01-01,,2015\n"
        "T3,Elm,Acme,4,1990,2016-01-01,\nT4,Elm,Acme,4,2016-01-01,,\n"
    )
    load("population", "North", register)
    load("log", "North", LOG_HEADER + "".join(f"{n},T{n},Elm,2014-01-01,2014-01-02,Forced,\n" for n in (1, 2, 4)))
    assert [(row["user_id"], row["since"]) for row in listed()] == [
        ("T1", "2012-01-01"), ("T2", "2010-01"), ("T4", "2010-01"),
    ]  # fmt: skip
    add()
    call_forced("1", "2", "4")
    # Three positions for ten years, and T3 for six.
    assert figures() == (7, pytest.approx(36), 3)


def test_a_changed_window_or_successor_is_offered_as_new_dates(added):
    set_window(added, PartialDate(2005, 1))
    load("population", "North", REGISTER.replace("2015-03-01", "2016-03-01"), "--correct-dates")
    assert {row["units"] for row in listed()} == {0}
    add()
    assert dates(earlier("T2").installations.get()) == ("2005-01", True, "2016-03-01")
    # Three positions gain five years each.
    assert figures(since="2005") == (6, pytest.approx(46), 4)
    undo()
    assert dates(earlier("T2").installations.get()) == ("2010-01", True, "2015-03-01")


def test_a_unit_that_moved_on_an_unknown_date_is_no_earlier_unit(north, engineer):
    header = REGISTER_HEADER.replace("\n", ",in_service_assumed\n")
    load("population", "North", header + "T7,Ash,Acme,7,1990,2015-01-01,\nT8,Yew,Acme,7,2015-01-01,2018-01-01,yes\n")
    assert offered() == []
    assert "No position waits" in words(engineer.get(PAGE))


def test_an_older_register_completes_an_earlier_unit_and_does_not_bring_it_back(added):
    older = REGISTER_HEADER + "T2,Elm,Birch,7,1975,\nT3,Oak,Birch,8,1980-06,2017-01-01\n"
    load("population", "North", older)
    assert dates(unit("7").installations.get()) == ("1975", False, "2015-03-01")
    assert (unit("7").assumed, unit("8").installations.get().removed_assumed) == (False, False)
    assert "nothing changed" in load("population", "North", older)[0]
    assert "nothing changed" in load("population", "North", REGISTER)[0]
    assert figures() == RIGHT
    undo()
    assert dates(earlier("T3").installations.get()) == ("2010-01", True, "2017-01-01")


def test_a_unit_that_is_loaded_after_the_log_is_offered_its_entries(logged):
    load("population", "North", REGISTER_HEADER + "T3,Oak,Birch,8,1980-06,2017-01-01\n")
    assert "nothing changed" in load("log", "North", LOG)[0]
    assert "1 earlier unit added, 1 unit brought up to date" in add()
    call_forced("E1", "E2", "E3", "E4")
    assert figures() == RIGHT


def test_a_report_takes_its_attachment_and_its_manufacturers_answer_along(north, engineer, signed_in):
    load("population", "North", REGISTER_HEADER + "T5,Elm,Acme,5,2015-01-01,\n")
    load("failures", "North", "user_id,failure_date,reason,causes\nT5,2012-01-01,1,1\n")
    failure = Failure.objects.get()
    engineer.post(f"/failures/{failure.uid}/attach/", {"files": SimpleUploadedFile("notes.txt", b"Teardown")})
    dispute = {"answer": "dispute", "causes": ["14"], "comment": "We found no such fault."}
    assert submit(signed_in("maker"), f"/failures/{failure.uid}/answer/", **dispute).status_code == 302
    add()
    assert Attachment.objects.get().unit == Concurrence.objects.get().unit == earlier("T5")
    assert signed_in("maker").get(failure.get_absolute_url()).status_code == 404
    undo()
    assert (Attachment.objects.get().unit, Concurrence.objects.get().withdrawn) == (unit("5"), False)


def test_an_offer_can_be_declined_and_made_again(logged, engineer):
    key = listed()[0]["key"]
    assert "Elm T2 is no longer offered" in words(engineer.post(f"{PAGE}answer/", {"decline": key}, follow=True))
    add()
    assert Unit.objects.filter(assumed=True).get().known_as == "T3"
    assert [row["key"] for row in listed("--declined")] == [key]
    run("earlier", "reopen", key, "--org", "North")
    assert offered() == [("Elm", "T2", "2015-03-01", 1)]
    with pytest.raises(CommandError, match="no such offer"):
        run("earlier", "decline", "nonsense", "--org", "North")


def test_the_window_is_asked_for_first(logged, signed_in):
    set_window(logged, None)
    assert "Set the records window first" in words(signed_in("manager").get(PAGE))
    with pytest.raises(CommandError, match="records window"):
        add()
    assert Unit.objects.count() == 4


def test_one_press_adds_what_the_page_showed(logged, engineer, signed_in):
    call_forced("E1")
    assert "Add the earlier units: your outages show 2 positions" in words(engineer.get("/"))
    assert "add the earlier units" in words(engineer.get(Import.objects.get(kind="log").get_absolute_url()))
    assert "may be another unit’s" in words(engineer.get(unit("900").get_absolute_url()))
    page = engineer.get(PAGE)
    assert table_row(page, "Oak T3")[1:6] == [
        "2010-01",
        "2017-01-01",
        "2",
        "2 to review",
        "One unit. Assumed: 230 kV, 100 MVA.",
    ]
    press = {"previewed": page.context["previews"][0].mark}
    assert "records have changed" in words(engineer.post(f"{PAGE}answer/", {"previewed": "old"}, follow=True))
    assert signed_in("viewer").post(f"{PAGE}answer/", press).status_code == 403
    assert signed_in("maker").get(PAGE).status_code == 403
    assert "Oak" not in words(signed_in("rival").get(PAGE))
    assert "2 earlier units added" in words(engineer.post(f"{PAGE}answer/", press, follow=True))
    engineer.post(f"{PAGE}answer/", press)
    assert Unit.objects.count() == 6

    said = words(engineer.get(earlier("T2").get_absolute_url()))
    assert "Elm T2, earlier unit" in said
    assert "It starts the counted service, and gives no age" in said
    assert engineer.get(f"/units/{earlier('T2').uid}/form1.pdf").status_code == 200
    job = Import.objects.get(kind="earlier")
    assert "taken back" in words(engineer.post(f"/imports/{job.uid}/undo/", follow=True))
    assert Unit.objects.count() == 4


def test_typing_real_values_clears_what_was_assumed(added, engineer):
    stay = earlier("T2").installations.get()
    assert "assumed" not in engineer.get(f"/units/{stay.unit.uid}/copy/").context["form"].items
    submit(engineer, f"/installations/{stay.uid}/edit/", in_service="1975")
    stay = Installation.objects.get(pk=stay.pk)
    assert (stay.in_service_assumed, stay.removed_assumed) == (False, True)
    submit(engineer, f"/units/{stay.unit.uid}/edit/", manufacturer="Alder", serial="7")
    assert (unit("7").pk, unit("7").assumed) == (stay.unit_id, False)
    assert figures() == RIGHT


def test_many_are_completed_in_the_grid_or_none_is(added, engineer):
    elm, oak = (earlier(user_id).installations.get().uid for user_id in ("T2", "T3"))
    typed = {"row": [elm, oak], f"manufacturer-{elm}": "Alder", f"serial-{elm}": "7", f"in_service-{elm}": "1975"}
    for wrong in ("soon", "2018"):
        refused = engineer.post(PAGE, typed | {f"in_service-{oak}": wrong})
        assert refused.status_code == 400
        assert 'value="1975"' in refused.content.decode()
        assert Unit.objects.filter(assumed=True).count() == 2
    page = engineer.post(PAGE, typed | {f"in_service-{oak}": "1980"}, follow=True)
    assert "1 earlier unit to complete" in words(page)
    assert set(Stretch.objects.filter(installation__uid__in=[elm, oak]).values_list("born_year", flat=True)) == {
        1975, 1980,
    }  # fmt: skip
    engineer.post(f"/edits/{BulkEdit.objects.get().uid}/undo/")
    assert dates(earlier("T2").installations.get()) == ("2010-01", True, "2015-03-01")
