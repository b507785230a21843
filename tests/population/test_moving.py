import pytest

from population.models import Deenergization, Installation
from tests.support import filled, groups, load, report, submit, words


def years():
    return report("example1", "--to", "1999")["total"]["service_years"]


def test_removal_and_reentry(engineer, transformer):
    submit(engineer, f"/installations/{Installation.objects.get().uid}/remove/", removed="01/1993")
    assert years() == 3
    submit(engineer, f"/units/{transformer.uid}/install/", station="Quarry", in_service="01/1995")
    rows = groups(report("rates", "--by", "station", "--org", "North", "--to", "1999"))
    assert {name: row["service_years"] for name, row in rows.items()} == {"Mill": 3, "Quarry": 5}
    page = words(engineer.get(transformer.get_absolute_url()))
    assert "1993-01 Not counted until 1995-01: 2.00 years. No service on record at the time" in page


def test_a_move_ends_the_present_installation(engineer, transformer):
    submit(engineer, f"/units/{transformer.uid}/install/", left="1993-01", station="Quarry", in_service="1993-03")
    assert str(Installation.objects.get(station="Mill").removed) == "1993-01"
    assert years() == 10


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ({"in_service": "1995"}, "has no removal date"),
        ({"left": "1996", "in_service": "1995"}, "overlaps"),
        ({"in_service": "1980"}, "Give a removal date of 1990-01 or earlier"),
        ({"in_service": "1990-01-20", "removed": "1990-01-25"}, "already has an installation"),
        ({"left": "1980", "in_service": "1995"}, "before the in-service date"),
    ],
)
def test_installations_cannot_overlap(engineer, transformer, typed, message):
    response = submit(engineer, f"/units/{transformer.uid}/install/", **typed)
    assert (response.status_code, message in words(response)) == (400, True)
    assert Installation.objects.get().removed is None


def test_reentering_a_unit_that_a_failure_made_a_spare_fills_in_its_removal(engineer, transformer):
    load("failures", "North", [{"serial": "7", "failure_date": "1992-01", "reason": 1, "disposition": "use as spare"}])
    submit(engineer, f"/units/{transformer.uid}/install/", station="Quarry", in_service="1995-01")
    assert (str(Installation.objects.get(station="Mill").removed), years()) == ("1992-01", 7)


@pytest.mark.parametrize(
    ("failed", "reentered"), [("1995-06", "1995-06"), ("1995-06-10", "1995-06-10"), ("1995", "1995-09")]
)
def test_a_unit_made_a_spare_can_be_reentered_at_once(transformer, failed, reentered):
    load("failures", "North", [{"serial": "7", "failure_date": failed, "reason": 1, "disposition": "use as spare"}])
    load("population", "North", [{"serial": "7", "station": "Quarry", "in_service": reentered}])
    assert str(Installation.objects.get(station="Mill").removed) == failed
    assert groups(report("rates", "--by", "station", "--org", "North"))["Mill"]["failures"] == 1


def test_a_deenergization(engineer, transformer):
    url = f"/units/{transformer.uid}/deenergize/"
    assert "before it was de-energized" in words(submit(engineer, url, deenergized="1992", reenergized="1991"))
    submit(engineer, url, deenergized="1992-01", reenergized="1992-07")
    assert years() == 9.5
    assert "already has a de-energization" in words(submit(engineer, url, deenergized="1992"))
    submit(engineer, f"/deenergizations/{Deenergization.objects.get().uid}/edit/", reenergized="")
    assert years() == 2
    assert "De-energized ·" in words(engineer.get(transformer.get_absolute_url()))


def test_a_move_from_a_stale_page_is_refused(signed_in, transformer):
    url, slow = f"/units/{transformer.uid}/install/", signed_in("engineer")
    page = filled(slow.get(url)) | {"left": "1995-01", "in_service": "1995-02", "station": "Quarry"}
    submit(signed_in("manager"), f"/installations/{Installation.objects.get().uid}/remove/", removed="1993-01")
    response = slow.post(url, page)
    assert (response.status_code, filled(response)["station"], Installation.objects.count()) == (409, "Quarry", 1)
    assert "Changed by manager" in words(response)


def test_a_double_submit_of_a_move_makes_one_installation(engineer, transformer):
    url = f"/units/{transformer.uid}/install/"
    page = filled(engineer.get(url)) | {"left": "1995-01", "in_service": "1995-02"}
    assert engineer.post(url, page).url == engineer.post(url, page).url
    assert Installation.objects.count() == 2


def test_withdrawing_a_move_points_out_the_removal_that_it_leaves(engineer, transformer):
    submit(engineer, f"/units/{transformer.uid}/install/", left="1993-01", station="Quarry", in_service="1993-03")
    response = engineer.post(
        f"/installations/{Installation.objects.get(station='Quarry').uid}/withdraw/", {"version": 1}, follow=True
    )
    assert "The removal on 1993-01 still ends the installation of 1990-01" in words(response)


def test_reentering_a_scrapped_unit_is_questioned(engineer, transformer):
    load("failures", "North", [{"serial": "7", "failure_date": "1992-01", "reason": 1, "disposition": "scrapped"}])
    assert "was scrapped" in words(submit(engineer, f"/units/{transformer.uid}/install/", in_service="1995"))


def test_a_station_is_one_whatever_its_case(transformer):
    load(
        "population",
        "North",
        [{"serial": name, "station": name[:4], "in_service": "1990"} for name in ("MILL", "Mill2")],
    )
    assert {name: row["units"] for name, row in groups(report("rates", "--by", "station")).items()} == {
        "Mill (North)": 3
    }
