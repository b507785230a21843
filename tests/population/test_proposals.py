import pytest

from participants.models import Change
from population.models import Proposal, Unit
from population.proposals import buyer_code
from tests.support import filled, load, submit, unit, words

NAMEPLATE = {"serial": "NEW-1", "h_kv": "345", "mva": "270/360/450", "factory_tests": ["1", "3"]}


@pytest.fixture
def prepared(signed_in, cast):
    submit(signed_in("maker"), "/proposals/new/", buyer_code=buyer_code(cast.north).lower(), **NAMEPLATE)
    return Proposal.objects.get().get_absolute_url()


def test_the_buyer_accepts_section_one_and_adds_section_two(prepared, engineer, signed_in):
    assert not Unit.objects.exists() and "1 Section I from a manufacturer" in words(engineer.get("/"))
    page = filled(engineer.get(f"{prepared}accept/")) | {"station": "Mill", "in_service": "2020"}
    assert engineer.post(f"{prepared}accept/", page).url == engineer.post(f"{prepared}accept/", page).url
    new = unit("NEW-1")
    assert (new.manufacturer.name, new.top_mva, new.factory_tests, new.installations.get().station) == (
        "Acme",
        450,
        (1, 3),
        "Mill",
    )
    assert "from a proposal by Acme" in words(engineer.get(new.get_absolute_url()))
    assert "Accepted on" in words(signed_in("maker").get(prepared))


def test_a_maker_is_shown_no_utility_that_it_has_not_sold_to(signed_in, cast):
    maker = signed_in("maker")
    assert "North" not in words(maker.get("/proposals/new/"))
    for typed in ({"buyer": cast.north.uid}, {"buyer_code": "0000-0000-0000"}, {}):
        assert submit(maker, "/proposals/new/", **NAMEPLATE, **typed).status_code == 400
    assert buyer_code(cast.north) in words(signed_in("viewer").get("/proposals/"))


def test_a_proposal_is_validated_like_the_form(signed_in, cast):
    response = submit(signed_in("maker"), "/proposals/new/", buyer_code=buyer_code(cast.north), **NAMEPLATE, x_kv="500")
    assert "highest-voltage" in response.context["form"].errors["h_kv"][0] and not Proposal.objects.exists()


def test_a_later_change_waits_for_the_owner_and_touches_only_its_items(failure, signed_in, engineer):
    submit(signed_in("maker"), f"/units/{failure.unit.uid}/propose/", h_kv="220", overloaded="on", manufacturer="Bolt")
    proposal = Proposal.objects.get()
    assert (proposal.after, unit("7").h_kv) == ({"h_kv": "220"}, 230)
    submit(engineer, f"/units/{failure.unit.uid}/edit/", plant="Ours")
    submit(engineer, f"{proposal.get_absolute_url()}accept/")
    assert (unit("7").h_kv, unit("7").plant, Proposal.objects.get().outcome) == (220, "Ours", "accepted")


def test_a_unit_that_the_buyer_has_entered_meanwhile_is_completed(prepared, engineer):
    load("population", "North", [{"serial": "new-1", "in_service": "2020"}])
    submit(engineer, f"{prepared}accept/")
    assert Unit.objects.get().h_kv == 345


@pytest.mark.parametrize(("who", "outcome"), [("engineer", "declined"), ("maker", "retracted")])
def test_a_closed_proposal_cannot_be_accepted(prepared, signed_in, engineer, who, outcome):
    page = filled(engineer.get(f"{prepared}accept/"))
    signed_in(who).post(f"{prepared}close/", {"reply": "Wrong order"})
    assert Proposal.objects.get().outcome == outcome and "Wrong order" in words(signed_in("maker").get(prepared))
    assert engineer.post(f"{prepared}accept/", page).status_code == 400
    assert not Unit.objects.exists() and not Change.objects.exists()


def test_a_second_proposal_replaces_the_first(prepared, signed_in, cast):
    submit(signed_in("maker"), "/proposals/new/", buyer_code=buyer_code(cast.north), **NAMEPLATE | {"h_kv": "230"})
    assert list(Proposal.objects.values_list("outcome", flat=True)) == ["waiting", "retracted"]


def test_a_proposal_does_not_outlive_a_change_of_maker(failure, signed_in, engineer):
    submit(signed_in("maker"), f"/units/{failure.unit.uid}/propose/", h_kv="220")
    submit(engineer, f"/units/{failure.unit.uid}/edit/", manufacturer="Bolt")
    assert "another maker" in words(submit(engineer, f"{Proposal.objects.get().get_absolute_url()}accept/"))
