import re

import pytest
from django.core.management import CommandError

from exchange.models import Import
from participants.models import Change
from planning.condition.models import Assessment, Parameters
from tests.support import command, filled, load, submit, unit, words


def test_the_latest_value_of_each_item_stands(fleet, engineer, listed, ago):
    url, before = f"/units/{unit('A').uid}/assess/", listed()["A"]
    submit(engineer, url, assessed=ago(9), condition="red")
    assert listed()["A"] == before
    submit(engineer, url, assessed=ago(8), environment="2")
    assert listed()["A"]["chance_1"] > before["chance_1"]
    assert "Still severe" in words(engineer.get(url))
    engineer.post(f"/assessments/{unit('A').assessments.get(condition=3).uid}/withdraw/", {"version": 1})
    assert (listed()["A"]["condition"], listed()["A"]["old_test"]) == ("red", True)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({}, "at least one other item"),
        ({"assessed": "2999", "condition": "green"}, "future"),
        ({"consequence": "-5"}, "from 1 to 100,000,000,000"),
        ({"importance": "11"}, "from 1 to 10."),
    ],
)
def test_impossible_entries_are_refused(fleet, engineer, values, message):
    response = submit(engineer, f"/units/{unit('C').uid}/assess/", **values)
    assert (response.status_code, message in words(response)) == (400, True)


def test_two_of_one_date_are_refused(fleet, engineer, ago):
    assert "already has" in words(
        submit(engineer, f"/units/{unit('A').uid}/assess/", assessed=ago(1), condition="green")
    )


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_an_export_loads_back_and_a_load_can_be_undone(fleet, ago, tmp_path, ending):
    def stored():
        return sorted(sorted(each.snapshot().items()) for each in Assessment.objects.all())

    before, file = stored(), tmp_path / f"assessments.{ending}"
    text = f"Make,S/N,Test date,Health,Utilisation,Failure cost,Notes\nAcme,A,{ago(1)},Marginal,high,1250.5,=1+1\n"
    load("assessments", "North", text + "Acme,C,2020-03,RED,,,")
    job, loaded = Import.objects.latest("pk"), stored()
    command("export", "assessments", "--output", file)
    command("imports", "undo", job.uid)
    assert stored() == before != loaded
    command("load", "assessments", file, "--org", "North")
    changes = Change.objects.count()
    command("load", "assessments", file, "--org", "North")
    assert (stored(), Change.objects.count()) == (loaded, changes)


def test_a_file_cannot_reach_anothers_unit(fleet):
    with pytest.raises(CommandError):
        load("assessments", "South", [{"serial": "A", "assessed": "2020", "condition": "red"}])


def test_a_maker_sees_no_trace_even_where_details_are_shared(cast, fleet, signed_in, engineer):
    cast.north.shares_details = True
    cast.north.save()
    maker, page = signed_in("maker"), unit("C").get_absolute_url()

    def seen():
        urls = (page, f"{page}propose/", "/", "/export/", "/export/assessments.csv", "/export/population.csv")
        return [re.sub(rb"[A-Za-z0-9]{64}", b"", maker.get(url).getvalue()) for url in urls], unit("C").version

    before = seen()
    submit(engineer, f"{page}assess/", condition="red", consequence="5000000")
    assert seen() == before
    assert not Assessment.objects.visible_to(cast.maker)
    assert maker.get(f"/assessments/{unit('C').assessments.get().uid}/edit/").status_code == 404


def test_parameters_are_one_utilitys_and_have_a_history(cast, fleet, engineer, listed):
    url, before = f"/risk/parameters/{cast.north.uid}/", listed()["A"]["hazard"]
    submit(engineer, url, steady="0.5")
    assert listed()["A"]["hazard"] == pytest.approx(before / 2)
    assert "0.5 % a year (yours) Onset: 30 years (published default)" in words(engineer.get("/risk/?model=published"))
    assert Parameters.of(cast.south, cast.rival).values["steady"] == 1
    submit(engineer, url, steady="")
    assert listed()["A"]["hazard"] == before
    assert "Risk parameters changed by engineer" in words(engineer.get(url))


@pytest.mark.parametrize("values", [{"good_10": "50/50"}, {"good_10": "50/50/50/50"}, {"poor_red": "0/0/0/100"}])
def test_impossible_rows_are_refused(cast, engineer, values):
    assert submit(engineer, f"/risk/parameters/{cast.north.uid}/", **values).status_code == 400


@pytest.mark.parametrize("earlier", [{}, {"test_years": "3"}])
def test_a_stale_page_loses_nobodys_parameters(cast, engineer, signed_in, earlier):
    url = f"/risk/parameters/{cast.north.uid}/"
    submit(engineer, url, **earlier)
    page = filled(engineer.get(url))
    submit(signed_in("manager"), url, onset="40")
    stale = engineer.post(url, page | {"discount": "6"})
    assert (stale.status_code, Parameters.objects.get().given) == (409, earlier | {"onset": "40"})
    engineer.post(url, filled(stale))
    assert Parameters.objects.get().given == earlier | {"onset": "40", "discount": "6"}


def test_a_condition_is_offered_by_name_and_a_stress_by_number(engineer, fleet):
    fields = engineer.get(f"/units/{unit('A').uid}/assess/").context["form"].fields
    assert dict(fields["condition"].choices)["red"].startswith("Red")
    assert dict(fields["environment"].choices)["2"].startswith("(2) Severe")
