import pytest
from django.core.management import CommandError

from failures.choices import Cause, Disposition, Location, Reason
from failures.models import Failure
from outage_log.choices import Verdict
from outage_log.models import LoggedOutage, Rule
from outage_log.suggestions import is_planned, suggested_items, suggested_verdict
from population.ledger_sync import units_out_of_step
from tests.outage_log.support import entry, figures, judge, listed, load_rows, triage
from tests.support import load, submit, words


def test_the_reviewed_case_has_the_figures_of_its_readme(case):
    judge("forced", "E-101", "E-104", "E-105", "E-107")
    judge("scheduled", "E-108")
    judge("not-a-failure", "E-102", "E-103", "E-106", "E-109", "E-110", "E-111")
    assert figures() == (0, 4, 51.75)
    assert [listed()[name]["verdict"] for name in ("E-101", "E-108", "E-102")] == [
        "forced",
        "scheduled",
        "not-a-failure",
    ]
    assert not list(units_out_of_step())


def test_a_failure_gets_a_filled_in_form_2(case):
    judge("forced", "E-101", "E-104")
    bushing, winding = Failure.objects.order_by("failure_date")
    assert (str(bushing.failure_date), bushing.failure_time, bushing.reference) == ("2015-03-14", "02:17", "E-101")
    assert bushing.total_outage_days == pytest.approx(19 + (14 * 60 + 23) / 1440)
    assert (bushing.locations, bushing.disposition) == ((Location.H_BUSHING,), Disposition.REPAIRED)
    assert "Cause: Flashover after moisture got in" in bushing.details and "87T operated" in bushing.details
    assert (winding.causes, winding.disposition) == ((Cause.SHORT_CIRCUIT_DUTY,), Disposition.SCRAPPED)


@pytest.mark.parametrize("action", ["Bushing scrapped", "Not scrapped", "Replaced with spare", "2", "Spare"])
def test_doubtful_words_never_end_a_units_service(action):
    assert suggested_items(LoggedOutage(action=action)).get("disposition") in (None, Disposition.REPAIRED)


@pytest.mark.parametrize(
    ("cause", "verdict", "locations"),
    [
        ("Winding fault, Buchholz trip", Verdict.FORCED, None),
        ("Tap changer fire", Verdict.FORCED, (Location.LTC,)),
        ("HV bushing exploded", Verdict.FORCED, (Location.H_BUSHING,)),
        ("No internal fault", None, None),
        ("Internal fault, relay tripped", None, None),
        ("Unknown", None, None),
    ],
)
def test_a_cause_alone_may_suggest_a_failure_and_its_location(cause, verdict, locations):
    logged = LoggedOutage(cause=cause)
    assert (suggested_verdict(logged), suggested_items(logged).get("locations")) == (verdict, locations)


def test_only_a_type_that_says_so_is_planned():
    kinds = ["Planned", "Programada", "Unplanned", "Un-planned", "Not scheduled", "Emergency maintenance", "Auto", ""]
    assert list(filter(is_planned, kinds)) == ["Planned", "Programada"]


def test_a_changed_verdict_keeps_the_work_on_its_form_2_and_has_a_history(case, engineer):
    judge("forced", "E-101")
    submit(engineer, f"/failures/{Failure.objects.get().uid}/edit/", details="Teardown notes", causes=["4"])
    assert "1 Form 2 report withdrawn" in judge("not-a-failure", "E-101")
    assert figures()[:2] == (10, 0)
    judge("scheduled", "E-101")
    report = Failure.objects.get()
    assert (report.withdrawn, report.reason, report.details, report.causes) == (False, 2, "Teardown notes", (4,))
    page = words(engineer.get(entry("E-101").get_absolute_url()))
    assert "Not a failure: other" in page and page.count("Log entry changed") == 3


def test_the_verdict_follows_a_change_to_its_form_2(case, engineer):
    judge("forced", "E-101")
    url = Failure.objects.get().get_absolute_url()
    submit(engineer, f"{url}edit/", reason="2")
    assert listed()["E-101"]["verdict"] == "scheduled"
    engineer.post(f"{url}withdraw/", {"version": 2})
    assert listed()["E-101"]["verdict"] is None
    engineer.post(f"{url}restore/", {"version": 3})
    assert listed()["E-101"]["verdict"] == "scheduled"


