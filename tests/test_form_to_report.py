"""The whole job in the quick tier: fill in Forms 1 and 2, read the reports, and take the records away.

In the ten years from 1990 to 1999, four units serve 10 + 10 + 10 + 5 years and have three forced outages.
The 95 % upper limit of n failures in T years is half the chi-square quantile with 2n + 2 degrees of freedom, over T.
For 1, 2 and 3 failures, a table of chi-square makes those halves 4.744, 6.296 and 7.754.
"""

import csv
import io

import pytest

from tests.support import submit, table_row, unit, words

PERIOD = "from=1990&to=1999"


@pytest.fixture(autouse=True)
def records(engineer):
    for manufacturer, serial, h_kv, in_service in [
        ("Acme", "A1", "230", "1980-01"),
        ("Acme", "A2", "230", "1980-01"),
        ("Bolt", "B1", "138", "1980-01"),
        ("Bolt", "B2", "138", "1995-01"),
    ]:
        nameplate = {"manufacturer": manufacturer, "serial": serial, "h_kv": h_kv, "mva": "100"}
        saved = submit(engineer, "/units/new/", **nameplate, station=f"Mill {serial}", in_service=in_service)
        assert saved.status_code == 302, words(saved)
    for serial, date, reason, location in [
        ("A1", "1992-06-10", "1", "5"),
        ("A2", "1996-03-04", "1", "5"),
        ("B1", "1998-11-20", "1", "19"),
        # A defect, which no rate counts.
        ("B2", "1997-02-01", "3", "19"),
    ]:
        form = f"/units/{unit(serial).uid}/report/"
        saved = submit(engineer, form, failure_date=date, reason=reason, locations=[location])
        assert saved.status_code == 302, words(saved)


def test_an_engineer_reads_examples_1_to_3(engineer):
    by_voltage = engineer.get(f"/reports/example1/?{PERIOD}")
    # The limits are 4.744 / 15, 6.296 / 20 and 7.754 / 35.
    assert table_row(by_voltage, "138") == ["138", "2", "15.0", "1", "6.67", "31.6"]
    assert table_row(by_voltage, "230") == ["230", "2", "20.0", "2", "10.0", "31.5"]
    assert table_row(by_voltage, "All") == ["All", "4", "35.0", "3", "8.57", "22.2"]
    assert table_row(by_voltage, "Defect, not a failure")[-1] == "1"

    by_location = engineer.get(f"/reports/example2/?{PERIOD}")
    assert [table_row(by_location, location)[1] for location in ("H winding", "LTC", "All")] == ["2", "1", "3"]

    by_year = engineer.get(f"/reports/example3/?{PERIOD}")
    assert table_row(by_year, "1992")[1:5] == ["3", "3.0", "1", "33.3"]
    assert table_row(by_year, "1997")[1:5] == ["4", "4.0", "0", "0"]
    assert table_row(by_year, "1998")[1:5] == ["4", "4.0", "1", "25.0"]


def test_a_manufacturer_s_report_holds_only_the_units_that_it_built(signed_in):
    acme = signed_in("maker").get(f"/reports/example1/?{PERIOD}")
    assert table_row(acme, "All") == ["All", "2", "20.0", "2", "10.0", "31.5"]
    assert table_row(acme, "138")[1:4] == ["0", "0.0", "0"]
    assert "Bolt" not in words(acme)

    bolt = signed_in("other_maker").get(f"/reports/example1/?{PERIOD}")
    assert table_row(bolt, "All") == ["All", "2", "15.0", "1", "6.67", "31.6"]
    assert "Acme" not in words(bolt)


def test_the_report_and_the_records_leave_as_files(engineer):
    def download(url):
        return list(csv.DictReader(io.StringIO(engineer.get(url).getvalue().decode("utf-8-sig"))))

    (total,) = [row for row in download(f"/reports/example1.csv?{PERIOD}") if row["group"] == "All"]
    assert float(total["rate"]) == pytest.approx(3 / 35)
    assert float(total["upper_limit"]) == pytest.approx(7.754 / 35, rel=1e-4)

    units = {row["serial"]: (row["h_kv"], row["in_service"]) for row in download("/export/population.csv")}
    assert units == {
        "A1": ("230", "1980-01"),
        "A2": ("230", "1980-01"),
        "B1": ("138", "1980-01"),
        "B2": ("138", "1995-01"),
    }
    failures = {row["serial"]: (row["failure_date"], row["locations"]) for row in download("/export/failures.csv")}
    assert failures == {
        "A1": ("1992-06-10", "H winding"),
        "A2": ("1996-03-04", "H winding"),
        "B1": ("1998-11-20", "LTC"),
        "B2": ("1997-02-01", "LTC"),
    }
