"""Each count of the life and forecast reports links to exactly the records that it counts."""

import pytest

COUNTS = ("at_risk", "failures", "units", "observed", "earlier_failures")


@pytest.mark.slow
@pytest.mark.parametrize("page", ["life/", "forecast/", "forecast/?to=1986", "forecast/?to=1986&model=weibull"])
def test_a_count_lists_as_many_records(cases, engineer, page):
    parts = engineer.get(f"/reports/{page}").context["parts"]
    links = [
        (cell, column.leads_to)
        for table in (part["table"] for part in parts)
        for row in table["rows"]
        for column, cell in zip(table["columns"], row, strict=True)
        if column.key in COUNTS and cell["text"] not in ("0", "–")
    ]
    assert links
    for cell, kind in links[:: len(links) // 3 + 1]:
        listed = engineer.get(cell["url"]).context["unit_count" if kind == "units" else "failure_count"]
        assert listed == int(cell["text"]), cell["url"]


def test_a_figure_that_the_report_lacks_is_not_found(engineer):
    assert engineer.get("/reports/life/records/?figure=age+7").status_code == 404
