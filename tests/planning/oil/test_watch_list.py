"""The stored standing, the watch list, and decisions on proposed colours."""

import io
import json
from datetime import timedelta

import pytest
from django.core import mail
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone
from pypdf import PdfReader

from exchange.models import Import
from planning.condition.choices import Condition
from planning.condition.models import Assessment
from planning.oil.models import OilSample, OilStanding
from planning.oil.standings import save_limits
from planning.oil.watch_list import WatchList, new_alarms, worsening_units
from tests.support import command, load, report, submit, unit, words

pytestmark = pytest.mark.usefixtures("fleet")
CALM = {"h2": 5, "ch4": 5, "c2h6": 5, "c2h4": 5, "c2h2": "<1", "co": 100, "co2": 900, "o2": 2000, "n2": 60000}


def oil(serial, sampled, **results):
    load("oil", "North", [{"serial": serial, "sampled": sampled, **CALM, **results}])


def gassing(serial):
    rows = ({"serial": serial, "sampled": f"{year}-01-01", **CALM, "c2h4": ppm} for year, ppm in GASSING.items())
    load("oil", "North", list(rows))


GASSING = {2021: 200, 2022: 300, 2023: 400}


def standing(serial):
    return OilStanding.objects.get(unit=unit(serial))


def listed(client, part="watch"):
    return [row.unit.serial for row in client.get(f"/oil/?show={part}").context["rows"]]


def decide_many(client, cast, *serials, **body):
    rows = [standing(serial).proposal for serial in serials]
    return client.post(f"/oil/colours/{cast.north.uid}/", {"row": rows, **body}, follow=True)


def test_the_report_has_each_units_latest():
    gassing("S2")
    oil("S1", "2020-05-01", furan_2fal=1)
    worst, calm = report("oil")["rows"]
    assert {
        key: worst[key] for key in ("serial", "user_id", "sampled", "status", "reasons", "fault", "dp", "colour")
    } == {
        **{"serial": "S2", "user_id": "T2", "sampled": "2023-01-01", "status": 3, "fault": "T3", "dp": None},
        **{"reasons": ["ethylene 400 ppm, limit 175, rising 100 a year"], "colour": "red"},
    }
    assert (calm["status"], calm["reasons"], calm["fault"], calm["colour"]) == (1, [], None, "green")
    assert calm["dp"] == pytest.approx(1.51 / 0.0035)
    assert report("oil", "--as", "rival")["rows"] == []


def test_only_mineral_oil_from_the_main_tank_is_judged():
    oil("S1", "2020-05-01")
    oil("S1", "2020-05-01", compartment="OLTC", c2h2=900)
    oil("S2", "2020-05-01", compartment="bushing", h2=900)
    oil("S3", "2019-05-01", fluid="FR3")
    oil("S3", "2020-05-01", c2h6=900, furan_2fal=9)
    assert OilSample.objects.count() == 5
    assert {row["serial"]: (row["status"], row["colour"]) for row in report("oil")["rows"]} == {
        "S1": (1, "green"),
        "S3": (None, None),
    }


def test_a_sample_without_gases_keeps_the_status_and_processing_does_not_mend_paper():
    oil("S1", "2020-05-01", h2=500, furan_2fal=5)
    load("oil", "North", [{"serial": "S1", "sampled": "2021-05-01", "furan_2fal": 0.1, "after_processing": "yes"}])
    found = standing("S1")
    assert (found.status, str(found.sampled), round(found.dp), found.colour_name) == (3, "2020-05-01", 232, "red")
    assert "The oil has been processed since these gases were measured." in found.remarks


def test_a_high_gas_that_is_not_measured_again_keeps_the_unit_on_the_list(engineer):
    gassing("S1")
    oil("S1", "2023-02-01", c2h4="")
    found = standing("S1")
    assert (found.status, found.colour, listed(engineer)) == (1, None, ["S1"])
    assert found.reasons == ["not measured since 2023-01-01: ethylene 400 ppm, limit 175, rising 100 a year"]


def test_the_standing_follows_the_units_age_the_limits_and_a_withdrawal(cast, engineer):
    oil("S1", "2020-05-01", c2h4=60)
    assert standing("S1").status == 1
    submit(engineer, f"/installations/{unit('S1').installations.get().uid}/edit/", in_service="2015")
    assert standing("S1").reasons == ["ethylene 60 ppm, limit 40"]
    limits = {"table_2_c2h4_sealed": "70", "water_limit": "20"}
    save_limits(cast.engineer, cast.north, limits, 0)
    assert standing("S1").reasons == ["ethylene 60 ppm, limit 20"]
    oil("S1", "2020-06-01", water=25)
    assert (standing("S1").status, standing("S1").reasons) == (1, ["water 25 ppm, your limit 20"])
    OilStanding.objects.all().delete()
    command("ledger", "rebuild")
    for sample, left in zip(OilSample.objects.order_by("-sampled"), ([2], []), strict=True):
        engineer.post(f"/oil-samples/{sample.uid}/withdraw/", {"version": 1})
        assert [each.status for each in OilStanding.objects.all()] == left


