import json

import pytest
from django.core.management import CommandError

from tests.support import CASES, command

LTC, NON_LTC = CASES / "spares" / "ltc.csv", CASES / "spares" / "non-ltc.csv"
IN_1994 = ("--units", 136, "--units-in", 1994, "--growth", 1.1)
HEAD = "year,failures,exposure\n"


def calc(*args):
    return json.loads(command("calc", "spares", *args, "--format", "json")[0])


def test_the_first_example():
    found = calc(LTC, *IN_1994)
    assert [each["from_year"] for each in found["estimates"]] == list(range(1976, 1993))
    assert found["estimates"][12]["rate"] == found["rate"] == pytest.approx(5 / 651.1)
    first = {"from_year": 1976, "to_year": 1979, "failures": 4, "exposure": pytest.approx(454.2)}
    assert {key: found["groups"][0][key] for key in first} == first
    assert found["fits"][0] == pytest.approx({"from_year": 1976, "q": 0.97, "df": 2, "p": 0.62}, abs=0.005)
    assert (found["year"], found["minimum_stock"], round(found["mean_demand"], 3)) == (1995, 2, 1.584)
    assert found["coming_years"][0]["at_most"]["2"] == pytest.approx(0.9091, abs=0.00005)
    assert "Keep 6 spares for 1995" in command("calc", "spares", LTC, *IN_1994)[0]


def test_the_second_example():
    found = calc(NON_LTC, "--min-expected", 4)
    assert [each["to_year"] for each in found["groups"]] == [1977, 1979, 1981, 1984, 1987, 1992]
    assert (found["break"]["year"], found["from_year"]) == (1984, 1984)
    assert calc(NON_LTC, "--from-year", 1985)["rate"] == pytest.approx(0.0072, abs=0.00005)
    assert "breaks at 1984" in command("calc", "spares", NON_LTC)[1]


def test_exposures_are_filled_from_growth(tmp_path):
    lines = LTC.read_text().splitlines()[1:]
    (path := tmp_path / "blank.csv").write_text(HEAD + "".join(f"{line.rpartition(',')[0]},\n" for line in lines))
    filled = [each["exposure"] for each in calc(path, *IN_1994)["estimates"]]
    assert filled == pytest.approx([float(line.rpartition(",")[2]) for line in lines], abs=0.053)


@pytest.mark.parametrize(
    ("text", "options", "why"),
    [
        (f"{HEAD}2001,4,50", (), "too little data"),
        (f"{HEAD}2001,0,50\n2002,0,50\n2003,0,50", (), "no failures"),
        (f"{HEAD}2001,2,50\n2002,2,50\n2005,2,50", (), "gap in the years between 2002 and 2005"),
        (f"{HEAD}2001,2,50\n2001,2,50", (), "2001 is repeated"),
        (f"{HEAD}2001,2,50\n2002,2,-50", (), "Row 3, column exposure, “-50”: An exposure cannot be negative"),
        (f"{HEAD}2001,2,0", (), "had service"),
        (f"{HEAD}2001,1.5,50", (), "whole number"),
        (f"{HEAD}76,1,50", (), "four digits"),
        (f"{HEAD}2199,1,50", (), "not begun"),
        (f"{HEAD}2001,1,", (), "--growth"),
        (f"{HEAD}2001,1,", ("--growth", 0), "No whole year has an exposure"),
        ("year,failures,exposur\n2001,1,50", (), "no column named exposure"),
        (LTC.read_text(), ("--from-year", 1970), "Choose from 1976 to 1992"),
        (LTC.read_text(), ("--min-expected", 0), "--min-expected"),
        (LTC.read_text(), ("--service-level", 100), "--service-level"),
        (LTC.read_text(), ("--units-in", 1994), "Give --units"),
        (None, (), "Cannot read"),
    ],
    ids=lambda value: str(value)[-24:],
)
def test_bad_input_is_explained(tmp_path, text, options, why):
    if text:
        (tmp_path / "years.csv").write_text(text)
    with pytest.raises(CommandError, match=why):
        calc(tmp_path / "years.csv", *options)
