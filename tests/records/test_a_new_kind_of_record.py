"""One declaration gives a kind of record everything. The app `inspections` is installed in a process of its own."""

import json
import sys

import pytest

from tests.conftest import Installation
from tests.support import PASSWORD, ROOT

pytestmark = pytest.mark.slow


class WithInspections(Installation):
    def __init__(self, home):
        super().__init__(home, DJANGO_SETTINGS_MODULE="tests.records.inspections.settings", PYTHONPATH=str(ROOT))

    def line(self, *args):
        return [sys.executable, "-m", "django", *map(str, args)]


def test_it_reaches_pages_files_api_history_and_backup_but_no_manufacturer(tmp_path):
    product, units, inspections = WithInspections(tmp_path / "home"), tmp_path / "units.csv", tmp_path / "walks.csv"
    units.write_text("manufacturer,serial,user_id,in_service\nAcme,7,T1,1990\n")
    inspections.write_text("manufacturer,serial,Inspection date,Oil leak,remark\nAcme,7,2001-01,Dry,Loose ladder\n")
    *_, first_load, second_load = product.run_many(
        ["org", "add", "North", "--kind", "utility"],
        ["org", "add", "South", "--kind", "utility"],
        ["load", "population", units, "--org", "North"],
        ["load", "inspections", inspections, "--org", "North"],
        ["load", "inspections", inspections, "--org", "North"],
    )
    assert "1 inspection created" in first_load
    assert "created" not in second_load
    for name, role, org in [
        ("own", "engineer", "North"),
        ("rival", "engineer", "South"),
        ("maker", "manufacturer", "Acme"),
    ]:
        product.run("user", "add", name, "--role", role, "--org", org, "--password-stdin", input=PASSWORD)

    sharing = "from participants.models import Organisation as O; O.objects.update(shares_details=True)"
    seen = json.loads(product.python(f"{sharing}; from tests.records.inspections.visit import main; main()"))

    own = seen.pop("own")
    assert own.pop("writes") == [302, 201, 302]
    assert {page["status"] for page in own.values()} == {200}
    assert "Inspections" in own["home"]["text"] and "Inspections · 3" in own["exports"]["text"]
    assert "Typed ladder" in own["list"]["text"] and "Sent" not in own["list"]["text"]
    assert "2003-03 Inspection Oil leak: Weeping" in own["unit"]["text"]
    # Only the history still has the first remark.
    assert "Loose ladder" in own["unit"]["text"] and "Loose ladder" not in own["file"]["text"]
    assert [(row["inspected"], row["leak"]) for row in json.loads(own["api_list"]["text"])["results"]] == [
        ("2001-01", 2),
        ("2002-02", 1),
        ("2003-03", 2),
    ]
    assert "/api/v1/inspections/{id}/withdraw/" in own["schema"]["text"]

    assert seen["rival"].pop("writes") == [404, 404, 404]
    assert seen["maker"].pop("writes") == [403, 403, 404]
    assert [seen["maker"][name]["status"] for name in ("unit", "list", "edit", "api_one")] == [200, 403, 404, 404]
    assert not any("Inspections" in seen["maker"][name]["text"] for name in ("home", "unit", "exports"))
    assert not any(
        "ladder" in page["text"].replace("q=ladder", "") for pages in seen.values() for page in pages.values()
    )

    product.run("backup", tmp_path / "backup.zip")
    restored = WithInspections(tmp_path / "restored")
    restored.run("restore", tmp_path / "backup.zip")
    assert restored.run("export", "inspections").stdout.lstrip("\ufeff").splitlines() == [
        "manufacturer,serial,utility,user_id,inspected,leak,top_oil,remark",
        "Acme,7,North,T1,2003-03,Weeping,,Sent",
        "Acme,7,North,T1,2002-02,Dry,,Typed ladder",
        "Acme,7,North,T1,2001-01,Weeping,,Rusty ladder",
    ]
