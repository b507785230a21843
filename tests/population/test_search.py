"""A search gives the same rows with its index, without it, and when the index finds too many."""

from contextlib import closing

import psycopg2
import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from core import trigrams
from population.models import SearchText
from tests.support import ROOT, load, submit, unit

STATIONS = {"A-01": "Évry STRAßE", "B-02": "Москва-Юг", "C-03": "東京第一変電所", "D-04": "ΟΔΟΣ İzmir", "E-05": "محطة"}
# What is typed, the units that it finds, and the units whose failures it finds.
SEARCHES = [
    ("évry", "A-01", "A-01"),
    ("ÉVRY straße", "A-01", "A-01"),
    # Pasted text may have a separate accent, or a character that cannot be seen.
    ("e\u0301vry", "A-01", "A-01"),
    ("\u200bévry", "A-01", "A-01"),
    ("می\u200cشود", "", "E-05"),
    ("evry", "", ""),
    ("СКВА-ю", "B-02", "B-02"),
    ("第一変", "C-03", "C-03"),
    ("東京", "C-03", "C-03"),
    ("οδος", "D-04", "D-04"),
    ("İZM", "D-04", "D-04"),
    ("محط", "E-05", "E-05"),
    ("b02", "B-02", "B-02"),
    ("b.0.2", "B-02", "B-02"),
    ("acme évry", "A-01", "A-01"),
    ("évry t1", "A-01", "A-01"),
    ("évry t2", "", ""),
    ("évry москва", "", ""),
    ("ÁVILA", "C-03", "C-03"),
    ("sleet", "", "D-04"),
    ("wo-77", "", "B-02"),
    ('"owl"', "", "A-01"),
    ("50%_*", "", "A-01"),
    ("50_%", "", ""),
    ("NOT (x\\y)", "", "A-01"),
    # Both of its trigrams are in "banana", but it is not.
    ("nanan", "", ""),
]


@pytest.fixture
def fleet(cast):
    rows = [
        {"serial": serial, "station": station, "user_id": f"T{number}", "in_service": "1990", "own:Region": ""}
        for number, (serial, station) in enumerate(STATIONS.items(), 1)
    ]
    rows[2]["own:Region"] = "Ávila"
    load("population", "North", rows)
    load("population", "South", [{"serial": "S-1", "station": "Évry", "in_service": "1990"}])
    blank = {"failure_date": "1995", "reason": 1, "reference": "", "details": "", "own:Weather": ""}
    failures = [{"serial": serial, **blank} for serial in STATIONS]
    failures[0]["details"] = 'An "Owl",\nnot (x\\y) 50%_* banana'
    failures[1]["reference"], failures[3]["own:Weather"] = "WO-77", "Sleet"
    failures[4]["details"] = "می\u200cشود"
    load("failures", "North", failures)


def found(client, path, typed):
    records = [row.record for row in client.get(path, {"q": typed}).context["table"].paginated_rows]
    return " ".join(sorted(record.unit.serial for record in records))


def candidates(word):
    return SearchText.candidates([{word}], 10)


def drop_index():
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute("DROP TRIGGER population_searchtext_trigrams_insert")
        else:
            cursor.execute("SET CONSTRAINTS ALL IMMEDIATE; DROP INDEX population_searchtext_trigrams")


@pytest.mark.slow
@pytest.mark.parametrize("way", ["index", "no index", "too many"])
def test_a_search_finds_the_same_rows_in_every_script(fleet, engineer, monkeypatch, way):
    if way == "no index":
        drop_index()
    if way == "too many":
        monkeypatch.setattr("population.search.FEW_MATCHES", 1)
    answers = [
        (typed, found(engineer, "/units/", typed), found(engineer, "/failures/", typed)) for typed, *_ in SEARCHES
    ]
    assert answers == SEARCHES


def test_the_index_follows_edits_and_withdrawals(fleet, engineer):
    edited = unit("B-02")
    assert candidates("москва") == [edited.pk]
    submit(engineer, f"/installations/{edited.installations.get().uid}/edit/", station="Тверь")
    assert (candidates("москва"), candidates("тверь")) == ([], [edited.pk])
    engineer.post(f"/units/{edited.uid}/withdraw/", {"version": unit("B-02").version})
    assert candidates("тверь") == []
    assert "B-02" in engineer.get("/units/?q=b-02&withdrawn=yes").text


def test_a_lost_index_is_not_used_until_it_is_rebuilt(fleet):
    drop_index()
    SearchText.objects.filter(unit=unit("A-01")).update(text="later")
    assert candidates("later") is None
    trigrams.update_indexes()
    assert candidates("later") == [unit("A-01").pk]


def test_a_manufacturer_s_search_never_reads_the_index(fleet, signed_in):
    maker = signed_in("maker")
    with CaptureQueriesContext(connection) as queries:
        answers = [found(maker, "/failures/", typed) for typed in ("évry", "owl", "wo-77", "ávila", "a-01")]
    assert answers == ["", "", "", "", "A-01"]
    assert not any("searchtext" in query["sql"] for query in queries)


@pytest.mark.skipif(connection.vendor != "sqlite", reason="It is about SQLite.")
def test_data_can_move_to_an_sqlite_without_trigrams_and_back(fleet, engineer, monkeypatch):
    with monkeypatch.context() as older:
        older.setattr(trigrams, "sqlite_has_trigrams", lambda: False)
        trigrams.update_indexes()
        assert not connection.cursor().execute("SELECT 1 FROM sqlite_master WHERE type = 'trigger'").fetchall()
        load("population", "North", [{"serial": "Later"}])
        assert found(engineer, "/units/", "later") == "Later"
    trigrams.update_indexes()
    assert candidates("later") == [unit("Later").pk]


FINDS_EVERY_SERIAL = """
from population.models import SearchText, Unit
units = Unit.objects.filter(withdrawn=False).exclude(serial="")[:20]
print({unit.pk in (SearchText.candidates([{unit.serial_key}], 1000) or ()) for unit in units})
"""


@pytest.mark.slow
def test_a_restored_backup_of_the_first_release_has_the_index(on_each_database):
    on_each_database.run("restore", ROOT / "tests/operations/releases/0.1.0.zip")
    assert on_each_database.python(FINDS_EVERY_SERIAL).strip() == "{True}"


@pytest.mark.slow
def test_postgresql_works_where_the_extension_cannot_be_installed(product, postgres_url):
    product.env["DATABASE_URL"] = postgres_url
    with closing(psycopg2.connect(postgres_url)) as owner:
        owner.autocommit = True
        # The extension has a function of this name, so installing it fails.
        owner.cursor().execute("CREATE FUNCTION show_limit() RETURNS real LANGUAGE sql AS 'SELECT 1'")
        product.run("restore", ROOT / "tests/operations/releases/0.1.0.zip")
        assert product.python(FINDS_EVERY_SERIAL).strip() == "{False}"
        owner.cursor().execute("DROP FUNCTION show_limit")
    product.run("upgrade")
    assert product.python(FINDS_EVERY_SERIAL).strip() == "{True}"
