import pytest

from failures.models import Failure
from participants.models import Change, Organisation
from population.models import Deenergization, Installation, Unit
from tests.exchange.importing.support import dates, refusal
from tests.support import CASES, command, load, load_ledger_cases, unit

pytestmark = pytest.mark.usefixtures("cast")


def test_loading_twice_changes_nothing():
    load_ledger_cases("North")
    before = Change.objects.count()
    for kind in ("population", "failures", "outages"):
        assert "nothing changed" in command("load", kind, CASES / "ledger" / f"{kind}.csv", "--org", "North")[0]
    assert Change.objects.count() == before == 22 + 26 + 15 + 6


def test_one_bad_row_stops_everything_and_every_fault_is_named():
    message = refusal(
        "population",
        "manufacturer,serial,h_kv,in_service,removed\nNew Works,1,230,1990,\n"
        "New Works,2,lots,1990,\nNew Works,3,230,1990,1980\n",
    )
    assert "Row 3, column h_kv, “lots”" in message
    assert "Row 4, column removed, “1980”: This is before the in-service date" in message
    assert not Unit.objects.exists() and not Organisation.objects.named("New Works")


def test_repeated_faults_are_grouped():
    message = refusal("population", [{"serial": number, "type": "pole"} for number in range(50)])
    assert "Rows 2, 3, 4, 5, 6, 7, 8, 9 and 42 more, column type, “pole”: Choose from: 1 Power transformer" in message


def test_a_dry_run_saves_nothing():
    assert "1 unit created" in load("population", "North", [{"serial": "1"}], "--dry-run")[0]
    assert not Unit.objects.exists()


def test_a_choice_is_its_number_or_its_wording():
    row = {
        "type": "AUTO TRANSFORMER",
        "application": "(3)",
        "h_connection": "c",
        "factory_tests": "impulse; 1",
        "temperature_rise": "65",
    }
    load(
        "population", "North", [{"serial": serial, "cooling": serial, **row} for serial in ("OA/FA", "onan/onaf", "2")]
    )
    for each in Unit.objects.all():
        assert (each.cooling, each.type, each.application, each.h_connection) == (2, 2, 3, 3)
        assert (each.factory_tests, each.temperature_rise) == ((1, 3), 3)
    load(
        "failures",
        "North",
        [{"serial": "2", "failure_date": "1990", "reason": "Defect", "causes": "unknown", "disposition": "unknown"}],
    )
    assert (Failure.objects.get().causes, Failure.objects.get().disposition) == ((23,), None)


def test_a_matching_row_updates_its_columns_and_leaves_the_rest():
    load(
        "population",
        "North",
        [{"serial": "1", "h_kv": 230, "plant": "Here", "station": "Mill", "in_service": "1990-03-17"}],
    )
    load("population", "North", [{"serial": "1", "plant": "", "mva": 60, "in_service": "03/1990", "removed": "1999"}])
    assert (unit("1").h_kv, unit("1").plant, unit("1").mva) == (230, "", (60,))
    assert dates(Installation, "station", "in_service", "removed") == [("Mill", "1990-03-17", "1999")]


def test_a_dated_row_completes_an_undated_one_and_an_undated_row_undoes_nothing():
    undated = [{"serial": "1", "station": "Mill", "in_service": ""}]
    load("population", "North", undated)
    load("population", "North", [{"serial": "1", "in_service": "1990"}])
    load("population", "North", undated)
    assert dates(Installation, "station", "in_service") == [("Mill", "1990")]


def test_an_undated_row_for_a_unit_that_has_moved_is_unclear():
    load(
        "population",
        "North",
        [{"serial": "1", "in_service": "1980", "removed": "1985"}, {"serial": "1", "in_service": "1990"}],
    )
    assert "This could be the installation of 1980 or" in refusal("population", [{"serial": "1", "station": "Mill"}])


def test_failures_match_on_reference_or_else_on_date_and_reason():
    load("population", "North", [{"serial": "1", "in_service": "1980"}])
    load("failures", "North", [{"serial": "1", "failure_date": "1990-03", "reason": reason} for reason in (1, 3)])
    load("failures", "North", [{"serial": "1", "failure_date": "1990-03-17", "reason": 1, "reference": "A"}])
    load("failures", "North", [{"serial": "1", "failure_date": "1991", "reason": 2, "reference": "a"}])
    assert dates(Failure, "failure_date", "reason") == [("1991", "2"), ("1990-03", "3")]


def test_two_failures_in_one_month_are_told_apart_by_reference():
    load("population", "North", [{"serial": "1", "in_service": "1980"}])
    rows = [
        {"serial": "1", "failure_date": "1990-03", "reason": 1, "reference": reference} for reference in ("", "B", "C")
    ]
    load("failures", "North", rows[:1])
    load("failures", "North", rows)
    assert "nothing changed" in load("failures", "North", rows)[0]
    assert Failure.objects.count() == 3


def test_a_deenergization_gains_its_end():
    load("population", "North", [{"serial": "1", "in_service": "1980"}])
    for end in ("", "1991"):
        load("outages", "North", [{"serial": "1", "deenergized": "1990", "reenergized": end}])
    assert dates(Deenergization, "deenergized", "reenergized") == [("1990", "1991")]


@pytest.mark.parametrize(
    "row", [{"serial": "1"}, {"serial": "1", "in_service": "1990"}, {"serial": "stored", "in_service": "1990"}]
)
def test_the_same_key_twice_names_both_rows(row):
    load("population", "North", [{"serial": "stored", "in_service": "1990"}])
    message = refusal("population", [row, row]).lower()
    assert "row 2" in message and "row 3" in message


def test_rows_of_one_unit_must_agree_on_its_nameplate():
    rows = [
        {"serial": "1", "h_kv": 230, "in_service": "1980", "removed": "1985"},
        {"serial": "1", "in_service": "1990"},
    ]
    assert "rows disagree. Make them agree. See also row 2" in refusal("population", [rows[0], rows[1] | {"h_kv": 345}])
    load("population", "North", rows)
    assert unit("1").h_kv == 230


def test_a_failure_needs_one_of_the_utilitys_own_units():
    load("population", "South", [{"serial": "1"}])
    held, unknown = (refusal("failures", [{"serial": serial, "failure_date": "1990", "reason": 1}]) for serial in "12")
    assert "North has no unit of this maker and serial" in held
    assert held.replace("“1”", "“2”") == unknown


def test_a_withdrawn_record_stays_withdrawn(engineer):
    load("population", "North", [{"serial": "1"}])
    engineer.post(f"/units/{unit('1').uid}/withdraw/", {"version": 1})
    assert "was withdrawn, so the row is skipped" in load("population", "North", [{"serial": "1"}])[1]
    assert unit("1").withdrawn


def test_day_order_comes_from_the_file_or_the_user():
    assert "--date-order" in refusal("population", [{"serial": "1", "in_service": "03/04/1990"}])
    load("population", "North", [{"serial": "1", "in_service": "03/04/1990"}], "--date-order", "mdy")
    load("population", "North", [{"serial": "2", "in_service": "03/04/1990", "removed": "25/04/1995"}])
    assert dates(Installation, "in_service") == [("1990-03-04",), ("1990-04-03",)]


def test_columns_that_are_unknown_missing_or_doubled():
    assert (
        "“in_servce” is not loaded. Is it in_service?"
        in load("population", "North", [{"serial": "1", "in_servce": "1990"}])[1]
    )
    assert "needs the column failure_date" in refusal("failures", [{"serial": "1", "reason": 1}])
    assert "are both serial" in refusal("population", "manufacturer,S/N,Serial No.\nAcme,1,2\n")
