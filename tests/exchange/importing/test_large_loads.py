import gc
import re
import tracemalloc

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext

from exchange.files import FILES
from exchange.importing.match_units import UnitMatcher
from exchange.importing.options import Options
from exchange.importing.parse_rows import read_lines
from exchange.importing.row_errors import RowError, grouped
from exchange.importing.sheet import Sheet
from exchange.models import Import
from failures.models import Failure
from population.models import Installation, Unit
from tabular import limits
from tests.exchange.importing.support import refusal, workbook
from tests.support import load, words

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("cast")]

SMALL = "manufacturer,serial\nAcme,1\nAcme,2\n"


@pytest.fixture
def chunks_of_two(monkeypatch):
    monkeypatch.setattr("exchange.importing.load.CHUNK", 2)


def register(count):
    """Every column of a population file, with a serial and a user ID of its own in each row."""
    rest = [name for name in FILES["population"].items if name not in ("serial", "user_id")]
    usual = {
        "manufacturer": "Acme",
        "type": "Power transformer",
        "h_kv": "138",
        "station": "Łąka",
        "in_service": "1990",
    }
    tail = ",".join(usual.get(name, "") for name in rest)
    rows = (f"S-{number},TX-{number},{tail}" for number in range(count))
    return "\n".join([",".join(["serial", "user_id", *rest]), *rows]).encode()


def test_a_row_waiting_for_its_chunk_takes_under_500_bytes(cast):
    def held(count):
        data = register(count)
        tracemalloc.start()
        try:
            lines = read_lines(Sheet.read(FILES["population"], data, Options()))
            groups, errors = UnitMatcher(lines, cast.north).group()
            gc.collect()
            size = tracemalloc.get_traced_memory()[0]
        finally:
            tracemalloc.stop()
        assert (sum(map(len, groups.chunks(1000))), errors) == (count, [])
        return size

    held(10)  # Fills the caches.
    assert held(3000) - held(1000) < 500 * 2000


@pytest.mark.usefixtures("chunks_of_two")
def test_a_units_rows_may_be_anywhere_in_the_file():
    rows = [
        {"serial": "1", "in_service": "1980", "removed": "1985"},
        *({"serial": serial, "in_service": "1990"} for serial in "23451"),
    ]
    assert "5 units created, 6 installations created" in load("population", "North", rows)[0]
    assert [each.serial for each in Unit.objects.order_by("pk")] == list("12345")


@pytest.mark.usefixtures("chunks_of_two")
def test_the_last_chunk_can_settle_the_date_order_or_refuse_the_file():
    rows = [{"serial": serial, "in_service": "03/04/1990"} for serial in "1234"]
    last = {"serial": "5", "in_service": "25/04/1990"}
    assert "Row 6, column removed" in refusal("population", [*rows, last | {"removed": "1980"}])
    load("population", "North", [*rows, last])
    assert str(Installation.objects.get(unit__serial="1").in_service) == "1990-04-03"


@pytest.mark.usefixtures("chunks_of_two")
def test_doubts_reach_back_to_earlier_chunks():
    rows = [
        {"manufacturer": "Ironbark", "serial": "0417", "station": "St. Mary", "user_id": "T1", "in_service": "1990"},
        {"manufacturer": "Lodestone", "user_id": "T2"},
        {"manufacturer": "Ironbark", "serial": "417", "station": "St Mary", "user_id": "T1", "in_service": "1995"},
        {"manufacturer": "Ironbarc", "serial": "8", "station": "Quarry", "user_id": "T1", "in_service": "1995"},
        {"manufacturer": "Lodeston", "serial": "9"},
    ]
    _, told = load("population", "North", rows)
    assert "Row 4, column serial, “417”: Ironbark 417 may be the same unit as Ironbark 0417." in told
    assert "Row 4, column user_id, “T1”: Ironbark 0417 is in service at this station as T1." in told
    assert "“Ironbarc” is new to you. Did you mean “Ironbark”?" in told
    assert "“Lodeston” is new to you. Did you mean “Lodestone”?" in told
    assert told.count("Warning") == 4


def test_a_station_picks_its_own_unit_among_many_of_one_id():
    stations = ["Quarry", "Birch", "Mill", "Cedar"]
    load("population", "North", [{"serial": each, "station": each, "user_id": "T1"} for each in stations])
    load("failures", "North", "user_id,station,failure_date,reason\nT1,MILL,2000,3\nT1,Birch,2001,3\n")
    assert [each.unit.serial for each in Failure.objects.order_by("pk")] == ["Mill", "Birch"]


@pytest.mark.usefixtures("chunks_of_two")
def test_no_chunk_reads_a_whole_table_or_all_of_a_utilitys_units():
    def plan(sql):
        with connection.cursor() as cursor:
            cursor.execute(f"EXPLAIN QUERY PLAN {sql}" if connection.vendor == "sqlite" else f"EXPLAIN {sql}")
            return [step[-1] for step in cursor.fetchall()]

    with CaptureQueriesContext(connection) as queries:
        load("population", "North", [{"serial": serial, "user_id": f"T{serial}"} for serial in ("1", "2", "3", "")])
    statements = [query["sql"] for query in queries]
    marks = [place for place, sql in enumerate(statements) if sql.startswith("RELEASE")]
    plans = [
        step
        for sql in statements[marks[0] : marks[-2]]
        if sql.startswith(("SELECT", "DELETE")) and "population_" in sql and "sqlite_sequence" not in sql
        for step in plan(sql)
    ]
    assert any("serial_likeness" in step for step in plans)
    assert not [step for step in plans if re.search(r"^SCAN|Seq Scan|\(utility_id=\?\)", step)]


def test_kinds_of_fault_past_the_first_are_counted():
    errors = [RowError(row, message) for row, message in [(5, "c"), (2, "a"), (3, "b"), (9, "a"), (2, "a"), (6, "c")]]
    assert grouped(errors, 1) == ["Rows 2, 9: a", "… and 2 more."]


@pytest.mark.parametrize("limit", ["MAX_MB", "MAX_CELLS"])
def test_only_a_text_file_loaded_by_command_may_pass_the_ordinary_limits(limit, monkeypatch, engineer):
    monkeypatch.setattr(limits, limit, 0)
    assert "2 units created" in load("population", "North", SMALL)[0]
    assert "limit of 0" in refusal("population", workbook(Units=[["manufacturer", "serial"], ["Acme", "3"]]))
    posted = {"kind": "population", "file": SimpleUploadedFile("register.csv", SMALL.encode())}
    assert "limit of 0" in words(engineer.post("/imports/", posted, follow=True))
    assert not Import.objects.exclude(user=None).exclude(survey={})


@pytest.mark.parametrize("limit", ["BULK_MB", "BULK_CELLS", "MAX_ROWS"])
def test_the_command_has_limits_of_its_own(limit, monkeypatch):
    monkeypatch.setattr(limits, limit, 0)
    assert "limit of 0" in refusal("population", SMALL)
