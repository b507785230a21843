import pytest

from failures.models import Failure
from population.models import Deenergization, Installation, Unit
from tabular.partial_date import PartialDate
from tests.population.extras import enter, put
from tests.support import command, load

MODELS = (Unit, Installation, Failure, Deenergization)


def stored(utility):
    rows = (each for model in MODELS for each in model.objects.all() if each.unit.utility == utility)
    return sorted(sorted(each.full_snapshot().items()) for each in rows)


@pytest.mark.slow
@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_own_columns_and_kept_text_load_back(cast, tmp_path, ending):
    undated = (Failure, {"reason": 1, "kept:failure_date": "spring", "own:Weather": "=sleet"})
    unexplained = (Failure, {"failure_date": PartialDate(1995), "kept:reason": "Disparo"})
    nameplate = {"own:Región": "NA", "own:2019": "007", "kept:h_kv": "690"}
    enter(cast, "1", nameplate, {"kept:removed": "Retired"}, undated, unexplained)
    enter(cast, "2", {}, {"in_service": None, "kept:in_service": "old"}, (Deenergization, {"kept:deenergized": "?"}))
    before, files = stored(cast.north), {}
    for kind in ("population", "failures", "outages"):
        files[kind] = tmp_path / f"{kind}.{ending}"
        command("export", kind, "--org", "North", "--output", files[kind])
        command("load", kind, files[kind], "--org", "North")
    assert stored(cast.north) == before and not Unit.objects.filter(version=2)

    for model in reversed(MODELS):
        model.objects.all().delete()
    for kind, path in files.items():
        command("load", kind, path, "--org", "North")
    assert stored(cast.north) == before


def test_loading_a_dirty_file_again_undoes_no_mending(cast):
    enter(cast, "1")
    rows = [{"serial": "1", "failure_date": "spring", "reason": 1}]
    load("failures", "North", rows, "--keep-unreadable")
    put(Failure.objects.get(), {"failure_date": PartialDate(1998, 4)})
    load("failures", "North", rows, "--keep-unreadable")
    assert [(str(each.failure_date), each.kept) for each in Failure.objects.all()] == [("1998-04", {})]