def test_withdrawing_an_entry_takes_its_time_off_and_its_report_with_it(case, engineer):
    judge("forced", "E-105")
    url = entry("E-105").get_absolute_url()
    engineer.post(f"{url}withdraw/", {"version": 2})
    assert figures() == (10, 0, 59.25)
    engineer.post(f"{url}restore/", {"version": 3})
    assert figures() == (10, 1, 58.75)


def test_several_trips_can_be_one_failure(case):
    judge("forced", "E-107", "E-106", "--together")
    report = Failure.objects.get()
    assert (report.failure_time, "Bird contact" in report.details, "Cracked" in report.details) == ("15:30", True, True)
    assert report.total_outage_days == pytest.approx((155 + 950) / 1440, abs=1e-6)
    judge("not-a-failure", "E-106")
    assert (figures()[1], Failure.objects.get().failure_time) == (1, "19:10")
    judge("not-a-failure", "E-107")
    assert figures()[1] == 0


def test_a_long_outage_is_deducted_once_even_if_its_form_2_is_dated_earlier(register):
    load_rows("A,4001,2020-01-01 10:00,2020-01-01 11:00,,,,", "B,4001,2020-03-01 08:00,2020-07-01 08:00,,,,")
    judge("forced", "A", "B", "--together")
    assert figures() == (0, 1, pytest.approx(60 - 4 / 12))


def test_an_entry_is_long_from_the_hour_after_three_months(register):
    load_rows("A,4001,2020-01-01 08:00,2020-04-01 08:00,,,,", "B,4002,2020-01-01 08:00,2020-04-01 20:00,,,,")
    assert figures()[2] == pytest.approx(60 - (3 + 0.5 / 30) / 12)


def test_two_failures_that_are_made_one_count_once(case):
    judge("forced", "E-106", "E-107")
    assert figures()[1] == 2
    judge("forced", "E-106", "E-107", "--together")
    assert figures()[1] == 1


def test_a_trip_that_was_joined_by_mistake_gets_its_own_report_back_with_the_work_on_it(case, engineer):
    judge("forced", "E-106", "E-107")
    own = Failure.objects.get(reference="E-107")
    submit(engineer, f"/failures/{own.uid}/edit/", details="Sent to the laboratory")
    judge("forced", "E-106", "E-107", "--together")
    judge("unreviewed", "E-107")
    judge("scheduled", "E-107")
    own.refresh_from_db()
    assert (own.withdrawn, own.reason, own.details) == (False, 2, "Sent to the laboratory")
    assert (Failure.objects.count(), figures()[1], listed()["E-106"]["verdict"]) == (2, 1, "forced")


def test_a_form_2_on_record_is_joined_and_never_changed_or_withdrawn(case):
    load("failures", "North", "user_id,failure_date,reason,reference\n4001,2015-03,1,\n4002,2020-02-19,1,WO-7")
    assert "1 joined" in judge("forced", "E-101")
    assert "1 joined" in judge("forced", "E-107", "--join", "wo-7")
    judge("not-a-failure", "E-101", "E-107")
    assert list(Failure.objects.values_list("version", "withdrawn")) == [(1, False)] * 2
    assert entry("E-101").form2 == ""


def test_an_unknown_reference_changes_nothing(case):
    with pytest.raises(CommandError, match="no log entry with the reference “E-112”"):
        judge("forced", "E-101", "E-112")
    assert figures()[0] == 11


