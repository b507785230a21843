import pytest

from tests.support import load, words

PERIOD = "from=1984&to=1990"
REPORTS = [
    "example1/?",
    "example1/?classes=rated&",
    "example2/?",
    "example3/?",
    "rates/?by=location&",
    "rates/?by=station&max_age=8&",
    "rates/?by=cause&then_by=period&",
    "rates/?by=manufacturer&",
]


@pytest.mark.slow
@pytest.mark.parametrize("page", REPORTS)
def test_every_figure_links_to_the_records_that_add_up_to_it(cases, engineer, page):
    context = engineer.get(f"/reports/{page}{PERIOD}").context
    followed = 0
    for table, shown in (
        (context["report"].body.table, context["parts"][0]["table"]),
        (context["report"].left_out, context["left_out"]),
    ):
        for row, cells in zip(table.all_rows, filter(None, [*shown["rows"], shown["total"]]), strict=True):
            for column, cell in zip(table.columns, cells, strict=True):
                value = row.values[column.key]
                assert bool(cell["url"]) == bool(column.is_number and value)
                if not cell["url"] or column.key in ("rate", "upper_limit", "moving_rate", "units"):
                    continue
                behind = engineer.get(cell["url"]).context
                if column.key == "service_years":
                    units = [each.record for each in behind["table"].page.object_list]
                    assert len(units) == row.values["units"]
                    assert sum(each.service for each in units) == pytest.approx(value)
                else:
                    assert behind["failure_count"] == value
                followed += 1
    assert followed > 5


def test_a_report_says_its_result_in_a_sentence(cases, engineer):
    page = words(engineer.get(f"/reports/example1/?{PERIOD}"))
    assert "8 forced outages in 94.5 transformer-years: 8.47 % a year" in page
    assert "With 95 % confidence, the rate is no worse than 15.3 % a year" in page


@pytest.mark.parametrize("name", ["example1", "example2", "example3", "rates"])
def test_an_empty_report_has_no_rate_and_still_downloads(engineer, name):
    assert "in this selection" in words(engineer.get(f"/reports/{name}/"))
    for ending in ("csv", "xlsx", "pdf", "json"):
        assert engineer.get(f"/reports/{name}.{ending}").status_code == 200


def test_clearing_example_2s_mva_limit_includes_small_units(cases, engineer):
    response = engineer.get(f"/reports/example2/?{PERIOD}&mva_over=")
    assert response.context["report"].body.table.total.values["failures"] == 9
    assert "mva_over=" in response.context["query"]


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ("from=1990&to=1984", "The period ends before it starts"),
        ("from=soon", "From:"),
        ("from=1990-03-17", "Give a whole month"),
        ("confidence=100", "Give a confidence level"),
        ("confidence=nan", "Enter a number"),
        ("max_age=-3", "greater than or equal to 1"),
        ("mva_over=50&mva_up_to=20", "must be more than 50"),
        ("by=year&then_by=period", "at most one is a period of time"),
        ("by=colour", "Select a valid choice"),
        ("utility=1", "Utility:"),
    ],
)
def test_bad_parameters_are_explained(engineer, query, message):
    for page in ("rates/", "rates.pdf", "rates/records/"):
        response = engineer.get(f"/reports/{page}?{query}")
        assert response.status_code == 400
        assert message in words(response)


@pytest.mark.parametrize(
    "query", ["in_year=soon", "in_year=", "in_location=99", "left_out=why", "in_station=%00", "in_year=99999"]
)
def test_a_link_to_no_group_is_not_found(engineer, query):
    assert engineer.get(f"/reports/rates/records/?{query}").status_code == 404


def test_two_utilities_stations_of_one_name_stay_apart(signed_in):
    for serial, utility in enumerate(("North", "South")):
        load("population", utility, [{"serial": serial, "station": "Mill", "in_service": "1990"}])
    rows = signed_in("analyst").get("/reports/rates.json?by=station").json()["rows"]
    assert [row["group"] for row in rows] == ["Mill (North)", "Mill (South)"]


@pytest.mark.parametrize(("text", "failures"), [("no", 8), ("0", 8), ("false", 8), ("on", 9), ("yes", 9)])
def test_an_option_in_a_url_means_what_it_says(cases, engineer, text, failures):
    assert (
        engineer.get(f"/reports/example1.json?{PERIOD}&include_overloaded={text}").json()["total"]["failures"]
        == failures
    )