def test_the_worst_and_worsening_come_first_and_a_removed_unit_leaves(engineer):
    oil("S1", "2023-01-01", h2=5000)
    oil("S2", "2022-01-01")
    oil("S2", "2023-01-01", h2=201)
    gassing("S3")
    assert listed(engineer) == ["S3", "S2", "S1"]
    load("population", "North", [{"serial": "S3", "in_service": "1980", "removed": "2024"}])
    assert (listed(engineer), listed(engineer, "all")) == (["S2", "S1"], ["S3", "S2", "S1"])


def test_what_the_latest_file_changed_and_its_undoing(cast, engineer):
    first = {"S1": 5, "S2": 5, "S3": 300}
    load("oil", "North", [{"serial": serial, "sampled": "2020-01-01", "h2": ppm} for serial, ppm in first.items()])
    assert listed(engineer, "changed") == ["S3"]
    second = {"S1": 6, "S2": 300, "S3": 5}
    load("oil", "North", [{"serial": serial, "sampled": "2021-01-01", "h2": ppm} for serial, ppm in second.items()])
    assert listed(engineer, "changed") == ["S2", "S3"]
    assert "Status 3 was 1" in words(engineer.get("/oil/?show=changed"))
    engineer.post(f"/imports/{Import.objects.latest('pk').uid}/undo/")
    assert (OilSample.objects.count(), listed(engineer), listed(engineer, "changed")) == (3, ["S3"], [])


def test_a_sample_is_overdue_sooner_at_a_higher_status(engineer):
    day = (timezone.localdate() - timedelta(40)).isoformat()
    oil("S1", day)
    oil("S2", day, h2=500)
    assert listed(engineer, "overdue") == ["S2", "S3"]
    # S3 was never sampled, so it has no sample that is late.
    assert "1 oil sample is overdue" in words(engineer.get("/"))
    assert standing("S1").due - timezone.localdate() in (timedelta(days) for days in (324, 325, 326))


def test_a_new_status_3_reaches_the_home_page_and_mail_once(
    cast, engineer, settings, django_capture_on_commit_callbacks
):
    settings.SENDS_MAIL = True
    with django_capture_on_commit_callbacks(execute=True):
        oil("S1", "2020-01-01", h2=150)
        assert "oil status 3" not in words(engineer.get("/"))
        oil("S1", "2021-01-01", h2=300)
        oil("S1", "2021-02-01", h2=301)
    assert sorted(each.to[0] for each in mail.outbox) == ["engineer@example.org", "manager@example.org"]
    assert "1 unit is newly at oil status 3" in words(engineer.get("/"))
    assert not new_alarms(cast.rival) and not worsening_units(cast.maker)


def test_an_open_action_quiets_a_row_until_things_get_worse(cast, engineer):
    oil("S1", "2018-01-01", h2=1000)
    oil("S2", "2018-01-01", h2=300)
    submit(engineer, f"/units/{unit('S2').uid}/actions/new/", what="Paint the fence")
    submit(engineer, f"/units/{unit('S1').uid}/actions/new/?origin=oil", what="Sample again")

    def nagging():
        return [each.unit.serial for each in new_alarms(cast.engineer)]

    assert (listed(engineer), nagging()) == (["S2", "S1"], ["S2"])
    oil("S1", "2021-01-01", h2=1400)
    assert nagging() == ["S2"]
    oil("S1", "2024-01-01", h2=1500)
    assert (listed(engineer), nagging()) == (["S1", "S2"], ["S1", "S2"])
    assert "Worse since then" in words(engineer.get("/oil/"))


def test_an_accepted_colour_is_an_assessment_that_names_its_sample(cast, engineer):
    gassing("S1")
    oil("S2", "2023-02-01", reference="L-77")
    assert not Assessment.objects.exists()
    decide_many(engineer, cast, "S1", "S2", accept="")
    red, green = Assessment.objects.order_by("assessed")
    assert (str(red.assessed), red.condition, green.condition) == ("2023-01-01", Condition.RED, Condition.GREEN)
    assert green.note == "Oil sample of 2023-02-01 (L-77) proposed green, accepted. Status 1."
    assert report("risk", "--org", "North")["rows"][0]["serial"] == "S1"
    assert (listed(engineer, "undecided"), list(new_alarms(cast.engineer))) == ([], [])
    engineer.post(f"/assessments/{red.uid}/withdraw/", {"version": 1})
    assert listed(engineer, "undecided") == ["S1"]


