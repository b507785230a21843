"""The fleet model on the field data of Hong, Meeker and McCalley (2009). The expected figures are a prototype's."""

import csv

import numpy as np
import pytest
from pytest import approx

from tests.support import CASES, ROOT, command, load, report, shared_data

pytestmark = pytest.mark.slow
# By the last year fitted: the units, and the observed and expected failures within 1, 3 and 5 years.
REFERENCE = {
    1989: (499, [1, 2, 5], [1.760, 5.549, 9.641]),
    1994: (538, [0, 2, 5], [1.407, 4.219, 7.056]),
    1999: (566, [6, 10, 18], [1.241, 3.733, 6.256]),
    2002: (593, [5, 8, 22], [2.237, 6.904, 11.853]),
}


def test_a_forecast_from_each_year_s_end(db):
    data = shared_data("us-fleet")
    command("org", "add", "US fleet", "--kind", "utility", "--records-from", "1979-07")
    for kind in ("population", "failures"):
        command("load", kind, data / f"{kind}.csv", "--org", "US fleet")
    with (data / "failures.csv").open() as file:
        failed = {row["serial"]: int(row["failure_date"][:4]) for row in csv.DictReader(file)}
    found = {year: report("forecast", "--to", year) for year in range(1989, 2007)}

    def observed(year, within):
        return sum(row["observed"] for row in found[year]["rows"][:within])

    for year, (units, failures, expected) in REFERENCE.items():
        assert (found[year]["units"], [observed(year, within) for within in (1, 3, 5)]) == (units, failures)
        assert [row["cumulative"] for row in found[year]["rows"][:5:2]] == approx(expected, rel=1e-3)

    def held(year, within):
        row = found[year]["rows"][within - 1]
        return row["cumulative_lower"] <= observed(year, within) <= row["cumulative_upper"]

    counts = [sum(held(year, within) for year in found if year + within <= 2007) for within in (1, 3, 5)]
    assert (np.array(counts) >= [16, 14, 12]).all()
    signs, in_top_tenth = [], 0
    for year, each in found.items():
        chances = np.array([row["within_1_year"] for row in each["chances"]])
        fails = np.array([failed.get(row["serial"]) == year + 1 for row in each["chances"]])
        signs += np.sign(chances[fails, None] - chances[~fails]).ravel().tolist()
        in_top_tenth += (chances[fails] >= np.quantile(chances, 0.9)).sum()
    concordance = (np.mean(signs) + 1) / 2
    assert concordance >= 0.62

    miss, manual = found[1999]["outcome"], (ROOT / "docs" / "fleet-model.md").read_text(encoding="utf-8")
    assert (miss["years"], miss["observed"], miss["held"], found[1999]["total"]["observed"]) == (8, 32, False, 32)
    assert "did not hold: the forecast was too low" in found[1999]["summary"]
    assert f"{miss['expected']:.1f} failures ({miss['lower']} to {miss['upper']})" in manual
    assert (
        "| {}, {}, {} |".format(*counts) in manual
        and f"| {in_top_tenth} |" in manual
        and f"| {concordance:.2f} |" in manual
    )


def test_failures_on_energization_hardly_move_the_forecast(db):
    command("org", "add", "One", "--kind", "utility", "--records-from", "2000-01")
    files = {
        kind: (CASES / "model" / f"day-one-{kind}.csv").read_text().splitlines(True)
        for kind in ("population", "failures")
    }
    totals = []
    for kept in (lambda line: not line.startswith("I,"), bool):
        for kind, lines in files.items():
            load(kind, "One", "".join(filter(kept, lines)))
        totals.append(report("forecast", "--to", "2024"))
    without, with_them = totals
    assert with_them["failures"] == without["failures"] + 3
    assert with_them["total"]["expected"] == approx(without["total"]["expected"], rel=0.05)
