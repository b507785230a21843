import io

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from pypdf import PdfReader
from python_calamine import CalamineWorkbook
from scipy import stats

from participants.models import Organisation
from tabular.partial_date import PartialDate
from tests.planning.spares.conftest import DESIGN, add_fleet, add_group, plan_of
from tests.support import CASES, load, words

pytestmark = pytest.mark.usefixtures("today")


def years(plan):
    return {row["year"]: (row["failures"], row["all_failures"], row["exposure"]) for row in plan["estimates"]}


def needed(failures, exposure, load, level=0.95):
    return stats.nbinom.ppf(level, failures + 0.5, exposure / (exposure + load)) + 1


def test_a_plan_from_the_ledger(engineer):
    add_fleet()
    add_fleet("theirs", org="South")
    group = add_group(engineer, on_hand=1, growth=10)
    plan = plan_of(engineer, group)
    units = [40, 39, 38, 37, 36, 35, 34, 34, 34, 34, 34 / 2]
    assert years(plan) == {
        year: (int(2011 <= year <= 2016),) * 2 + (each,) for year, each in enumerate(units, start=2010)
    }
    assert (plan["year"], plan["rate"], plan["mean_demand"]) == pytest.approx((2021, 6 / 378, 6 / 378 * 37.4 * 1.5))
    assert (plan["recommended_stock"], plan["minimum_stock"]) == (needed(6, 378, 37.4 * 1.5), 1) == (4, 1)
    assert plan["mobile_units"] == needed(6, 378, 37.4 * 30 / 365.25)
    page = words(engineer.get(group.get_absolute_url()))
    assert "4 spares recommended Keep 4 spares for 2021" in page
    assert "the group is 3 short" in page
    assert "2020 (part)" in page
    assert page.count("failure rate") == 2, "in the footer, and in the note that these are not the standard’s"


def test_what_uses_a_spare_and_which_units_count(engineer):
    marks = {
        "old": {"in_service": "1950"},
        "hot": {"overloaded": "yes"},
        "rebuilt": {},
        "mobile": {"out_of_scope": "yes"},
    }
    marks |= {"large": {"mva": 30}, "other": {"x_kv": 4.16}}
    load("population", "North", [{"serial": serial, **DESIGN, **more} for serial, more in marks.items()])
    shop = {"disposition": "repaired", "repaired_by": 4, "where_repaired": 3, "total_outage_days": 10}
    load(
        "failures",
        "North",
        [
            {"serial": "rebuilt", "failure_date": "2012-03", "reason": 1, **shop},
            {"serial": "rebuilt", "failure_date": "2013-03", "reason": 2, **shop},
            {"serial": "hot", "failure_date": "2014-03", "reason": 2, **shop, "where_repaired": 1},
            {"serial": "old", "failure_date": "2015-03", "reason": 1, **shop, "where_repaired": 2},
            {"serial": "old", "failure_date": "2016-03", "reason": 3, **shop},
            {"serial": "old", "failure_date": "2017-03", "reason": 1},
            *({"serial": each, "failure_date": "2018", "reason": 1, **shop} for each in ("mobile", "large", "other")),
        ],
    )
    group = add_group(engineer, mva_up_to=10)
    plan = plan_of(engineer, group)
    found = [years(plan)[year] for year in range(2012, 2019)]
    assert found == [(1, 1, 3), (1, 1, 3), (1, 1, 3), (0, 1, 3), (0, 0, 3), (0, 1, 3), (0, 0, 3)]
    assert plan["parameters"]["units"] == 3
    assert any("For 1 failure, Form 2 does not say" in each for each in plan["warnings"])
    (unclear,) = (
        engineer.get(f"/spares/{group.uid}/records/?only=unclear&show=failures").context["table"].paginated_rows
    )
    assert str(unclear.record.failure_date) == "2017-03"
    records_url = f"{group.get_absolute_url()}records/?show=failures"
    queries = ("", "&only=spares", "&in_year=2015", "&since=2013&until=2014")
    assert [engineer.get(records_url + each).context["failure_count"] for each in queries] == [5, 3, 1, 2]
    assert engineer.get(f"{records_url}&since=soon").status_code == 404


def test_a_records_window_that_has_closed_does_not_shrink_the_fleet(engineer):
    add_fleet()
    Organisation.objects.filter(name="North").update(
        records_from=PartialDate(2010, 10), records_to=PartialDate(2017, 3)
    )
    plan = plan_of(engineer, add_group(engineer))
    first, *_, last = ((row["label"], row["exposure"]) for row in plan["estimates"])
    assert (first, last, plan["parameters"]["units"]) == (("2010 (part)", 10), ("2017 (part)", 8.5), 34)


