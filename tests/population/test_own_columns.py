import csv
import io

import pytest
from django.core.management import CommandError

from exchange.models import Token
from failures.models import Failure
from tabular.partial_date import PartialDate
from tests.population.extras import enter, put
from tests.support import command, filled, groups, report, submit, unit, words

DECADE = ("--from", 1990, "--to", 1999)


@pytest.fixture(autouse=True)
def fleet(cast):
    """Four units with ten years each. Ávila has three of them, in two spellings, and the only failure."""
    cast.north.shares_details = True
    cast.north.save()
    failed = (Failure, {"failure_date": PartialDate(1995), "reason": 1, "own:Weather": "Sleet", "kept:causes": "imps"})
    enter(cast, "1", {"own:Region": "Ávila", "kept:cooling": "fans"}, {}, failed)
    enter(cast, "2", {"own:Region": "Ávila"})
    enter(cast, "3", {"own:Region": "ÁVILA"})
    enter(cast, "4")


def figures(*args):
    return {
        name: (row["service_years"], row["failures"]) for name, row in groups(report("rates", *DECADE, *args)).items()
    }


def serials(client, path, **query):
    return sorted(row.record.unit.serial for row in client.get(path, query).context["table"].page.object_list)


def test_a_report_groups_by_an_own_column_in_any_case():
    assert figures("--by", "own:region") == {"Ávila": (30, 1), "Not stated": (10, 0)}


def test_a_column_of_form_2_divides_by_all_the_service():
    assert figures("--by", "own:Weather") == {"Sleet": (40, 1)}
    assert figures("--by", "utility", "--where", "own:Weather = sleet") == {"North": (40, 1)}


@pytest.mark.parametrize("heading", ["2019", 'Say "x"', "Owner and operator", "a=b", "100 %s", "x'); --", "(kV)"])
def test_any_heading_groups_and_filters(heading):
    put(unit("2"), {f"own:{heading}": "Yes; no"})
    assert figures("--by", f"own:{heading}", "--by", "own:Region")
    assert figures("--by", f"own:{heading}") == {"Yes; no": (10, 0), "Not stated": (30, 1)}
    where = f"own:Region = ávila and own:{heading} = yes; no and manufacturer = Acme"
    assert figures("--by", "utility", "--where", where) == {"North": (10, 0)}


def test_conditions_on_an_own_column():
    put(unit("2"), {"own:Region": "Soria"})
    for where, expected in {"!= Soria": (20, 1), "= not stated": (10, 0), "= Soria; Ávila": (30, 1)}.items():
        assert figures("--by", "utility", "--where", f"own:Region {where}") == {"North": expected}
    for where, message in {"own:Region = Sori": "No record has", "own:Zone = 1": "Yours are: own:Region"}.items():
        with pytest.raises(CommandError, match=message):
            report("rates", "--where", where)


def test_the_builder_offers_it_and_its_figures_link_to_their_units(engineer):
    page = engineer.get("/reports/rates/", {"by": "own:Region"})
    assert '<option value="own:Region" selected>' in page.content.decode() and "Ávila" in words(page)
    behind = words(engineer.get("/reports/rates/records/", {"by": "own:Region", "in_own:Region": "Ávila"}))
    assert "Region: Ávila" in behind and "of 3" in behind


def test_lists_search_and_filter_by_it(engineer):
    assert serials(engineer, "/units/", q="ávil") == ["1", "2", "3"]
    assert serials(engineer, "/units/", **{"own:Region": "ávila"}) == ["1", "2", "3"]
    assert serials(engineer, "/units/", **{"own:Region": "not stated"}) == ["4"]
    assert serials(engineer, "/units/", **{"own:Region": "Soria"}) == []
    assert serials(engineer, "/units/", **{"own:Gone": "x"}) == []
    assert serials(engineer, "/failures/", q="sleet", **{"own:Region": "Ávila"}) == ["1"]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["maker", "rival"])
def test_outsiders_learn_nothing_even_where_details_are_shared(cast, signed_in, name):
    client, token = signed_in(name), {"Authorization": f"Bearer {Token.issue(getattr(cast, name), 'x')}"}
    one, failure = unit("1").get_absolute_url(), Failure.objects.get().get_absolute_url()
    paths = [one, failure, "/units/", "/failures/", "/reports/rates/", "/export/population.csv", "/export/failures.csv"]
    for path in [*paths, "/api/v1/units/", "/api/v1/failures/", "/api/v1/schema/"]:
        response = client.get(path, headers=token)
        assert response.status_code == 200 or (name == "rival" and path in (one, failure)), path
        text = response.getvalue().decode()
        assert not [
            word for word in ("Region", "vila", "Weather", "Sleet", "imps", "“fans", '"fans') if word in text
        ], path
    assert serials(client, "/units/", q="ávila") == serials(client, "/units/", **{"own:Region": "Ávila"}) == []
    for option in (("--by", "own:Region"), ("--where", "own:Region = Ávila")):
        with pytest.raises(CommandError):
            report("rates", "--as", name, *option)


def test_the_pools_staff_see_one_column_for_a_heading_in_any_case(cast):
    enter(cast, "5", {"own:REGION": "Soria"}, utility=cast.south)
    assert figures("--as", "analyst", "--by", "own:Region")["Soria"] == (10, 0)


def test_exports_have_the_columns_that_their_rows_use(cast):
    enter(cast, "5", {"own:Zone": "Z"}, utility=cast.south)
    rows = list(csv.DictReader(io.StringIO(command("export", "population", "--org", "North")[0].lstrip("\ufeff"))))
    assert [name for name in rows[0] if ":" in name] == ["own:Region", "kept:cooling"]
    assert [(row["own:Region"], row["kept:cooling"]) for row in rows[::3]] == [("Ávila", "fans"), ("", "")]


def test_they_are_edited_on_the_units_page_without_undoing_a_colleague(engineer):
    url = f"{unit('1').get_absolute_url()}own/"
    stale = filled(engineer.get(url))
    submit(engineer, url, **{"own:Region": "NA", "new_heading": "Owner", "new_text": "<b>Us</b>"})
    assert unit("1").own == {"Region": "NA", "Owner": "<b>Us</b>"}
    assert "&lt;b&gt;Us" in engineer.get(unit("1").get_absolute_url()).content.decode()
    refused = engineer.post(url, stale)
    assert refused.status_code == 409 and filled(refused)["own:Region"] == "NA"
    submit(engineer, f"{url}?record={Failure.objects.get().uid}", **{"own:Weather": ""})
    assert Failure.objects.get().own == {}


def test_the_api_reads_and_merges_them(cast, client):
    token, url = {"Authorization": f"Bearer {Token.issue(cast.engineer, 'x')}"}, f"/api/v1/units/{unit('1').uid}/"
    body = {"version": 1, "own": {"Owner": "Us", "region": None}, "cooling": 1}
    assert client.get(url, headers=token).json()["kept"] == {"cooling": "fans"}
    changed = client.patch(url, body, "application/json", headers=token).json()
    assert (changed["own"], changed["kept"]) == ({"Owner": "Us"}, {})


def test_a_worksheet_outlives_the_column_that_it_selects_by(engineer):
    url = submit(engineer, "/fmea/new/", name="Ávila", where="own:Region = Ávila", sources=[]).url
    for text in ("Soria", ""):
        for serial in "123":
            put(unit(serial), {"own:Region": text})
        assert engineer.get(url).status_code == 200
