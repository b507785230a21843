import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from population.models import Unit
from tests.support import load, load_ledger_cases, submit, unit, words


def serials(client, url):
    records = [row.record for row in client.get(url).context["table"].paginated_rows]
    return " ".join(getattr(record, "unit", record).serial for record in records)


@pytest.mark.parametrize(
    ("url", "found"),
    [
        ("/units/?q=l03", "L03"),
        ("/units/?q=EXAMPLE-works+l2", "L20 L21 L22"),
        ("/units/?q=%25", ""),
        ("/units/?voltage_class=138", "L02"),
        ("/units/?voltage_class=Not+stated", "L08"),
        ("/units/?state=3", "L02 L09 L14 L16"),
        ("/units/?state=2", "L21"),
        ("/units/?in_service_from=1988&in_service_to=1988", "L08 L14 L15"),
        ("/units/?q=l0&sort=-h_kv", "L05 L06 L04 L09 L03 L02 L01 L07 L08"),
        ("/units/?withdrawn=yes", ""),
        ("/failures/?locations=19&sort=failure_date", "L10 L11 L19 L19"),
        ("/failures/?reason=1&counts=no&sort=serial", "L12 L15 L17 L18"),
        ("/failures/?since=1986-03&until=1986-03", "L16"),
        ("/deenergizations/?until=1985", "L06"),
    ],
)
def test_search_filter_and_sort(engineer, url, found):
    load_ledger_cases("North")
    assert serials(engineer, url) == found


@pytest.mark.slow
@pytest.mark.parametrize(
    "page", ["/units/", "/failures/", "/deenergizations/", "/failures/new/", "/reports/example1/records/"]
)
def test_every_column_sorts_and_nonsense_is_ignored(signed_in, page):
    load_ledger_cases("North")
    admin = signed_in("admin")
    table = admin.get(page).context["table"]
    for name in [*table.columns.names(), "password", ""]:
        for sign in ("", "-"):
            assert (
                admin.get(page, {"sort": sign + name, "page": "x"}).context["table"].paginator.count
                == table.paginator.count
            )


def test_pages_neither_repeat_nor_drop_rows(engineer):
    load("population", "North", [{"serial": f"S{number}", "h_kv": 230} for number in range(120)])
    seen = " ".join(serials(engineer, f"/units/?sort=h_kv&page={page}") for page in (1, 2, 3)).split()
    assert sorted(seen) == sorted(f"S{number}" for number in range(120))


def test_a_long_list_counts_only_current_units_of_ones_own(engineer):
    for utility in ("North", "South"):
        load("population", utility, [{"serial": f"{utility}{number}"} for number in range(53)])
    engineer.post(f"/units/{unit('North7').uid}/withdraw/", {"version": 1})
    assert "1 to 50 of 52" in words(engineer.get("/units/"))
    assert serials(engineer, "/units/?withdrawn=yes&q=north7") == "North7"


@pytest.mark.parametrize("few", [1000, 2])
@pytest.mark.parametrize(
    ("typed", "found"),
    [("ØSTRE", "A-01 B"), ("straße", "A-01"), ("a01", "A-01"), ("bolt", "B"), ("t2+øs", "B"), ("old", "A-01")],
)
def test_search_finds_a_unit_by_where_it_is_or_was_in_any_case(engineer, monkeypatch, few, typed, found):
    monkeypatch.setattr("population.search.FEW_MATCHES", few)
    rows = [
        {"serial": "A-01", "station": "Old", "in_service": "1980", "removed": "1990"},
        {"serial": "A-01", "station": "Østre STRASSE", "in_service": "1990"},
        {"serial": "B", "manufacturer": "Bolt", "station": "østre", "user_id": "T2", "in_service": "1990"},
    ]
    load("population", "North", rows)
    assert serials(engineer, f"/units/?q={typed}") == found


@pytest.mark.parametrize("few", [1000, 1])
@pytest.mark.parametrize(
    ("typed", "owner_finds", "maker_finds"),
    [
        ("a01", "A-01", "A-01"),
        ("acme", "B A-01", "B A-01"),
        ("OLD", "A-01", ""),
        ("new", "", ""),
        ("wo-7+owl", "B", ""),
    ],
)
def test_search_finds_a_failure_by_where_it_happened(signed_in, monkeypatch, few, typed, owner_finds, maker_finds):
    monkeypatch.setattr("population.search.FEW_MATCHES", few)
    rows = [
        {"serial": "A-01", "station": "Old", "in_service": "1980", "removed": "1990"},
        {"serial": "A-01", "station": "New", "in_service": "1990"},
        {"serial": "B", "in_service": "1990"},
    ]
    load("population", "North", rows)
    failures = [
        {"serial": "A-01", "failure_date": "1985", "reason": 1},
        {"serial": "B", "failure_date": "1995", "reason": 1, "reference": "WO-7", "details": "An owl"},
    ]
    load("failures", "North", failures)
    found = [serials(signed_in(who), f"/failures/?q={typed}") for who in ("engineer", "maker", "rival")]
    assert found == [owner_finds, maker_finds, ""]


def test_a_bad_filter_is_explained(engineer):
    response = engineer.get("/failures/?since=whenever")
    assert response.status_code == 400 and response.context["filters"].form.errors["since"]


def test_an_empty_page_says_what_to_do(engineer):
    assert "Import your register, or add the first" in words(engineer.get("/units/"))
    assert "add each transformer" in words(engineer.get("/"))


def test_more_records_take_no_more_queries(engineer):
    def add(numbers):
        load("population", "North", [{"serial": number, "in_service": "1990"} for number in numbers])
        events = [(serial, 1991 + number) for number in numbers for serial in {0, number}]
        load(
            "failures",
            "North",
            [{"serial": serial, "failure_date": year, "reason": 1, "locations": 5} for serial, year in events],
        )
        load(
            "outages",
            "North",
            [{"serial": serial, "deenergized": year, "reenergized": year} for serial, year in events],
        )
        for kind, items in {
            "log": lambda year: {"start": f"{year}-06-01", "end": f"{year}-06-01"},
            "oil": lambda year: {"sampled": year, "h2": 5},
            "assessments": lambda year: {"assessed": year, "condition": "green"},
            "actions": lambda year: {"opened": year, "what": "Test", "due": year, "origin": "fmea"},
        }.items():
            load(kind, "North", [{"serial": 0, **items(1991 + number)} for number in numbers])

    def counts():
        found = []
        for url in (
            "/",
            "/units/",
            "/units/?q=0",
            "/failures/",
            "/deenergizations/",
            unit("0").get_absolute_url(),
            "/reports/example3/",
        ):
            with CaptureQueriesContext(connection) as queries:
                engineer.get(url)
            found.append(len(queries))
        with CaptureQueriesContext(connection) as queries:
            assert (
                submit(engineer, f"/units/{unit('0').uid}/edit/", plant=f"Plant {Unit.objects.count()}").status_code
                == 302
            )
        return [*found, len(queries)]

    add(range(2))
    few = counts()
    # Half of the home page’s queries check the data and look for earlier units, and run only after a change.
    # Inside a test's transaction, PostgreSQL also reads the version again after each result that it remembers.
    home = 84 if connection.vendor == "sqlite" else 97
    assert all(count <= most for count, most in zip(few, [home, 11, 14, 13, 10, 57, 14, 50], strict=True)), str(few)
    add(range(2, 12))
    assert counts() == few
