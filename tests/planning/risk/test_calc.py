import json

import pytest
from django.core.management import CommandError

from tests.support import CASES, command

TABLE_1 = CASES / "ranking" / "kth-table-1.csv"


def calc(*args):
    return json.loads(command("calc", *args, "--format", "json")[0])


@pytest.mark.parametrize(("age", "hazard"), [(30, 0.01), (40, 0.02), (50, 0.03)])
def test_the_base_case(age, hazard):
    assert calc("hazard", "--age", age)["hazard"] == pytest.approx(hazard)


def test_yellow_in_a_severe_environment():
    found = calc("hazard", "--age", 40, "--condition", "yellow", "--severe-environment")
    assert [found[key] for key in ("steady", "onset", "doubling")] == pytest.approx([0.015, 8.4, 3.6])
    assert found["hazard"] == pytest.approx(0.146667, abs=5e-7)


def test_severe_utilization_follows_the_table_and_not_its_text():
    found = calc("hazard", "--age", 40, "--severe-utilization")
    assert (found["doubling"], found["hazard"]) == pytest.approx((10, 0.011 * 2.15))


def test_a_test_is_not_the_true_condition():
    states = calc("hazard", "--age", 40, "--test", "yellow")["states"]
    assert list(states.values()) == pytest.approx([1 / 12, 2 / 12, 5 / 12, 4 / 12])


@pytest.mark.parametrize("age", ["-1", "nan", "old", "1e9"])
def test_an_impossible_age(age):
    with pytest.raises(CommandError, match="--age"):
        calc("hazard", "--age", age)


def test_table_1():
    rows = calc("ranking", TABLE_1, *(f"--weight={name}=10" for name in ("bp", "co", "GIA")))["rows"]
    assert [round(row["score"], 3) for row in rows] == [1.364, 3.242, 3.242, 4.212, 6, 2.333, 4.636, 5.061]
    assert [row["rank"] for row in rows] == [1, 3, 3, 4, 7, 2, 5, 6]


def test_a_gap_is_not_assessed(tmp_path):
    (file := tmp_path / "t.csv").write_text("unit,oil,gas,spare,remarks\nA,1,,,new\nB,2,4,,\n")
    found = calc("ranking", file)
    assert found["rows"] == [{"unit": "A", "score": None, "rank": None}, {"unit": "B", "score": 3, "rank": 1}]
    assert "Not assessed" in found["warnings"][-1]


@pytest.mark.parametrize(
    ("table", "weights", "message"),
    [
        ("unit,oil\nA,1\na,2", [], "Row 3.*earlier row"),
        ("unit,oil\nA,bad\nB,1", [], "Row 2, column oil"),
        ("unit,oil,Oil\nA,1,2", [], "More than one column"),
        ("unit\nA", [], "No aspect counts"),
        ("unit,oil\nA,1", ["oil=0"], "No aspect counts"),
        ("unit,oil\nA,1", ["gas=1"], "no aspect “gas”. The file has: oil"),
        ("unit,oil\nA,1", ["oil=-1"], "from 0"),
        ("unit,oil\nA,1", ["oil"], "ASPECT=W"),
        ("unit,oil\nA,1", ["oil=1", "oil=2"], "More than one --weight"),
    ],
)
def test_refusals_name_the_cause(tmp_path, table, weights, message):
    (file := tmp_path / "t.csv").write_text(table)
    with pytest.raises(CommandError, match=message):
        calc("ranking", file, *(f"--weight={each}" for each in weights))
