"""The field data of Hong, Meeker and McCalley (2009), which is not part of this project."""

import json

from tests.support import command, left_out, report, shared_data, table_row


def test_the_four_commands_on_an_empty_installation(product):
    data = shared_data("us-fleet")
    product.run("org", "add", "US fleet", "--kind", "utility", "--records-from", "1979-07")
    product.run("load", "population", data / "population.csv", "--org", "US fleet")
    product.run("load", "failures", data / "failures.csv", "--org", "US fleet")
    table = product.run("report", "example1").stdout
    assert ["All", "710", "15,240.3", "55", "0.3609", "0.4518"] in [line.split() for line in table.splitlines()]
    young = json.loads(product.run("report", "example1", "--max-age", "30", "--format", "json").stdout)["total"]
    assert (young["units"], round(young["service_years"], 1), young["failures"]) == (701, 10545.7, 36)


def test_the_same_table_in_the_browser(signed_in):
    data = shared_data("us-fleet")
    for kind in ("population", "failures"):
        command("load", kind, data / f"{kind}.csv", "--org", "North")
    command("org", "set", "North", "--records-from", "1979-07")
    page = signed_in("viewer").get("/reports/example1/")
    assert table_row(page, "All") == ["All", "710", "15,240.3", "55", "0.36", "0.45"]
    result = report("example1")
    assert round(result["total"]["service_years"] + left_out(result)["outside_records_window"][1]) == 20908

    command("org", "set", "North", "--records-from", "")
    result = report("example1")
    assert round(result["total"]["service_years"]) == 20908
    assert "No records window is set for North" in " ".join(result["warnings"])
