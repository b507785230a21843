"""The field data of Hong, Meeker and McCalley (2009), through the ledger."""

import pytest

from tests.support import ROOT, command, report, shared_data


@pytest.fixture
def fleet(db):
    data = shared_data("us-fleet")
    command("org", "add", "US fleet", "--kind", "utility", "--records-from", "1979-07")
    for kind in ("population", "failures"):
        command("load", kind, data / f"{kind}.csv", "--org", "US fleet")


def test_weibull_and_kaplan_meier(fleet):
    life = report("life")
    assert (life["units"], life["failures"], round(life["years_at_risk"], 1)) == (710, 55, 15240.3)
    assert (round(life["weibull"]["shape"], 4), round(life["weibull"]["scale"], 2)) == (1.4726, 156.62)
    assert round(life["exponential"]["rate"], 6) == 0.003609
    steps = [[step for step in life["kaplan_meier"] if step["age"] <= age][-1] for age in (20, 40, 60)]
    assert [round(step["survival"], 6) for step in steps] == [0.950417, 0.872883, 0.828018]
    assert (round(steps[1]["lower"], 6), round(steps[1]["upper"], 6)) == (0.834293, 0.903009)
    maker = report("life", "--manufacturer", "MA")["weibull"]
    # Dates are whole days, which moves the shape of so few failures from 5.8308 to 5.8302.
    assert (maker["shape"], round(maker["scale"], 2)) == (pytest.approx(5.831, abs=1e-3), 18.39)


def test_the_documented_miss_of_the_weibull_forecast(fleet):
    found = report("forecast", "--model", "weibull", "--to", "1999")
    assert [row["observed"] for row in found["rows"][:8]] == [6, 3, 1, 5, 3, 0, 9, 5]
    assert (found["units"], found["outcome"]["observed"], found["outcome"]["held"]) == (566, 32, False)
    miss = "with {expected:.1f} ({lower} to {upper})".format(**found["outcome"])
    assert miss in (ROOT / "docs" / "fleet-model.md").read_text(encoding="utf-8")
