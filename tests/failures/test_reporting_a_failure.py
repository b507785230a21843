import pytest
from django.utils import timezone

from failures.models import Failure
from tests.support import command, definitions, filled, load, report, submit, words

FORCED = {"failure_date": "1995-06-10", "reason": "1"}


@pytest.fixture
def url(transformer):
    return f"/units/{transformer.uid}/report/"


def save_anyway(client, url, **typed):
    response = submit(client, url, **typed)
    if response.status_code == 200:
        return client.post(url, filled(response) | {"confirm": response.context["form"].warnings_digest})
    return response


def test_items_1_to_5_fill_themselves(engineer, url):
    expected = {
        "(1) Manufacturer": "Acme",
        "(2) Serial number": "7",
        "(3) User": "North",
        "(4) Station name": "Mill",
        "(5) User identification number": "T1",
    }
    assert definitions(engineer.get(url)).items() >= expected.items()
    assert url.encode() in engineer.get("/failures/new/?q=mill").content


def test_every_item_is_stored(engineer, url):
    typed = FORCED | {
        "failure_time": "14:30",
        "discovered": "6",
        "discovered_other": "Patrol",
        "causes": ["4", "18", "24"],
        "causes_other": "Flood",
        "locations": ["5", "23"],
        "locations_other": "Radiator valve",
        "results": ["10", "13"],
        "results_other": "Spill",
        "disposition": "1",
        "repaired_by": "3",
        "where_repaired": "2",
        "untanked": "no",
        "repair_days": "20",
        "replace_days": "0.5",
        "waiting_days": "0",
        "total_outage_days": "21",
        "agreed": "3",
        "reference": "WO-1",
        "share_with_manufacturer": "yes",
        "details": "Line one\n<b>two</b>",
    }
    assert set(typed) == set(engineer.get(url).context["form"].items)
    page = words(engineer.get(submit(engineer, url, **typed).url))
    assert Failure.objects.get().snapshot() == {
        key: ";".join(v) if isinstance(v, list) else v for key, v in typed.items()
    }
    assert "Material; Lightning; Other: Flood" in page and "<b>two</b>" in page
    assert "Counts toward the failure rate" in page


@pytest.mark.parametrize(
    ("typed", "why"),
    [
        ({"reason": "2"}, "only forced outages are rated"),
        ({"reason": "3"}, "Defect, not a failure"),
        ({"discovered": "1"}, "Discovered during installation"),
        ({"failure_date": "1985"}, "No service on record at the time"),
        ({"failure_date": "1991-12-31"}, "Outside the utility’s records window"),
    ],
)
def test_its_page_says_why_it_does_not_count(engineer, url, typed, why):
    command("org", "set", "North", "--records-from", "1992-01")
    page = words(engineer.get(save_anyway(engineer, url, **FORCED | typed).url))
    assert "Does not count toward the failure rate." in page and why in page
    assert report("example1")["total"]["failures"] == 0


def test_a_failure_today_counts(engineer, url):
    submit(engineer, url, failure_date=timezone.localdate().isoformat(), reason="1")
    assert report("example1")["total"]["failures"] == 1


@pytest.mark.parametrize(
    ("typed", "doubt"),
    [
        ({"reason": "3", "total_outage_days": "5"}, "makes it a failure with scheduled outage"),
        ({"reason": "3", "disposition": "2"}, "makes it a failure with scheduled outage"),
        ({"repaired_by": "1", "where_repaired": "1"}, "Give the outage days or record its removal"),
        ({"failure_date": "1985"}, "no installation that covers 1985"),
        ({"repair_days": "100", "waiting_days": "50", "total_outage_days": "20"}, "less than waiting plus repair"),
        ({"failure_date": "1997-06"}, "falls inside the de-energization of 1997-01"),
        ({"failure_date": "1993-05-03"}, "may be the same event"),
    ],
)
def test_a_doubtful_report_is_questioned_once(engineer, url, typed, doubt):
    load("failures", "North", [{"serial": "7", "failure_date": "1993-05-01", "reason": 1}])
    load("outages", "North", [{"serial": "7", "deenergized": "1997-01", "reenergized": "1998-01"}])
    assert doubt in words(submit(engineer, url, **FORCED | typed))
    assert Failure.objects.count() == 1
    saved = save_anyway(engineer, url, **FORCED | typed)
    assert submit(engineer, f"{saved.url}edit/", details="Checked").status_code == 302


def test_the_same_report_twice_is_refused_with_a_link(engineer, url):
    first = submit(engineer, url, **FORCED)
    response = submit(engineer, url, failure_date="06/1995", reason="1")
    assert first.url in response.context["form"].errors["failure_date"][0]


def test_a_double_submit_makes_one_report(engineer, url):
    data = filled(engineer.get(url)) | FORCED | {"reference": "WO-1"}
    assert engineer.post(url, data).url == engineer.post(url, data).url
    assert Failure.objects.count() == 1
