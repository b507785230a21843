import pytest

from failures.models import Failure
from population.models import Deenergization, Installation, Unit
from tests.exchange.importing.support import refusal
from tests.support import load, report, submit, words

REGISTER = "Asset No,Substation,Energized\nTX-1,Mill,1990\n"
pytestmark = pytest.mark.usefixtures("cast")


def test_a_unit_with_only_the_utilitys_id_counts_and_is_found_by_it_in_all_three_files(engineer):
    load("population", "North", REGISTER)
    assert "nothing changed" in load("population", "North", REGISTER)[0]
    load("failures", "North", "Asset No,Date\nTX-1,1995\n", "--set", "reason=forced")
    load("outages", "North", "user_id,deenergized,reenergized\nTX-1,1996,1997\n")
    total = report("example1", "--to", 1999)["total"]
    assert (total["units"], total["service_years"], total["failures"]) == (1, 9, 1)
    for page in (Unit.objects.get(), Failure.objects.get(), Deenergization.objects.get()):
        assert "Provisional unit TX-1" in words(engineer.get(page.get_absolute_url()))
    assert "Provisional" in words(engineer.get("/units/"))


@pytest.mark.slow
def test_a_later_file_completes_it_and_the_old_file_still_fits():
    load("population", "North", REGISTER)
    load("population", "North", [{"serial": "7", "user_id": "TX-1", "in_service": 1990}])
    assert "nothing changed" in load("population", "North", REGISTER)[0]
    load("failures", "North", "user_id,failure_date,reason\nTX-1,1995,1\n")
    assert (str(Unit.objects.get()), Failure.objects.get().unit.serial) == ("Acme 7", "7")


def test_the_form_completes_it_or_leaves_it_provisional(engineer):
    load("population", "North", REGISTER)
    url = f"/units/{Unit.objects.get().uid}/edit/"
    submit(engineer, url, h_kv="230")
    submit(engineer, f"/installations/{Installation.objects.get().uid}/edit/", user_id="TX-2")
    assert (str(Unit.objects.get()), Unit.objects.get().h_kv) == ("Provisional unit TX-2", 230)
    assert submit(engineer, f"/installations/{Installation.objects.get().uid}/edit/", user_id="").status_code == 400
    submit(engineer, url, manufacturer="Acme", serial="7")
    assert str(Unit.objects.get()) == "Acme 7"
    assert submit(engineer, url, serial="").status_code == 400


def test_two_utilities_may_use_the_same_id_and_a_maker_with_no_serial():
    for utility in ("North", "South"):
        load("population", utility, [{"serial": "", "user_id": each} for each in ("T1", "T2")])
    assert (Unit.objects.count(), Unit.objects.awaiting_transfer().count()) == (4, 0)


def test_an_id_that_names_a_position_goes_by_station_and_date():
    units = [("old", "Mill", 1980, 1990), ("new", "Mill", 1991, ""), ("far", "Quarry", 1980, "")]
    load(
        "population",
        "North",
        [{"serial": s, "user_id": "T1", "station": at, "in_service": a, "removed": b} for s, at, a, b in units],
    )
    assert "Several units have this user ID" in refusal("failures", "user_id,failure_date,reason\nT1,1985,1\n")
    load("failures", "North", "user_id,station,failure_date,reason\nT1,Mill,1985,1\nT1,mill,1995,1\nT1,Quarry,1985,1\n")
    assert [each.unit.serial for each in Failure.objects.order_by("pk")] == ["old", "new", "far"]


def test_a_row_with_no_identity_at_all_is_refused():
    assert "or else the unit’s user_id" in refusal("population", [{"serial": "n/a", "station": "Mill"}])


def test_each_stations_t1_is_its_own_unit_once_the_user_says_so():
    register = "Station,user_id,In service\nMill,T1,1990\nQuarry,T1,1995\n"
    assert "at two stations at once" in refusal("population", register)
    load("population", "North", "Station,user_id\nMill,T3\n")
    assert "at two stations at once" in refusal("population", "Station,user_id,In service\nQuarry,T3,2010\n")
    load("population", "North", register, "--ids-by-station")
    load("failures", "North", "Station,user_id,date,reason\nQuarry,T1,2000,1\n", "--ids-by-station")
    assert (Unit.objects.count(), Failure.objects.get().unit.known_as) == (3, "Quarry T1")
