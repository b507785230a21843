import csv
from datetime import datetime
from itertools import pairwise

import pytest
from django.core.management import CommandError

from exchange.models import Import
from failures.models import Failure
from outage_log.models import LoggedOutage
from population.dossier import open_dossiers
from population.ledger_sync import units_out_of_step
from tests.outage_log.support import CASE, entry, figures, judge, listed, load_case, load_rows, triage
from tests.support import command, load, shared_data, submit


def test_the_case_loads_with_no_mapping_and_sets_the_breaker_aside(register):
    out, err = load_case()
    assert out == "Read 12 rows: 11 log entries created; 1 set aside.\n"
    assert "CB-2231" in err and "not loaded" not in err
    # The one entry with no end says that its unit was scrapped.
    assert "has no end" not in err
    first = listed()["E-101"]
    assert (first["start"], first["end"], first["verdict"]) == ("2015-03-14T02:17:00", "2015-04-02T16:40:00", None)
    assert (first["component"], first["details"]) == ("HV bushing B phase", "87T operated")
    assert figures() == (11, 0, 58.75)


def test_an_overlapping_export_doubles_nothing_keeps_verdicts_and_points_out_changes(case):
    judge("forced", "E-101")
    assert "nothing changed" in load_case()[0]
    later = (CASE / "log.csv").read_text().replace("02/04/2015 16:40", "03/04/2015 02:17")
    out, err = load("log", "North", later + "E-113,4001,Mill Road,30/12/2024 01:00,30/12/2024 02:00,Forced,,Bird,,\n")
    assert "1 log entry created" in out and "1 log entry changed" in out
    assert "“E-101”: This entry has changed since it was loaded: end, end time. It keeps its verdict" in err
    assert (LoggedOutage.objects.count(), listed()["E-101"]["verdict"]) == (12, "forced")
    assert Failure.objects.get().total_outage_days == 20


def test_an_event_that_an_export_moves_to_another_unit_is_pointed_out(register):
    row = "{},{},2020-01-01 10:00,2020-01-01 11:00,,,,".format
    load_rows(row("A", 4001), row("B", 4001))
    # B took out a second unit, which is no change to the first.
    err = load_rows(row("A", 4002), row("B", 4001), row("B", 4002))[1]
    assert err.count("already in the log for another unit") == 1 and "Row 2," in err


def test_entries_with_no_reference_are_known_by_their_start(register):
    rows = [",4001,2020-03-01 10:00,,,,Bird,", ",4001,2020-03-01 14:00,2020-03-01 15:00,,,Bird,"]
    out, err = load_rows(*rows, rows[1])
    assert "2 log entries created" in out and "repeats an earlier row" in err
    assert "1 log entry changed" in load_rows(",4001,2020-03-01 10:00,2020-03-01 10:30,,,Bird,", rows[1])[0]
    # The older export does not take the end away again.
    assert "nothing changed" in load_rows(*rows)[0]
    assert sorted(LoggedOutage.objects.values_list("duration", flat=True)) == [0.5, 1]


def test_a_duration_stands_for_the_end(register):
    load_rows(
        "A,4001,2020-02-28 23:00,1560", "B,4001,2020-05-01 00:00,2 d", header="reference,user_id,start,Duration (min)"
    )
    assert [row["end"] for row in listed().values()] == ["2020-03-01T01:00:00", "2020-05-03T00:00:00"]


def test_a_duration_is_kept_across_a_change_of_the_clocks_and_doubted_otherwise(register):
    header = "reference,user_id,start,end,Duration (min)"
    rows = "A,4001,2024-03-10 01:30,2024-03-10 03:30,60", "B,4001,2024-04-10 01:30,2024-04-10 03:30,900"
    assert "Row 3, column Duration (min), “900”: This does not agree" in load_rows(*rows, header=header)[1]
    assert (entry("A").duration, entry("B").duration) == (1, 2)
    assert "nothing changed" in load_rows(*rows, header=header)[0]


def test_a_misspelt_station_is_named(register):
    _, err = load_rows("Mill Rd,T9,2020-01-01,2020-01-02", header="station,user_id,start,end")
    assert "no transformer at “Mill Rd” in your register. Check the spelling." in err


def test_a_row_about_other_equipment_is_no_error_even_if_it_cannot_be_read(register):
    out, _ = load_rows("A,Line 7,last spring,,,,,", "B,,2020-01-01,,,,,", "C,4001,2020-01-01,2020-01-02,,,,")
    assert out == "Read 3 rows: 1 log entry created; 2 set aside.\n"


