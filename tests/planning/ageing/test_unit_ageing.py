from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from planning.ageing.models import Factor, Series, Term
from tests.support import filled, load, submit, unit, words

DAY = b"hours,hot_spot\n8,110\n16,86\n"


@pytest.fixture
def page(cast, monkeypatch):
    monkeypatch.setattr("django.utils.timezone.localdate", lambda: date(2025, 1, 1))
    load("population", "North", [{"serial": "1", "in_service": "1995"}, {"serial": "undated"}])
    return f"/units/{unit('1').uid}/ageing/"


def upload(client, page, content=DAY, **more):
    given = {"paper": 1, "begins": "2020-06-01", **more}
    return submit(client, f"{page}series/", file=SimpleUploadedFile("june.csv", content), **given)


def figures(client, page, query=""):
    return client.get(f"{page}report.json?{query}").json()


def test_nothing_is_made_up(engineer, page):
    found = figures(engineer, page)
    assert [found[key] for key in ("loss_of_life_hours", "equivalent_life_years", "median_lifetime_years")] == [
        None
    ] * 3
    assert "Not assessed" in words(engineer.get(page))


def test_the_page_names_the_station_first_and_the_file_keeps_the_serial(engineer):
    load("population", "North", [{"serial": "7", "in_service": "1995", "station": "Mill Road", "user_id": "T1"}])
    page = f"/units/{unit('7').uid}/ageing/"
    assert "Mill Road T1 (Acme 7)" in words(engineer.get(page))
    assert engineer.get(f"{page}report.json")["Content-Disposition"] == 'attachment; filename="ageing-acme-7.json"'


def test_a_series_is_kept_corrected_withdrawn_and_restored(engineer, page):
    upload(engineer, page)
    series = f"/ageing/series/{Series.objects.get().uid}"
    assert "loss of life 36 h" in words(engineer.get(unit("1").get_absolute_url()))
    assert engineer.get(f"{series}/file/").content == DAY
    stale = filled(engineer.get(f"{series}/edit/"))
    submit(engineer, f"{series}/edit/", paper=2)
    assert engineer.post(f"{series}/edit/", stale | {"note": "late"}).status_code == 409
    engineer.post(f"{series}/withdraw/", {"version": 2})
    assert figures(engineer, page)["loss_of_life_hours"] is None
    engineer.post(f"{series}/restore/", {"version": 3})
    assert figures(engineer, page)["loss_of_life_hours"] == pytest.approx(9.167, abs=5e-4)
    history = words(engineer.get(page))
    assert all(
        each in history for each in ("series withdrawn by engineer", "series restored", "36 hours", "9.17 hours")
    )


def test_an_overlap_counts_once_from_the_latest_upload(engineer, page):
    upload(engineer, page)
    assert "already has these readings" in words(upload(engineer, page))
    upload(engineer, page, b"timestamp,hot_spot\n2020-06-01 20:00,98\n2020-06-02 02:00,98\n", begins="")
    found = figures(engineer, page)
    assert (found["hours"], found["loss_of_life_hours"]) == (26, 8 * 4 + 12 / 4 + 6)
    assert "overlap by 4 h" in found["warnings"][0]


@pytest.mark.parametrize(
    ("given", "told"),
    [
        ({"begins": ""}, "say on which day"),
        ({"begins": "2024-12", "content": b"hours,hot_spot\n8760,80\n"}, "in the future"),
        ({"content": b"hours,hot_spot\n24,190\n"}, "look like Fahrenheit"),
        ({"content": b""}, "empty"),
        ({"paper": ""}, "required"),
    ],
)
def test_a_refused_upload_keeps_nothing(engineer, page, given, told):
    response = upload(engineer, page, **given)
    assert (response.status_code, told in words(response), Series.objects.count()) == (400, True, 0)


def test_equivalent_life(engineer, page):
    submit(engineer, f"{page}factor/", name="Fault", effect=1, years=4)
    submit(engineer, f"{page}factor/", name="Drying", effect=2, years=1.5)
    assert figures(engineer, page)["equivalent_life_years"] == 32.5
    submit(engineer, f"/ageing/factors/{Factor.objects.get(name='Drying').uid}/edit/", years=50)
    assert "give back more years" in words(engineer.get(page))
    assert figures(engineer, page)["equivalent_life_years"] is None


