"""Files whose cells or layout release 0.1.0 misread, from the file to the stored value."""

import pytest

from failures.models import Failure
from population.models import Installation, Unit
from tests.exchange.importing.support import dates, refusal
from tests.support import CASES, load, unit
from tests.tabular.test_workbooks import ods

pytestmark = pytest.mark.usefixtures("cast")


def case(name):
    return (CASES / "misreads" / name).read_bytes()


@pytest.mark.parametrize("ending", ["xlsx", "ods", "xls"])
def test_units_of_time_in_number_formats(ending):
    load("population", "North", case("register.csv"))
    load("failures", "North", case(f"hours.{ending}"))
    assert sorted(Failure.objects.values_list("total_outage_days", flat=True)) == [1.5, 42]


@pytest.mark.parametrize("ending", ["xlsx", "ods", "xls"])
def test_serials_and_ratings_in_number_formats(ending):
    load("population", "North", case(f"formats.{ending}"))
    assert {each.serial for each in Unit.objects.all()} == {"G-00417", "H-00417", "012-3456", "K2"}
    assert unit("K2").mva == (0.75,)


def test_a_date_is_as_precise_as_it_is_shown():
    load("population", "North", case("iso-months.xlsx"))
    assert dates(Installation, "in_service") == [("1984-03",), ("1984",)]


@pytest.mark.parametrize("error", ["Err:502", "#¡VALOR!", "#WERT!"])
def test_an_error_is_not_stored_as_text(error):
    rows = [["user_id", "station"], ["K1", error]]
    cells = ("".join(f"<table-cell><p>{cell}</p></table-cell>" for cell in row) for row in rows)
    assert "formula" in refusal("population", ods("".join(f"<table-row>{row}</table-row>" for row in cells)))


def test_a_web_page_named_xls():
    load("population", "North", case("web-export.xls"))
    assert (unit("00417").h_kv, dates(Installation, "in_service")) == (138, [("1990-03",)])


def test_tap_steps():
    load("population", "North", case("tap-steps.csv"))
    assert [unit(serial).h_kv for serial in "123"] == [66, 132, 230]


@pytest.mark.parametrize(
    ("name", "options", "note"),
    [
        ("header-outvoted.csv", [], "“Role”"),
        ("second-header.csv", ["--map", "Serial (plate)=serial"], "repeat of the header: row 5"),
        ("section-title.csv", [], "title or a remark: row 5"),
    ],
)
def test_only_the_data_rows_are_units(name, options, note):
    assert note in "".join(load("population", "North", case(name), *options))
    assert Unit.objects.count() == 3


def test_an_impedance_per_unit():
    load("population", "North", "user_id,impedance_hx\nK1,0.085 pu\n")
    assert Unit.objects.get().impedance_hx == 8.5
