"""Figures that could be a thousand times too large or too small."""

import pytest
from django.core.management import CommandError, call_command

from population.models import Unit
from tests.exchange.importing.support import answer, commit, previewed, refusal, workbook
from tests.support import load, words

pytestmark = pytest.mark.usefixtures("cast")

GERMAN = "ID;Oberspannung [kV];Bemessungsleistung [kVA]\nA;20;40.000\nB;20;630\n"


def stored(name="mva"):
    return [getattr(unit, name) for unit in Unit.objects.order_by("pk")]


@pytest.mark.parametrize("file", ["ID;Rating\nA;40.000 kVA\n", "ID;HV (V)\nA;400.000\n", "ID;Rating (kVA)\nA;1.500\n"])
def test_a_command_does_not_guess_what_a_point_in_kva_or_volts_means(file):
    assert "--decimal" in refusal("population", file)


def test_the_decimal_mark_settles_a_point_that_was_kept_as_text():
    load("population", "North", GERMAN)
    assert (stored(), stored("kept")) == ([(), (0.63,)], [{"mva": "40.000"}, {}])
    load("population", "North", GERMAN, "--decimal", ",")
    assert (stored(), stored("kept")) == ([(40,), (0.63,)], [{}, {}])


def test_a_command_says_that_it_took_a_point_in_mva_for_a_decimal_mark():
    assert "“1.250” is taken as a decimal mark" in load("population", "North", "ID;Rating (MVA)\nA;1.250\n")[1]
    assert stored() == [(1.25,)]


@pytest.mark.parametrize(("file", "ratings"), [(GERMAN, [(40,), (0.63,)]), ("ID;Rating (MVA)\nA;1.250\n", [(1250,)])])
def test_the_browser_asks_what_a_point_means(engineer, file, ratings):
    url = previewed(engineer, file)
    assert "What is the decimal mark?" in words(engineer.get(url))
    answer(engineer, url, decimal=",")
    commit(engineer, url)
    assert stored() == ratings


@pytest.mark.parametrize(
    "file",
    [
        "user_id,mva\nA,1.125\n",
        "ID,Rating (MVA),HV\nA,1.125,13.8\n",
        "ID,Rating (kVA),HV\nA,1125,13.800\n",
        workbook(Units=[["ID", "Rating (MVA)"], ["A", 1.125]]),
    ],
    ids=["our column", "another cell shows the mark", "too large as thousands", "a numeric cell"],
)
def test_a_point_that_has_one_meaning_needs_no_question(engineer, file):
    commit(engineer, previewed(engineer, file))
    assert stored() == [(1.125,)]


def test_a_unit_is_known_however_its_heading_spells_it():
    load("population", "North", "ID;Voltage (K V);Rating (k.V.A.)\nA;33;750\n")
    assert (stored("h_kv"), stored()) == ([33], [(0.75,)])


@pytest.mark.parametrize("heading", ["kVA at 11 kV", "kVA (11 kV)"])
def test_a_voltage_in_a_ratings_heading_does_not_hide_its_unit(heading):
    load("population", "North", f"ID;{heading}\nA;750\n", "--map", f"{heading}=mva")
    assert stored() == [(0.75,)]


@pytest.mark.parametrize("heading", ["Rating (x1000 kVA)", "Rating (MVA/kVA)", "Rating (kW)"])
def test_a_heading_with_an_unclear_unit_is_asked_about(heading):
    file, mapped = f"ID;{heading}\nA;30\n", ("--map", f"{heading}=mva")
    assert "--unit mva=" in refusal("population", file, *mapped)
    load("population", "North", file, *mapped, "--unit", "mva=MVA")
    assert stored() == [(30,)]


def test_a_rating_that_its_voltage_cannot_have_is_kept_as_text():
    # 750 MVA is 13 kA at 33 kV, and 1.1 kA at 400 kV.
    assert "may be in kVA" in load("population", "North", "ID,HV,Rating\nA,33,750\nB,400,750\nC,33,750 MVA\n")[1]
    assert (stored(), stored("kept")) == ([(), (750,), (750,)], [{"mva": "750"}, {}, {}])


def test_the_browser_asks_for_the_unit_of_such_ratings(engineer):
    url = previewed(engineer, "ID,HV,Rating\nA,33,750\nB,33,100\n")
    assert "what is “750” in?" in words(engineer.get(url))
    answer(engineer, url, mva="kVA")
    commit(engineer, url)
    assert stored() == [(0.75,), (0.1,)]


def test_a_unit_in_the_next_column_is_read():
    assert "read in kVA, as “Unit” says" in load("population", "North", "ID,HV,Rating,Unit\nA,132,750,kVA\n")[1]
    assert stored() == [(0.75,)]


def test_different_units_in_the_next_column_are_loaded_one_at_a_time():
    file = "ID,HV,Rating,Unit\nA,132,750,kVA\nB,132,60,MVA\n"
    assert "different units: MVA, kVA" in refusal("population", file, "--unit", "mva=MVA")
    for unit in ("kVA", "MVA"):
        load("population", "North", file, "--only", f"Unit={unit}")
    assert stored() == [(0.75,), (60,)]


@pytest.mark.parametrize("heading", ["Outage (100s of hours)", "Outage (working days)", "Ausfall in Arbeitstagen"])
def test_a_time_that_is_scaled_or_not_by_the_calendar_is_asked_about(heading):
    load("population", "North", "ID,in_service\nA,1990\n")
    file = f"ID,failure_date,reason,{heading}\nA,2000,1,3\n"
    assert "no plain length of time" in refusal("failures", file, "--map", f"{heading}=total_outage_days")


def test_a_life_file_in_scaled_hours_is_refused(tmp_path):
    (file := tmp_path / "life.csv").write_text("Age (1000 h),event\n30,1\n45,0\n")
    with pytest.raises(CommandError, match="not a plain length of time"):
        call_command("calc", "life", str(file), "--map", "Age (1000 h)=time")
