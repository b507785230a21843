import html
import re

import pytest

from failures.models import Failure
from population.models import Deenergization, Installation, Unit
from reports.catalogue import CATALOGUE
from tabular.partial_date import PartialDate
from tests.population.extras import enter
from tests.population.test_bulk_edit import edit
from tests.support import command, left_out, report, submit, unit, words

DECADE = ("--from", 1990, "--to", 1999)


@pytest.fixture(autouse=True)
def fleet(cast):
    for serial, text in (("1", "Tripped"), ("2", "TRIPPED"), ("3", "see note")):
        failed = {"failure_date": PartialDate(1995), "kept:reason": text}
        enter(cast, serial, {"kept:cooling": "<i>fans</i>"}, {}, (Failure, failed))
    enter(cast, "9", {}, {}, (Failure, failed | {"kept:reason": "Tripped"}), utility=cast.south)


def links(client, path="/mend/"):
    return [html.unescape(each) for each in re.findall(r'href="([^"]*/mend/\?record[^"]*)"', client.get(path).text)]


def test_one_answer_mends_all_the_utilitys_rows_and_can_be_undone(engineer):
    assert "6 cells, in 3 wordings. 3 transformers stay out of rates" in words(engineer.get("/mend/"))
    assert "3 Form 2 reports are left out" in " ".join(report("rates", "--org", "North")["warnings"])
    done = edit(engineer, links(engineer)[0], {"reason": "1"})
    document = report("rates", *DECADE)
    assert (document["total"]["service_years"], document["total"]["failures"]) == (20, 2)
    assert left_out(document)["unmended"] == (2, 20, 2)
    engineer.post(f"{done.url}undo/")
    assert [each.kept["reason"] for each in Failure.objects.order_by("pk")[:2]] == ["Tripped", "TRIPPED"]
    assert report("rates", *DECADE)["total"]["failures"] == 0


def test_a_units_page_mends_its_own_row_and_text_is_dropped_only_on_purpose(engineer):
    url = links(engineer, unit("2").get_absolute_url())[0]
    assert engineer.post(url, {}).status_code == 400
    edit(engineer, url, {"discard": "on"})
    assert [bool(each.kept) for each in Unit.objects.order_by("pk")[:3]] == [True, False, True]
    assert engineer.get(url).url == "/mend/"


def test_a_needed_item_cannot_be_dropped(engineer):
    assert "This is needed" in words(engineer.post(links(engineer)[0], {"discard": "on"}))


def test_a_flag_is_mended_to_no(cast, engineer):
    enter(cast, "4", {"kept:overloaded": "seldom"})
    edit(engineer, links(engineer, unit("4").get_absolute_url())[0], {"overloaded": "no"})
    assert report("rates", *DECADE)["total"]["service_years"] == 10


def test_a_form_shows_the_text_and_keeps_it_until_the_item_has_a_value(engineer):
    failure = unit("1").failures.get()
    assert "The file said “&lt;i&gt;fans" in engineer.get(f"{unit('1').get_absolute_url()}edit/").text
    assert submit(engineer, f"/failures/{failure.uid}/edit/", details="More").status_code == 302
    assert unit("1").failures.get().kept == {"reason": "Tripped"}
    submit(engineer, f"/failures/{failure.uid}/edit/", reason="2")
    assert unit("1").failures.get().kept == {}


def test_data_quality_lists_both_kinds(engineer):
    page = engineer.get("/quality/")
    found = {each.check.name: each for each in page.context["findings"]}
    assert (len(found["unmended"].suspects), found["unmended"].failures, len(found["kept-text"].suspects)) == (3, 3, 3)
    assert 'href="/mend/"' in page.text and "“see note”" in words(engineer.get("/quality/unmended/"))


@pytest.mark.slow
def test_every_page_and_report_stands_records_with_no_date(cast, engineer):
    dated = (Failure, {"failure_date": PartialDate(1996), "reason": 1, "disposition": 2})
    undated = [(Failure, {"kept:failure_date": f"day {reason}", "reason": reason}) for reason in (1, 2, 3)]
    enter(
        cast, "4", {"mva": (99.0,)}, {"kept:removed": "Retired"}, *undated, (Deenergization, {"kept:deenergized": "?"})
    )
    enter(cast, "5", {"mva": (99.0,)}, {}, dated, undated[2])
    enter(cast, "6", {}, {"in_service": None, "kept:in_service": "old"}, dated)
    paths = ["/", "/units/", "/failures/", "/deenergizations/", "/quality/", "/mend/", "/risk/", "/spares/"]
    paths += [f"/export/{kind}.xlsx" for kind in ("population", "failures", "outages")]
    paths += [each.get_absolute_url() for model in (Unit, Failure) for each in model.objects.visible_to(cast.engineer)]
    paths += [f"/installations/{each.uid}/edit/" for each in Installation.objects.exclude(kept={})]
    paths += ["/reports/rates/records/?left_out=unmended&show=failures", "/reports/rates/records/?left_out=unmended"]
    for path in paths:
        response = engineer.get(path)
        assert response.status_code == 200 and response.getvalue(), path
        assert response.streaming or not re.search(r">None</(a|td)|(of|from|since|,) None\b", response.text), path
    for name in CATALOGUE:
        assert engineer.get(f"/api/v1/reports/{name}/").status_code < 500
        command("report", name, "--org", "North", "--format", "json")
