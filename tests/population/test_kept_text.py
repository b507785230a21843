import pytest

from exchange.importing.undo import undo
from exchange.models import Import, Stage
from failures.models import Failure
from participants.history import history_entries
from participants.models import Change
from population.models import Installation, OwnColumn, State
from records.exceptions import RefusedError
from tabular.partial_date import PartialDate
from tests.population.extras import enter, put
from tests.support import groups, left_out, report, unit

DECADE = ("--from", 1990, "--to", 1999)
FAILED = {"failure_date": PartialDate(1995), "reason": 1}


def test_a_value_clears_kept_text_and_the_history_shows_both(cast):
    put(enter(cast, "1", {"kept:mva": "30 or 40"}), {"plant": "Lyon", "mva": ()})
    assert unit("1").kept == {"mva": "30 or 40"}
    put(unit("1"), {"mva": (40.0,)})
    assert unit("1").kept == {}
    assert history_entries(Change.objects.all()[:1])[0].differences == [
        ("(16) MVA (MVAR) ratings", "", "40 MVA"),
        ("(16) MVA (MVAR) ratings: kept text", "30 or 40", ""),
    ]
    assert not put(unit("1"), {"kept:mva": "30 or 40"}).counts


def test_a_retired_unit_with_no_date_earns_no_service(cast):
    enter(cast, "1", {}, {"kept:removed": "Retired"})
    enter(cast, "2", {}, {"in_service": None, "kept:in_service": "old"})
    enter(cast, "3")
    document = report("rates", *DECADE)
    assert document["total"]["service_years"] == 10
    assert left_out(document)["unmended"] == (2, 10, 0) and "no_in_service_date" not in left_out(document)
    assert unit("1").position.state == State.REMOVAL_UNDATED


def test_a_voltage_in_doubt_is_in_no_class_but_still_counts(cast):
    enter(cast, "1", {"kept:h_kv": "690", "mva": (0.08,)})
    rows = groups(report("example1", *DECADE))
    assert (rows["765"]["units"], rows["Not stated"]["service_years"]) == (0, 10)


@pytest.mark.parametrize("item", ["failure_date", "reason", "total_outage_days", "disposition"])
def test_an_unreadable_form_2_takes_the_service_out_with_it(cast, item):
    enter(cast, "1", {}, {}, (Failure, FAILED | {item: None, f"kept:{item}": "?!"}))
    document = report("rates", *DECADE)
    assert (document["total"]["service_years"], document["total"]["failures"]) == (0, 0)
    assert left_out(document)["unmended"] == (1, 10, 1)


def test_cells_that_decide_nothing_leave_the_unit_in(cast):
    defect = {"reason": 3, "kept:failure_date": "spring"}
    enter(cast, "1", {}, {}, (Failure, FAILED | {"kept:causes": "gremlins"}), (Failure, defect))
    total = report("rates", *DECADE)["total"]
    assert (total["service_years"], total["failures"]) == (10, 1)


def test_a_required_item_needs_a_value_or_kept_text(cast):
    enter(cast, "1", {}, {}, (Failure, {"reason": 1, "kept:failure_date": "spring"}))
    with pytest.raises(RefusedError, match="This is needed"):
        put(Failure.objects.get(), {"kept:failure_date": ""})


def test_headings_are_spelt_one_way_and_listed_while_in_use(cast):
    enter(cast, "1", {"own:Región": "Norte"})
    enter(cast, "2", {"own:REGIÓN ": "Sur"})
    assert unit("2").own == {"Región": "Sur"}
    put(unit("1"), {"own:Región": ""})
    assert OwnColumn.objects.get().heading == "Región"
    put(unit("2"), {"own:región": ""})
    assert not OwnColumn.objects.exists()


def test_undoing_an_import_restores_kept_text_and_own_columns(cast):
    enter(cast, "1", {"kept:mva": "big", "own:Region": "East"})
    job = Import.objects.create(utility=cast.north, kind="population", filename="a.csv", stage=Stage.LOADED)
    put(unit("1"), {"mva": (9.0,), "own:Region": "West", "own:Owner": "Us"}, batch=job.uid)
    put(Installation.objects.get(), {"kept:removed": "Retired"}, batch=job.uid)
    undo(job, cast.engineer)
    assert (unit("1").mva, unit("1").extras()) == ((), {"kept:mva": "big", "own:Region": "East"})
    assert not Installation.objects.get().kept and OwnColumn.objects.count() == 1


def test_a_row_with_the_old_text_still_finds_its_report_after_the_date_is_mended(cast):
    row = {"failure_date": None, "kept:failure_date": "spring", "reason": 1}
    enter(cast, "1", {}, {}, (Failure, row), (Failure, FAILED))
    put(Failure.objects.get(failure_date=None), {"failure_date": PartialDate(1998, 4)})
    finds = Failure.match_tests(row, [row])[0]
    assert [str(each.failure_date) for each in Failure.objects.all() if finds(each)] == ["1998-04"]