def test_a_rule_decides_waiting_and_later_entries_and_is_named_on_them(case):
    judge("forced", "E-106")
    assert (
        "would decide: 1"
        in triage("rule", "--contains", "cause=UPSTREAM", "--verdict", "not-a-failure", "--dry-run")[0]
    )
    assert not Rule.objects.exists()
    for words_ in ("cause=UPSTREAM", "cause=bird", "cause=Bird"):
        triage("rule", "--contains", words_, "--verdict", "not-a-failure")
    load_rows(
        "N-1,4001,2024-01-01,2024-01-01,,,Upstream again,", "N-2,4001,2024-01-02,2024-01-02,,,Relay misoperation,"
    )
    found = listed()
    assert [found[name]["verdict"] for name in ("E-109", "N-1", "N-2", "E-106")] == ["not-a-failure"] * 2 + [
        None,
        "forced",
    ]
    assert (found["N-1"]["rule"], Rule.objects.count()) == ("cause contains “UPSTREAM”", 2)
    judge("defect", "N-1")
    assert listed()["N-1"]["rule"] is None and Failure.objects.get(reference="N-1").reason == Reason.DEFECT


def test_rules_that_disagree_decide_nothing_until_one_is_deleted(register, engineer):
    triage("rule", "--contains", "cause=bird", "--verdict", "not-a-failure")
    triage("rule", "--contains", "component=bushing", "--contains", "kind=forced", "--verdict", "forced")
    load_rows(
        "A,4001,2024-01-01,2024-01-02,Forced,HV bushing,Bird,", "B,4001,2024-02-01,2024-02-02,Planned,Bushing,Bird,"
    )
    assert [row["verdict"] for row in listed().values()] == [None, "not-a-failure"]
    assert "Rules disagree" in words(engineer.get("/log/"))
    triage("forget", Rule.objects.get(cause="bird").uid, "--reopen")
    assert [row["verdict"] for row in listed().values()] == ["forced", None]


@pytest.mark.parametrize("condition", ["cause=", "colour=red", "bird"])
def test_a_rule_needs_a_column_and_words(case, condition):
    with pytest.raises(CommandError, match="--contains"):
        triage("rule", "--contains", condition, "--verdict", "forced")


def test_the_first_of_several_trips_can_be_taken_out_again(case):
    judge("forced", "E-106", "E-107", "--together")
    judge("unreviewed", "E-106")
    judge("scheduled", "E-106")
    found = Failure.objects.live().order_by("reference").values_list("reference", "failure_time", "reason")
    assert list(found) == [("E-106", "15:30", 2), ("E-107", "19:10", 1)]


def test_a_form_2_of_another_year_is_not_joined_for_its_number_alone(register):
    load("failures", "North", "user_id,failure_date,reason,reference\n4001,2016-03-01,1,17")
    load_rows("17,4001,2021-08-05 10:00,2021-08-06 10:00,,,,")
    judge("scheduled", "17")
    found = Failure.objects.order_by("failure_date").values_list("reference", "reason")
    assert list(found) == [("17", 1), ("17 (2021-08-05)", 2)]


def test_an_event_number_that_comes_again_in_a_later_year_is_a_new_entry(register):
    load_rows("17,4001,2016-03-01 10:00,2016-03-02 10:00,,,Flashover,")
    judge("forced", "17")
    load_rows("17,4001,2017-08-05 10:00,2017-08-05 11:00,,,Bird,")
    assert (figures()[:2], str(Failure.objects.get().failure_date)) == ((1, 1), "2016-03-01")
    # A mistyped year is corrected in place.
    load_rows("17,4001,2018-08-05 10:00,2018-08-05 11:00,,,Bird,")
    assert [each.start.year for each in LoggedOutage.objects.order_by("start")] == [2016, 2018]


def test_a_form_2_that_outlives_its_verdict_is_pointed_out(case):
    load("failures", "North", "user_id,failure_date,reason\n4001,2015-03,1")
    judge("forced", "E-101", "E-105")
    judge("forced", "E-106", "E-107", "--together")
    said = "".join(triage("set", "E-101", "E-105", "E-106", "--verdict", "not-a-failure"))
    assert said.count("so it stays") == 1 and "2015-03" in said


def test_a_rule_for_planned_outages_leaves_unplanned_ones_waiting(register):
    triage("rule", "--contains", "kind=planned", "--verdict", "not-a-failure")
    kinds = ("Planned", "Unplanned", "Not planned")
    load_rows(*(f"{kind},4001,2020-01-0{day},2020-01-0{day},{kind},,," for day, kind in enumerate(kinds, 1)))
    assert [listed()[kind]["verdict"] for kind in kinds] == ["not-a-failure", None, None]
