import pytest

from failures.models import Failure
from population.models import Unit
from tests.support import command, groups, has_cells, left_out, load, report, submit, unit, words


@pytest.fixture(autouse=True)
def fleets(cast):
    """Ten years of service each: North has an Acme and a Bolt, and South has an Acme."""
    service = {"in_service": "1990", "removed": "2000"}
    load(
        "population",
        "North",
        [
            {"serial": "N1", "station": "Mill", "user_id": "T1", **service},
            {"manufacturer": "Bolt", "serial": "N2", **service},
        ],
    )
    load("population", "South", [{"serial": "S1", "station": "Quarry", **service}])
    load("failures", "North", [{"serial": "N1", "failure_date": "1995", "reason": 1, "details": "Squirrel"}])


@pytest.mark.parametrize(
    ("name", "years", "failures"),
    [
        ("viewer", 20, 1),
        ("rival", 10, 0),
        ("maker", 20, 1),
        ("other_maker", 10, 0),
        ("analyst", 30, 1),
        ("admin", 30, 1),
    ],
)
def test_each_sees_their_own_rate(signed_in, name, years, failures):
    for total in (
        report("example1", "--as", name)["total"],
        signed_in(name).get("/reports/example1.json").json()["total"],
    ):
        assert (total["service_years"], total["failures"]) == (years, failures)


def test_a_maker_cannot_search_sort_or_group_by_what_is_not_shared(signed_in):
    maker = signed_in("maker")

    def found():
        pages = (
            "/units/?q=Mill",
            "/units/?q=T1",
            "/failures/?q=Squirrel",
            "/reports/rates/records/?in_station=mill (North)",
        )
        return [maker.get(page).context["table"].paginator.count for page in pages]

    assert found() == [0, 0, 0, 0]
    assert list(groups(report("rates", "--by", "station", "--as", "maker"))) == ["Not stated or not shared"]
    for sort in ("station", "-station"):
        assert [row.record.serial for row in maker.get(f"/units/?sort={sort}").context["table"].rows] == ["N1", "S1"]
    command("org", "set", "North", "--shares-details", "yes")
    assert found() == [1, 1, 1, 1]
    assert "Squirrel" in words(maker.get(Failure.objects.get().get_absolute_url()))
    assert "Quarry" not in words(maker.get("/units/"))


def test_a_serial_that_another_utility_holds_is_kept_as_a_pending_transfer(signed_in):
    rival = signed_in("rival")
    saved = submit(rival, "/units/new/", manufacturer="Acme", serial="n1", in_service="2001", removed="2003")
    page = words(rival.get(saved.url))
    assert "pending transfer" in page
    assert not any(secret in page for secret in ("North", "Mill", "1990", "1995"))
    result = report("example1", "--as", "rival")
    assert (result["total"]["service_years"], left_out(result)["pending_transfer"]) == (10, (1, 2, 0))
    assert not unit("N1").pending_transfer

    submit(rival, f"{saved.url}edit/", serial="S2")
    assert report("example1", "--as", "rival")["total"]["service_years"] == 12


def test_a_likely_duplicate_is_never_another_utilitys(signed_in):
    assert submit(signed_in("rival"), "/units/new/", manufacturer="Acme", serial="N-1").status_code == 302


def test_choice_lists_hold_only_what_the_user_has_met(cast):
    from participants.models import Organisation

    def names(user):
        return sorted(each.name for each in Organisation.objects.visible_to(user))

    assert names(cast.rival) == ["Acme", "South"]
    assert names(cast.other_maker) == ["Bolt", "North"]
    Unit.objects.filter(serial="S1").update(withdrawn=True)
    assert names(cast.maker) == ["Acme", "North"]


def test_only_a_manager_changes_the_records_window(signed_in, cast):
    url = f"/organisations/{cast.north.uid}/"
    statuses = [
        signed_in(name).post(url, {"records_from": "1998", "version": 1}).status_code
        for name in ("engineer", "rival", "maker", "manager")
    ]
    assert statuses == [403, 404, 404, 302]
    assert report("example1", "--as", "viewer")["total"]["service_years"] == 4
    assert has_cells(signed_in("viewer").get(url), "1950-01", "1998-01")