@pytest.mark.parametrize(
    ("failed", "values", "why"),
    [
        ((), {}, "There are no failures"),
        ((2012,), {}, "too little data"),
        ((), {"h_kv": "138"}, "No service on record fits"),
        ((), {"h_kv": "138", "table": "year,failures,exposure\n2001,3,50"}, "Give the number of units"),
        ((), {"table": "year,failures,exposure\n2001,3,0.0001\n2002,3,0.0001\n2003,3,0.0001"}, "over 10,000"),
    ],
)
def test_no_number_without_the_data_for_it(engineer, failed, values, why):
    add_fleet(failed=failed)
    group = add_group(engineer, **values)
    page = words(engineer.get(group.get_absolute_url()))
    assert why in page
    assert "No stock can be recommended" in page
    assert "No plan" in words(engineer.get("/spares/"))
    assert [engineer.get(f"{group.get_absolute_url()}plan.{end}").status_code for end in ("pdf", "xlsx")] == [200, 200]


def test_the_papers_second_example_as_an_upload(engineer):
    with (CASES / "spares" / "non-ltc.csv").open("rb") as file:
        group = add_group(engineer, upload=file, units=240)
    assert "The history breaks at 1984: the rate fell from 1.95 to 0.69 % a year" in words(
        engineer.get(group.get_absolute_url())
    )
    assert plan_of(engineer, group)["recommended_stock"] == needed(14, 2023.6, 360)
    tried = plan_of(engineer, group, "from_year=1976&service_level=99")
    assert tried["recommended_stock"] == needed(46, 3662.6, 360, 0.99)
    assert "trial choices" in tried["warnings"][0]
    assert "still counts the years before it" in tried["warnings"][1]
    assert "gives no rate from 2005" in words(engineer.get(f"{group.get_absolute_url()}?from_year=2005"))
    assert engineer.get(f"{group.get_absolute_url()}plan.pdf?service_level=100").status_code == 400


def test_missing_exposures_are_filled_and_the_present_year_only_in_part(engineer):
    table = "Year\tFailures\tExposure\n2020\t1\t\n2019\t1\t\n2018\t1\t\n2017\t1\t80.1250"
    plan = plan_of(engineer, add_group(engineer, table=table, units=110, growth=10))
    assert [row["exposure"] for row in plan["estimates"]] == pytest.approx([80.125, 88.1375, 100, 55])
    assert plan["mobile_units"] is None


def test_savings_and_the_ltc_comparison(engineer):
    add_fleet()
    add_fleet("plain", 80, (2012, 2014, 2016), ltc_type=1)
    group = add_group(engineer, ltc=3)
    add_group(engineer, "Plain", ltc=1)
    add_group(engineer, "Everything")
    plan, exposure = plan_of(engineer, group), 80 * 10.5 - 8.5 - 6.5 - 4.5
    for row in plan["cycles"]:
        assert row["stock"] == needed(6, 378, 34 * row["months"] / 12)
    longest = next(row["months"] for row in plan["cycles"] if "longest" in row["cycle"])
    assert [needed(6, 378, 34 * months / 12) for months in (longest, longest + 0.1)] == [3, 4]
    one, other = stats.nbinom(6.5, 378 / (378 + 51)), stats.nbinom(3.5, exposure / (exposure + 115.5))
    shared = next(s for s in range(20) if sum(one.pmf(k) * other.cdf(s - 1 - k) for k in range(s)) >= 0.95)
    apart = 4 + needed(3, exposure, 115.5)
    assert plan["pooling"] == [{"group": "Plain", "apart": apart, "stock": shared, "saved": apart - shared}]
    assert (plan["ltc"][0]["ltc"], plan["ltc"][0]["no_ltc"]) == (
        {"failures": 6, "rate": 6 / 378},
        {"failures": 3, "rate": 3 / exposure},
    )
    assert "both to this group and to “Everything”" in plan["warnings"][-1]


def test_the_files_lead_with_the_answer(engineer):
    add_fleet()
    url = add_group(engineer, "=<b>Small").get_absolute_url()
    first = PdfReader(io.BytesIO(engineer.get(f"{url}plan.pdf").content)).pages[0].extract_text()
    assert "Spares plan: =<b>Small" in first
    assert "Keep 4 spares for 2021" in " ".join(first.split())
    book = CalamineWorkbook.from_filelike(io.BytesIO(engineer.get(f"{url}plan.xlsx").content))
    assert ["Recommended stock", 4] in [row[:2] for row in book.get_sheet_by_index(0).to_python()]
    assert [engineer.get(f"{url}plan.svg?part={part}").status_code for part in (0, 1, 2)] == [404, 200, 200]


def test_a_chart_is_that_of_its_part_and_studies_no_other_group(engineer):
    add_fleet()
    url = f"{add_group(engineer).get_absolute_url()}plan.svg?part="
    with CaptureQueriesContext(connection) as alone:
        assert b"Spares in the stock" in engineer.get(f"{url}1").content
    queries = len(alone)
    add_group(engineer, "Neighbour")
    with CaptureQueriesContext(connection) as beside:
        assert b"Spares used per unit-year" in engineer.get(f"{url}2").content
    assert len(beside) == queries
    assert {engineer.get(f"{url}{part}").status_code for part in (3, 99, -1, "x")} == {404}
    unplanned = add_group(engineer, "Empty", h_kv="500")
    assert engineer.get(f"{unplanned.get_absolute_url()}plan.svg?part=1").status_code == 404
