import json

import pytest
from django.core.management import CommandError

from lifestats.comparing import rate_ratio
from reports.comparing.verdict import verdict
from tests.support import command, groups, report, words

PERIOD = ("--from", "2000", "--to", "2009")
QUERY = "from=2000&to=2009&first=h_kv>=230"


def counts(document):
    return [(row["failures"], row["service_years"]) for row in document["rows"]]


def test_age_explains_why_an_old_fleet_looks_worse(fleet):
    found = report("compare", *PERIOD, "--first", "manufacturer = Acme", "--second", "manufacturer = Bolt")
    assert counts(found) == [(12, 100), (3, 220)]
    assert (found["crude"]["ratio"], found["adjusted"]["ratio"]) == pytest.approx((8.8, 1.2))
    assert (found["crude"]["failures"], found["adjusted"]["failures"]) == (15, 14)
    assert found["verdict"] == "age_explains"
    assert [(row["first"]["failures"], row["second"]["failures"]) for row in found["bands"]] == [
        (0, 0),
        (0, 1),
        (2, 1),
        (10, 1),
    ]


@pytest.mark.parametrize("condition", ["h_kv >= 230", "h_kv != 115", "voltage_class = 230", "in_service < 1980"])
def test_the_other_units_include_those_with_a_blank(fleet, condition):
    first, second = counts(report("compare", *PERIOD, "--first", condition))
    assert (first[0] + second[0], first[1] + second[1]) == (15, 320)
    assert counts(report("compare", *PERIOD, "--second", condition)) == [second, first]


@pytest.mark.parametrize("asked", [(), ("--first-from", "2005"), ("--first-from", "2005", "--second-to", "2004")])
def test_before_and_after(fleet, asked):
    found = report("compare", *PERIOD, *asked)
    assert counts(found) == [(12, 160), (3, 160)]
    assert list(groups(found)) == ["First: All units, from 2005-01", "Second: All units, to 2004-12"]


@pytest.mark.parametrize(
    ("asked", "word"),
    [
        (("--first", "h_kv >= 115", "--second", "manufacturer = Bolt"), "overlap"),
        (("--first-to", "2005", "--second-from", "2005"), "overlap"),
        (("--first", "h_kv = 500"), "no_service"),
        (("--first-to", "9999"), "no_service"),
    ],
)
def test_what_cannot_be_compared_gets_no_ratio(fleet, asked, word):
    found = report("compare", *PERIOD, *asked)
    assert found["verdict"] == word and found["crude"]["ratio"] is found["adjusted"]["p_value"] is None


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        (("--first", "causes = Lightning"), "Only where"),
        (("--second-from", "2005", "--second-to", "2001"), "--second-to: The period ends before"),
    ],
)
def test_bad_sides_are_refused(cast, asked, message):
    with pytest.raises(CommandError, match=message):
        report("compare", *asked)


def test_figures_link_to_their_own_sides_records(fleet, engineer):
    followed = 0
    for part in engineer.get(f"/reports/compare/?{QUERY}").context["parts"]:
        for cells in part["table"]["rows"]:
            for column, cell in zip(part["table"]["columns"], cells, strict=True):
                if cell["url"] and column.key.endswith(("failures", "units")):
                    key = "unit_count" if column.key == "units" else "failure_count"
                    assert engineer.get(cell["url"]).context[key] == int(cell["text"])
                    followed += 1
    assert followed == 9
    assert engineer.get(f"/reports/compare/records/?{QUERY}&side=third").status_code == 404


def test_the_other_units_are_only_those_one_may_see(fleet, signed_in):
    assert counts(signed_in("maker").get(f"/reports/compare.json?{QUERY}").json()) == [(12, 100), (0, 0)]
    assert "nothing to compare" in words(signed_in("rival").get("/reports/compare/"))


@pytest.mark.slow
@pytest.mark.parametrize("query", [QUERY, "from=2000&to=2003&first=h_kv>=230", "to=1980", "first=h_kv=1"])
def test_it_downloads_whatever_the_outcome(fleet, engineer, query):
    for ending in ("csv", "xlsx", "pdf", "json"):
        assert engineer.get(f"/reports/compare.{ending}?{query}").status_code == 200


@pytest.mark.parametrize(
    ("strata", "word", "text"),
    [
        ([((0, 50), (0, 50))], "too_few", "too few failures to tell"),
        ([((15, 2075.5), (14, 2023.6))], "too_few", "1.04 times the second’s (95 % interval 0.47 to 2.34, p = 1.00)"),
        ([((400, 1e4), (410, 1e4))], "none_shown", "not ruled out"),
        ([((9, 50), (0, 50))], "higher", "at least 1.97 times"),
        ([((0, 50), (9, 50))], "lower", "at most 0.51 times"),
        ([((9, 50), (0, 0)), ((0, 0), (0, 50))], "ages_differ", "Age cannot be ruled out"),
        ([((20, 100), (0, 0)), ((2, 10), (1, 100))], "higher", "more than chance"),
        ([((20, 100), (0, 0)), ((1, 10), (1, 100))], "too_few", "Once age is allowed for"),
        ([((500, 1e4), (100, 1e3)), ((1, 1e3), (20, 1e4))], "lower", "point the other way"),
    ],
)
def test_the_sentence(strata, word, text):
    totals = [tuple(map(sum, zip(*side, strict=True))) for side in zip(*strata, strict=True)]
    found, sentence = verdict(rate_ratio([totals]), rate_ratio(strata), 0.95)
    assert found == word and text in sentence and "same" not in sentence


def test_calc_compare():
    line = "calc compare --failures 15 --years 2075.5 --second-failures 14 --second-years 2023.6 --format json"
    found = json.loads(command(*line.split())[0])
    assert (found["ratio"], found["low"], found["high"]) == pytest.approx((1.0446, 0.4701, 2.3358), abs=5e-5)
