"""What a process reads and holds for each audience, also while others are saving."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from core.memory import memory
from failures.held_ledger import held_ledger
from participants.models import Revision
from population.ledger_columns import Stretches
from reports.catalogue import CATALOGUE
from tests.support import load, submit, unit


def add_units(utility, *serials, maker="Acme"):
    load("population", utility, [{"manufacturer": maker, "serial": name, "in_service": "2000"} for name in serials])


@pytest.fixture
def reads(cast, monkeypatch):
    """The utility of each stretch that is read from the database."""
    add_units("North", "N1", "N2")
    add_units("South", "S1", "S2", "S3", maker="Bolt")
    utilities = []
    read = Stretches.read

    def noting(rows):
        stretches = read(rows)
        utilities.extend(stretches.utility.tolist())
        return stretches

    monkeypatch.setattr(Stretches, "read", staticmethod(noting))
    return utilities


def test_an_audience_reads_and_holds_only_its_own_rows(cast, reads):
    assert len(held_ledger(cast.analyst, None).stretches) == 5
    for user, chosen, serials in (
        (cast.engineer, None, ["N1", "N2"]),
        (cast.rival, None, ["S1", "S2", "S3"]),
        (cast.maker, None, ["N1", "N2"]),
        (cast.analyst, cast.north, ["N1", "N2"]),
        (cast.engineer, cast.south, []),
        (cast.maker, cast.south, []),
    ):
        reads.clear()
        assert sorted(held_ledger(user, chosen).stretches.unit) == [unit(serial).pk for serial in serials]
        assert len(reads) == len(serials)


def test_colleagues_share_one_copy(cast, reads):
    held = held_ledger(cast.engineer, None)
    assert held_ledger(cast.viewer, None) is held
    assert held_ledger(cast.manager, cast.north) is held


def test_another_utilitys_save_costs_a_utility_nothing(cast, reads, engineer):
    def queries():
        with CaptureQueriesContext(connection) as captured:
            for url in ("/", "/reports/rates/?by=station"):
                assert engineer.get(url).status_code == 200
        return len(captured)

    cold = queries()
    warm = queries()
    held = held_ledger(cast.engineer, None)
    add_units("South", "S4", maker="A new maker")
    reads.clear()
    assert queries() == warm < cold
    assert held_ledger(cast.engineer, None) is held
    assert reads == []


def test_the_pools_ledger_reads_again_only_the_utility_that_saved(cast, reads):
    held_ledger(cast.analyst, None)
    add_units("North", "N3")
    reads.clear()
    renewed = held_ledger(cast.analyst, None).stretches
    assert reads == [cast.north.pk] * 3
    memory.clear()
    afresh = held_ledger(cast.analyst, None).stretches
    assert list(renewed.values_list("pk", "unit", "start")) == list(afresh.values_list("pk", "unit", "start"))


def test_marks_do_not_pile_up(cast, signed_in):
    for number in range(3):
        add_units("North", f"N{number}")
        submit(signed_in("admin"), f"/organisations/{cast.acme.uid}/", name=f"Acme {number}")
    owners = Revision.objects.values_list("utility", flat=True)
    assert sorted(owners, key=lambda key: key or 0) == [None, cast.north.pk, cast.south.pk]


def test_threads_that_report_while_another_saves_see_whole_saves_and_never_an_old_one(transactional_db, cast):
    saves = 8
    committed = [0]
    finished = threading.Event()

    def units_seen(user):
        definition = CATALOGUE["rates"]
        form = definition.form(user, {"by": "station", "from": "2000", "to": "2009", "where": "h_kv = 230"})
        assert form.is_valid()
        table = definition.run(form).body.table
        units = table.total.values["units"]
        # Stations and the filter come from queries of their own, which must be of the same moment as the columns.
        assert [row.values["service_years"] for row in table.rows] == [20] * (units // 2)
        assert table.total.values["service_years"] == 10 * units
        return units

    def keep_reporting(user):
        try:
            while not finished.wait(0.01):
                at_least = 2 * committed[0]
                assert units_seen(user) >= at_least
            return units_seen(user)
        finally:
            connection.close()

    with ThreadPoolExecutor(3) as threads:
        readers = [threads.submit(keep_reporting, user) for user in (cast.engineer, cast.viewer, cast.analyst)]
        try:
            for number in range(saves):
                place = {"station": f"Yard {number}", "h_kv": 230, "in_service": "2000"}
                load("population", "North", [{"serial": f"{number}{half}", **place} for half in "ab"])
                committed[0] += 1
        finally:
            finished.set()
        assert [reader.result() for reader in readers] == [2 * saves] * 3