def test_an_override_needs_a_reason_and_replaces_the_earlier_decision(cast, engineer):
    gassing("S1")
    url, body = f"/units/{unit('S1').uid}/oil/colour/", {"row": standing("S1").proposal, "colour": Condition.BLUE}
    assert "Say why" in words(engineer.post(url, body))
    engineer.post(url, body | {"colour": Condition.RED})
    engineer.post(url, body | {"reason": "The tap changer leaks into the tank"})
    saved = Assessment.objects.get()
    assert saved.condition == Condition.BLUE
    assert saved.note.startswith("Oil sample of 2023-01-01 proposed red, overridden as blue. The tap changer leaks")


def test_many_are_overridden_with_one_reason(cast, engineer):
    oil("S1", "2023-01-01", h2=500)
    oil("S2", "2023-01-01")
    assert "Decide the colour" in words(decide_many(engineer, cast, "S1", "S2", override=""))
    decide_many(engineer, cast, "S1", "S2", colour=Condition.BLUE, reason="Stray gassing")
    assert [each.condition for each in Assessment.objects.filter(note__contains="Stray gassing")] == [2, 2]


def test_a_proposal_that_has_changed_is_not_accepted(cast, engineer):
    oil("S1", "2023-01-01")
    seen, every = standing("S1").proposal, engineer.get("/oil/?show=undecided").context["every"]
    oil("S1", "2023-01-01", h2=500)
    for body in ({"row": seen, "accept": ""}, {"every": every}):
        assert "have changed" in words(engineer.post(f"/oil/colours/{cast.north.uid}/", body, follow=True))
    assert not Assessment.objects.exists()


def test_accepting_all_leaves_a_worse_or_newer_colour_for_a_look(cast, engineer):
    oil("S1", "2023-01-01")
    oil("S2", "2023-01-01")
    oil("S3", "2023-01-01", h2=500)
    known = [("S1", "2023-01-01", "", "Painted."), ("S2", "2020", "red", ""), ("S3", "2023-02", "green", "")]
    load(
        "assessments",
        "North",
        [dict(zip(("serial", "assessed", "condition", "note"), row, strict=True)) for row in known],
    )
    decide_many(engineer, cast, every=engineer.get("/oil/?show=undecided").context["every"])
    assert listed(engineer, "undecided") == ["S3", "S2"]
    assert unit("S1").assessments.get().note.startswith("Painted. Oil sample of 2023-01-01")
    # Dated by its sample, this one would not count.
    decide_many(engineer, cast, "S3", accept="")
    latest = unit("S3").assessments.latest("at")
    assert (latest.condition, latest.assessed.first_day) == (Condition.YELLOW, timezone.localdate())


def test_nobody_decides_for_another_utility(cast, signed_in):
    gassing("S1")
    body = {"row": standing("S1").proposal, "accept": ""}
    assert signed_in("viewer").post(f"/oil/colours/{cast.north.uid}/", body).status_code == 403
    signed_in("rival").post(f"/oil/colours/{cast.south.uid}/", body)
    assert not Assessment.objects.exists()


def test_the_downloads_hold_the_list(engineer):
    gassing("S1")
    assert "ethylene 400 ppm, limit 175, rising 100 a year" in engineer.get("/oil/watch.csv").getvalue().decode()
    overdue = json.loads(engineer.get("/oil/watch.json?show=overdue&q=T2").getvalue())["rows"]
    assert [(row["serial"], row["remarks"]) for row in overdue] == [("S2", "Never sampled.")]
    assert engineer.get("/oil/watch.xlsx").getvalue().startswith(b"PK")


def test_a_form_2_reads_no_oil_and_the_list_no_history(cast, engineer):
    gassing("S1")
    with CaptureQueriesContext(connection) as queries:
        submit(engineer, reverse("failure_new", args=[unit("S1").uid]), failure_date="2024-01", reason="1")
        WatchList(cast.engineer, cast.north).keys  # noqa: B018
    assert unit("S1").failures.count() == 1
    assert not [each for each in queries if "oil_oilsample" in each["sql"]]


def test_a_unit_is_named_by_its_station_first_except_in_json(engineer):
    gassing("S2")
    maker = unit("S2").manufacturer
    assert f"Mill Road T2 {maker} S2" in words(engineer.get("/oil/"))
    pdf = engineer.get("/oil/watch.pdf")
    assert pdf["Content-Disposition"] == f'attachment; filename="oil-{timezone.localdate()}.pdf"'
    printed = PdfReader(io.BytesIO(pdf.content)).pages[0].extract_text()
    assert f"Mill Road T2 ({maker} S2)" in " ".join(printed.split())
    downloaded = engineer.get("/oil/watch.json?show=all").json()
    assert downloaded == report("oil", "--as", "engineer")
    assert downloaded["rows"][0]["unit"] == f"{maker} S2"