@pytest.mark.parametrize(
    ("row", "message"),
    [("A,4001,2020-03-01 10:00,2020-03-01 09:00,,,,", "before the start"), ("A,4001,2020-03,,,,,", "Give the day")],
)
def test_a_transformers_bad_row_is_refused(register, row, message):
    with pytest.raises(CommandError) as refusal:
        load_rows(row)
    assert message in refusal.value.__notes__[0]
    assert not LoggedOutage.objects.exists()


def test_an_equipment_number_follows_the_unit_that_held_the_position(cast):
    place = {"station": "Mill", "user_id": "T1"}
    old = {"serial": "old", "in_service": "1990-01-01", "removed": "2018-06-10", **place}
    load("population", "North", [old, {"serial": "new", "in_service": "2018-06-20", "removed": "2020-01-01", **place}])
    days = {"A": "2017-01-01", "B": "2018-06-10", "C": "2018-06-25", "D": "2019-01-01", "E": "2021-01-01"}
    out, err = load_rows(*(f"{name},T1,{day},{day},,,," for name, day in days.items()))
    assert {name: row["serial"] for name, row in listed().items()} == {"A": "old", "B": "old", "C": "new", "D": "new"}
    assert "1 set aside" in out and "held this position" in err


def test_undoing_a_load_takes_back_its_time_off_and_the_reports_that_rules_made(register, engineer):
    triage("rule", "--contains", "component=bushing", "--verdict", "forced")
    assert "2 reports created" in load_case()[0]
    command("imports", "undo", Import.objects.get(kind="log").uid)
    assert not LoggedOutage.objects.exists() and not Failure.objects.exists()
    assert figures() == (0, 0, 60)


def test_an_export_loads_into_another_utility_with_the_same_figures(case):
    judge("forced", "E-106", "E-107", "--together")
    judge("forced", "E-104")
    exported = command("export", "log", "--org", "North")[0]
    assert "nothing changed" in load("log", "North", exported)[0]
    command("load", "population", CASE / "register.csv", "--org", "South")
    assert "2 reports created" in load("log", "South", exported.replace("North,", "South,"))[0]


def test_a_save_reads_no_short_entries_yet_counts_a_chain_of_them(register, engineer):
    # Two shifts a day, with no gap, from 1 January to 1 May.
    edges = [
        f"2020-{m:02}-{d:02} {h}:00"
        for m, n in enumerate((31, 29, 31, 30), 1)
        for d in range(1, n + 1)
        for h in ("06", "18")
    ]
    edges.append("2020-05-01 06:00")
    shifts = [f",4001,{start},{end},,,," for start, end in pairwise(edges)]
    nights = [row.replace("4001", "4002") for row in shifts[1::2]]
    trips = [f",4003,2020-01-{day:02} 10:00,2020-01-{day:02} 11:00,,,," for day in range(1, 29)]
    load_rows(*shifts, *nights, *trips)
    assert figures()[2] == pytest.approx(60 - 4 / 12)
    assert not list(units_out_of_step())
    unit = LoggedOutage.objects.latest("pk").unit
    dossier = open_dossiers([unit.pk])[0]
    assert len(dossier.loaded) == len(dossier.facts()) == 1
    assert (
        submit(
            engineer, f"/units/{unit.uid}/log/new/", start="2020-01-05", start_time="10:00", duration="1"
        ).status_code
        == 400
    )


def test_all_206_entries_of_a_real_log(cast):
    path = shared_data("bpa") / "outages-2024.csv"
    rows = list(csv.DictReader(path.open(encoding="utf-8")))
    load(
        "population",
        "North",
        [{"manufacturer": "", "user_id": name, "in_service": 2000} for name in {row["Name"] for row in rows}],
    )
    out, err = command("load", "log", path, "--org", "North", "--map", "Name=user_id", "--map", "ID=reference")
    assert out == "Read 206 rows: 206 log entries created.\n"
    assert "agree" not in err and err.count("has no end") == 3
    found = listed()
    for row in rows:
        ours = found[row["ID"]]
        if row["InDatetime"]:
            minutes = (datetime.fromisoformat(ours["end"]) - datetime.fromisoformat(ours["start"])).total_seconds() / 60
            assert minutes == int(row["DurationMin"]) == round(ours["hours"] * 60)
    assert sum(row["end"] is None for row in found.values()) == 3
    # The durations alone give the same ends.
    mapping = ("--map", "Name=user_id", "--map", "ID=reference", "--map", "InDatetime=")
    LoggedOutage.objects.all().delete()
    command("load", "log", path, "--org", "North", *mapping)
    assert {name: row["end"] for name, row in listed().items()} == {name: row["end"] for name, row in found.items()}
