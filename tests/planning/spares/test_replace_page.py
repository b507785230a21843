import pytest

from failures.models import Failure, UnitReplacement
from population.models import Unit
from tests.planning.spares.conftest import DESIGN, add_fleet, add_group, add_spares
from tests.support import filled, load, submit, unit, words

pytestmark = pytest.mark.usefixtures("today")
ANSWERS = {"removed": "2020-02-21", "in_service": "2020-03-05", "fate": "other"}


@pytest.fixture
def page(cast):
    """The address at which Elm T1 is replaced. Elm T2 stands beside it."""
    elm = {**DESIGN, "station": "Elm"}
    load("population", "North", [{"serial": "old", "user_id": "T1", **elm}, {"serial": "next", "user_id": "T2", **elm}])
    add_spares("kept")
    return address("old")


def address(serial):
    return f"{unit(serial).get_absolute_url()}replace/"


@pytest.mark.parametrize("typed", ["", 4])
def test_installing_the_last_spare_makes_its_group_short(engineer, typed):
    # Kogan's stock for this fleet is 4: see test_plans.py.
    add_fleet()
    add_spares("last")
    add_group(engineer, on_order=3, on_hand=typed)
    for _ in ("cold", "warm"):
        assert "No spares group is short" in words(engineer.get("/home/spares/"))
        assert "Every group with a plan has the spares that it needs" in words(engineer.get("/review/"))
    assert submit(engineer, address("s39"), successor=unit("last").uid, **ANSWERS).status_code == 302
    assert "1 spare short in your groups" in words(engineer.get("/home/spares/"))
    assert "The stock is 1 spare short: 1 for “Small”" in words(engineer.get("/review/"))
    engineer.post(f"{UnitReplacement.objects.get().get_absolute_url()}undo/")
    assert "No spares group is short" in words(engineer.get("/home/spares/"))


def test_fitting_spares_come_first_and_the_others_say_why(engineer, page):
    add_spares("big", mva=20)
    add_spares("a-small", mva=7.5)
    add_spares("a-wrong", x_kv=4.16, ltc_type=1)
    response = engineer.get(page)
    assert [candidate.unit.serial for candidate in response.context["fitting"]] == ["kept", "big"]
    assert "It has 7.5 MVA, less than this unit’s 10." in words(response)
    assert "Its X winding is 4.16 kV, not 12. It has no LTC." in words(response)
    add_group(engineer, mva_over=5, mva_up_to=10)
    assert [spare.unit.serial for spare in engineer.get(page).context["fitting"]] == ["kept", "big", "a-small"]

    asked = submit(engineer, page, successor=unit("a-wrong").uid, **ANSWERS)
    assert "Acme a-wrong does not fit" in words(asked) and not UnitReplacement.objects.exists()
    assert engineer.post(page, filled(asked) | {"confirm": asked.context["form"].warnings_digest}).status_code == 302


def test_a_new_unit_from_a_form_2_that_scrapped_the_old_one(engineer, page):
    load("failures", "North", [{"serial": "old", "failure_date": "2020-02-20", "reason": 1, "disposition": "scrapped"}])
    failure = Failure.objects.get()
    link = f"{page}?failure={failure.uid}"
    assert link in engineer.get(failure.get_absolute_url()).content.decode()
    sent = filled(engineer.get(link)) | {"successor": "new", "in_service": "2020-03-05"}
    assert set(engineer.post(link, sent).context["form"].errors) == {"manufacturer", "serial"}
    sent |= {"manufacturer": "Acme", "serial": "fresh"}
    assert "days to replace are 14" in words(engineer.post(link, sent, follow=True))
    assert engineer.post(link, sent).url == unit("fresh").get_absolute_url(), "a second press adds nothing"
    assert unit("fresh").rating == "69/12 kV, 10 MVA"

    correcting = UnitReplacement.objects.get().get_absolute_url()
    stale = filled(engineer.get(correcting))
    submit(engineer, correcting, in_service="2020-03-06")
    assert engineer.post(correcting, stale).status_code == 409
    assert Failure.objects.get().replace_days == 15
    assert "Take it back" in words(engineer.get(failure.get_absolute_url()))


def test_two_engineers(engineer, signed_in, page):
    taking = {"successor": unit("kept").uid, **ANSWERS}
    same_spare = filled(engineer.get(address("next"))) | taking
    same_unit = filled(engineer.get(page)) | ANSWERS | {"successor": "new", "manufacturer": "Acme", "serial": "late"}
    submit(signed_in("manager"), page, **taking)
    assert "no longer in stock" in words(engineer.post(address("next"), same_spare))
    assert "replaced already" in words(engineer.post(page, same_unit))
    assert (UnitReplacement.objects.count(), Unit.objects.count()) == (1, 3)


def test_a_stale_page_keeps_what_was_typed(engineer, page):
    sent = filled(engineer.get(page)) | {"successor": unit("kept").uid, **ANSWERS}
    submit(engineer, f"{unit('old').get_absolute_url()}edit/", plant="Elsewhere")
    again = engineer.post(page, sent)
    assert again.status_code == 409 and not UnitReplacement.objects.exists()
    assert engineer.post(page, filled(again)).status_code == 302


def test_who_may_replace(engineer, signed_in, page):
    statuses = {name: signed_in(name).get(page).status_code for name in ("viewer", "maker", "rival")}
    assert statuses == {"viewer": 403, "maker": 403, "rival": 404}
    submit(engineer, page, successor=unit("kept").uid, **ANSWERS)
    assert "Take it back" not in words(signed_in("viewer").get(unit("old").get_absolute_url()))
    for serial, other in (("old", "kept"), ("kept", "old")):
        seen = words(signed_in("maker").get(unit(serial).get_absolute_url()))
        assert "Elm" not in seen and f"Acme {other}" not in seen and "Replace this unit" not in seen
