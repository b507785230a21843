from django.db import connection
from django.test.utils import CaptureQueriesContext

from exchange.models import Token
from failures.models import Failure
from outage_log.models import LoggedOutage, Rule
from tests.outage_log.support import entry, judge, listed, load_rows, triage
from tests.support import report, submit, words


def tick(reference, seen=""):
    return f"{entry(reference).uid}:{seen}"


def test_the_home_page_leads_to_the_queue_where_suggestions_decide_nothing(case, engineer):
    home = words(engineer.get("/"))
    assert "11 log entries to review" in home and "no end" not in home
    page = words(engineer.get("/log/?verdict=unreviewed"))
    assert "Mill Road 4001" in page and "Suggested: Not a failure: protection" in page
    assert "Form 2 would get: X winding · Excessive short circuit duty · Scrapped" in page
    assert not LoggedOutage.objects.exclude(verdict=None).exists()
    judge("not-a-failure", "E-104")
    assert "1 log entry has no end" in words(engineer.get("/"))
    judge("forced", "E-104")
    assert "no end" not in words(engineer.get("/"))


def test_a_trip_after_its_unit_was_scrapped_is_pointed_out_at_every_step(case, engineer):
    judge("forced", "E-104")
    warning = "this unit was not in service on 2024-06-05"
    assert warning in load_rows("X,4006,2024-06-05 09:00,2024-06-06 09:30,Forced,,Bushing leak,Repaired")[1]
    for url in ("/log/?verdict=unreviewed", entry("X").get_absolute_url()):
        assert words(engineer.get(url)).count("was not in service") == 1
    assert "left out of the rate" not in words(engineer.get("/"))

    answer = engineer.post("/log/verdict/", {"entry": tick("X"), "verdict": 1}, headers={"Accept": "application/json"})
    assert warning in answer.json()["warnings"][str(entry("X").uid)]
    assert warning in words(engineer.get(entry("X").get_absolute_url()))
    (task,) = (each for each in engineer.get("/").context["waiting"] if "left out of the rate" in each.what)
    assert task.number == 1 and "No installation covers 2024-06-05" in words(engineer.get(task.url))
    assert "1 forced outage is left out of the rate" in report("review", "--org", "North")["rows"][-1]["finding"]

    judge("not-a-failure", "X")
    for url in ("/", entry("X").get_absolute_url()):
        assert "not in service" not in words(engineer.get(url))


def test_all_that_a_search_found_get_a_verdict_only_if_it_still_finds_as_many(case, engineer):
    posted = {"query": "verdict=unreviewed&planned=yes", "verdict": 6}
    assert "Not saved" in words(engineer.post("/log/verdict/", posted | {"all": 2}, follow=True))
    assert "3 entries changed" in words(engineer.post("/log/verdict/", posted | {"all": 3}, follow=True))
    assert [name for name, row in listed().items() if row["why"] == "planned"] == ["E-103", "E-108", "E-110"]


def test_a_colleagues_verdict_is_not_overwritten_unseen(case, engineer):
    judge("forced", "E-101")
    assert "Someone has just" in words(
        engineer.post("/log/verdict/", {"entry": tick("E-101"), "verdict": 4}, follow=True)
    )
    engineer.post("/log/verdict/", {"entry": tick("E-101", 1), "verdict": 4})
    assert entry("E-101").verdict == 4


def test_an_entry_joins_a_form_2_of_its_own_unit_only(case, engineer):
    judge("forced", "E-107")
    form2 = Failure.objects.get()
    for name in ("E-101", "E-106"):
        engineer.post("/log/verdict/", {"entry": tick(name), "join": form2.uid, "stay": "yes"})
    assert (entry("E-101").verdict, entry("E-106").form2) == (None, str(form2.uid))
    assert "Bird contact" in words(engineer.get(form2.get_absolute_url())).partition("In the outage log")[2]


def test_others_can_neither_decide_nor_count_the_entries(case, signed_in):
    for name, status in {"rival": 404, "viewer": 403, "analyst": 403, "maker": 403}.items():
        assert signed_in(name).post("/log/verdict/", {"entry": tick("E-101"), "verdict": 1}).status_code == status
    rival = signed_in("rival")
    rival.post("/log/verdict/", {"all": 11, "verdict": 1})
    preview = rival.post("/log/rules/new/", {"cause": "a", "verdict": 1, "utility": case.north.uid})
    assert "decide 0 waiting" in words(preview)
    assert not LoggedOutage.objects.exclude(verdict=None).exists()


def test_a_rule_is_saved_only_as_it_was_previewed(case, engineer):
    typed = {"cause": "fault", "verdict": 4}
    preview = engineer.post("/log/rules/new/", typed)
    assert "decide 2 waiting" in words(preview)
    confirmed = {"previewed": preview.context["mark"]}
    again = engineer.post("/log/rules/new/", typed | confirmed | {"cause": "upstream"})
    assert not Rule.objects.exists()
    engineer.post("/log/rules/new/", typed | {"cause": "upstream", "previewed": again.context["mark"]})
    assert "1 entry decided" in words(engineer.get("/log/rules/"))
    assert "at least one word" in words(engineer.post("/log/rules/new/", {"verdict": 4}))


def test_the_form_asks_about_an_entry_with_no_end_and_keeps_end_and_duration_in_step(case, engineer):
    asked = submit(engineer, f"/units/{entry('E-101').unit.uid}/log/new/", start="2024-05-01")
    assert "Is the unit still out?" in words(asked)
    url = f"{entry('E-102').get_absolute_url()}edit/"
    submit(engineer, url, end_time="14:47")
    assert entry("E-102").duration == 1.7
    submit(engineer, url, duration="90 min")
    assert entry("E-102").end_time == "14:35"


def test_the_api_takes_entries_and_verdicts_and_rules_apply(case, client):
    triage("rule", "--contains", "cause=bird", "--verdict", "not-a-failure")
    api = {
        "content_type": "application/json",
        "headers": {"Authorization": f"Bearer {Token.issue(case.engineer, 'x')}"},
    }
    body = {
        "unit": entry("E-101").unit.uid,
        "start": "2024-05-01",
        "start_time": "23:00",
        "duration": 2,
        "cause": "Bird",
    }
    made = client.post("/api/v1/log/", body, **api).json()
    assert (made["end"], made["end_time"], made["decided_by"]) == ("2024-05-02", "01:00", "cause contains “bird”")
    changed = client.patch(f"/api/v1/log/{made['id']}/", {"version": 1, "verdict": "forced"}, **api).json()
    assert changed["form2"] == str(Failure.objects.get().uid)


def test_the_queue_makes_no_query_for_each_entry(case, engineer):
    def queries():
        with CaptureQueriesContext(connection) as made:
            engineer.get("/log/?verdict=unreviewed")
        return len(made)

    before = queries()
    load_rows(*(f"N{day},400{day % 6 + 1},2024-01-{day:02},2024-01-{day:02},,,Bird," for day in range(1, 30)))
    assert queries() <= before
