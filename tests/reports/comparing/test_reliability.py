import math

import pytest
from scipy import stats

from tests.support import report, words


def test_annex_a_for_a_selection(fleet):
    found = report("reliability", "--from", "2000", "--to", "2009", "--mission-years", "12")
    limit = stats.chi2.ppf(0.95, 32) / 640
    assert [row["years"] for row in found["rows"]] == [1, 5, 10, 12, 20, 30]
    expected = {"years": 12, "reliability": math.exp(-12 * 15 / 320), "lower_limit": math.exp(-12 * limit)}
    assert found["rows"][3] == pytest.approx(expected)
    # Totals of 0 to 11 days, and one of 4 days' waiting and 8 days' repair.
    for key, mtbf in (("estimate", 320 / 15), ("at_limit", 1 / limit)):
        expected = {"rate": 1 / mtbf, "mtbf_years": mtbf, "mttr_days": 6, "availability": mtbf / (mtbf + 6 / 365.25)}
        assert found[key] == pytest.approx(expected)


def test_it_says_which_failures_lack_outage_days(fleet, engineer):
    page = engineer.get("/reports/reliability/")
    assert "item 15.4" in words(page) and "missing for 2 of the 15" in words(page)
    assert engineer.get(page.context["parts"][2]["table"]["rows"][0][-1]["url"]).context["failure_count"] == 2


@pytest.mark.parametrize(
    ("query", "text"),
    [
        ("to=1999", "MTBF has only a limit: with 95 % confidence at least 120.2 years"),
        ("to=1960", "With no counted service there is no MTBF"),
        ("where=serial=N0", "No forced outage states its outage days"),
    ],
)
def test_it_says_why_a_figure_is_missing(fleet, engineer, query, text):
    assert text in words(engineer.get(f"/reports/reliability/?{query}"))
    for ending in ("csv", "xlsx", "pdf", "json"):
        assert engineer.get(f"/reports/reliability.{ending}?{query}").status_code == 200


def test_the_calculator_opens_on_the_annexs_example(engineer):
    url = "/reports/reliability/table-a1/"
    assert url in engineer.get("/reports/reliability/").content.decode()
    page = engineer.get(url)
    assert [cell["text"] for cell in page.context["answer"]["rows"][0]] == ["6", "3.70", "1.974", "7.31"]
    assert page.context["factors"][30] == pytest.approx([1.19, 1.28, 1.36, 1.51], abs=0.005)
    assert "no worse than 3.00 % a year" in words(engineer.get(f"{url}?failures=0&years=100"))
    for query in ("failures=-1&years=5", "failures=1&years=0", "failures=1&years=nan", "failures=1.5&years=2"):
        assert engineer.get(f"{url}?{query}").status_code == 400


def test_a_limit_from_under_ten_outages_is_called_unreliable(fleet, engineer):
    assert "only 5 outages of known length" in words(engineer.get("/reports/reliability/?to=2005"))
    assert "unreliable" not in words(engineer.get("/reports/reliability/"))