def test_a_unit_with_no_age_has_only_a_lifetime_from_new(engineer, page):
    page = f"/units/{unit('undated').uid}/ageing/"
    submit(engineer, f"{page}factor/", name="Fault", effect=1, years=4)
    submit(engineer, f"{page}term/", family=1, typical=40)
    found = figures(engineer, page)
    assert (found["equivalent_life_years"], found["chance_of_ending_within"]) == (None, None)
    assert found["median_lifetime_years"] == 40


def test_the_lifetime_follows_the_terms_and_the_seed(engineer, page):
    submit(engineer, f"{page}term/", family=5, least=20, most=60)
    submit(engineer, f"{page}term/", part=2, family=1, typical=15)
    submit(engineer, f"{page}term/", part=3, family=1, typical=5)
    found = figures(engineer, page)
    # Uniform from 10 to 50, at an age of 30.
    assert found["median_lifetime_years"] == pytest.approx(30, abs=0.2)
    assert found["chance_of_ending_within"] == pytest.approx({"1": 0.05, "5": 0.25, "10": 0.5}, abs=0.01)
    assert found == figures(engineer, page)
    assert found["lifetimes"] != figures(engineer, page, "seed=2")["lifetimes"]
    assert engineer.get(f"{page}?seed=-1").status_code == 400
    assert "already has a design life" in words(submit(engineer, f"{page}term/", part=1, family=1, typical=9))


@pytest.mark.parametrize(
    ("given", "told"),
    [
        ({"family": 4, "typical": 40}, "Weibull needs this"),
        ({"family": 1, "typical": 40, "most": 50}, "has no use for this"),
        ({"family": 5, "least": 40, "most": 30}, "more than the least"),
        ({"family": 1, "typical": 40, "chance": 50}, "only for a fault"),
        ({"part": 2, "family": 1, "typical": 4, "chance": 50, "times": 2}, "not both"),
    ],
)
def test_an_impossible_term_is_refused(engineer, page, given, told):
    assert told in words(submit(engineer, f"{page}term/", **given))
    assert not Term.objects.exists()


def test_every_chart_draws(engineer, page):
    upload(engineer, page, b"hours,hot_spot\n8,110\n2,\n16,86\n")
    submit(engineer, f"{page}term/", family=1, typical=40)
    parts = [part for some in engineer.get(page).context["results"].values() for part in some if part["body"].chart]
    assert [b"<svg" in engineer.get(part["charts"]["narrow"]).content for part in parts] == [True] * 3


def test_sharing_details_shows_a_maker_none_of_it(cast, signed_in, engineer, page):
    cast.north.shares_details = True
    cast.north.save()
    upload(engineer, page)
    series = f"/ageing/series/{Series.objects.get().uid}"
    for name in ("maker", "rival"):
        urls = (
            page,
            f"{page}report.svg?part=1",
            f"{page}series/",
            f"{page}term/",
            f"{series}/file/",
            f"{series}/edit/",
        )
        assert {signed_in(name).get(url).status_code for url in urls} == {404}
    seen = words(signed_in("maker").get(unit("1").get_absolute_url()))
    assert not any(each in seen for each in ("Ageing", "june.csv"))


def test_the_list_holds_the_units_that_have_current_inputs(engineer, signed_in, page):
    upload(engineer, page)
    upload(engineer, page, begins="2021-06-01")
    (row,) = engineer.get("/ageing/").context["table"].paginated_rows
    assert (row.record.serial, row.record.series_count) == ("1", 2) and page in row.get_cell("serial")
    assert "No unit has been studied" in words(signed_in("rival").get("/ageing/"))
    for each in Series.objects.all():
        engineer.post(f"/ageing/series/{each.uid}/withdraw/", {"version": 1})
    assert "No unit has been studied" in words(engineer.get("/ageing/"))
